CREATE TABLE `t` (
  `id` int NOT NULL,
  `pad` varchar(900) DEFAULT NULL,
  `doc` longtext,
  PRIMARY KEY (`id`),
  KEY `doc` (`doc`(8))
) ENGINE=InnoDB DEFAULT CHARSET=latin1;
