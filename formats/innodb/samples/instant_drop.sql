CREATE TABLE `instant_drop` (
  `id` int(11) NOT NULL,
  `d` int(11) DEFAULT 4,
  `b` bigint(20) NOT NULL,
  `c` char(3) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci;
