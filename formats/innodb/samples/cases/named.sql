CREATE TABLE `named` (
  `name` varchar(180) NOT NULL,
  `id` int(11) DEFAULT NULL,
  `n` int(11) DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `n` (`n`)
) ENGINE=InnoDB DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci;
