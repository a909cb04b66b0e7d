-- server: --innodb-page-size=4k
CREATE TABLE `dynamic` (id INT PRIMARY KEY, tiny TINYBLOB, short VARBINARY(255), note TEXT) ROW_FORMAT=DYNAMIC;
INSERT INTO `dynamic` VALUES (1, REPEAT('t', 200), REPEAT('s', 200), NULL), (2, NULL, NULL, REPEAT('blob', 1300));
INSERT INTO `dynamic` SELECT seq, NULL, NULL, REPEAT('-', 200) FROM seq_3_to_60;
