CREATE TABLE `zipped` (
  `id` int(11) NOT NULL,
  `n` int(11) DEFAULT NULL,
  `pad` char(32) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `n` (`n`)
) ENGINE=InnoDB DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci ROW_FORMAT=COMPRESSED KEY_BLOCK_SIZE=1;
