CREATE TABLE `dogs` (
  `id` smallint(6) NOT NULL,
  `name` varchar(20) DEFAULT NULL,
  `weight` float DEFAULT NULL,
  `age` tinyint(4) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `by_age` (`age`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
