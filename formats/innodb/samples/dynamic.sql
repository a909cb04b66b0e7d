CREATE TABLE `dynamic` (
  `id` int(11) NOT NULL,
  `tiny` tinyblob DEFAULT NULL,
  `short` varbinary(255) DEFAULT NULL,
  `note` text DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci ROW_FORMAT=DYNAMIC;
