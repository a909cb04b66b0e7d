CREATE TABLE `old_temporal` (
  `t` time /* mariadb-5.3 */ DEFAULT NULL,
  `t3` time(3) /* mariadb-5.3 */ DEFAULT NULL,
  `dt` datetime /* mariadb-5.3 */ DEFAULT NULL,
  `dt5` datetime(5) /* mariadb-5.3 */ DEFAULT NULL,
  `ts` timestamp /* mariadb-5.3 */ NULL DEFAULT NULL,
  `ts1` timestamp(1) /* mariadb-5.3 */ NULL DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci;
