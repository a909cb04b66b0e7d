-- server: --innodb-page-size=4k --mysql56-temporal-format=OFF
CREATE TABLE old_temporal (t TIME, t3 TIME(3), dt DATETIME, dt5 DATETIME(5), ts TIMESTAMP NULL, ts1 TIMESTAMP(1) NULL);
INSERT INTO old_temporal VALUES
  ('-838:59:59', '-00:00:01.020', '9999-12-31 23:59:59', '2016-03-23 13:52:23.00456', '1970-01-01 00:00:01', '2016-03-23 13:52:23.7'),
  ('13:52:23', '838:59:59.999', '0000-00-00', '0000-00-00', '0000-00-00', NULL);
