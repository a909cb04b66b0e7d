-- server: --innodb-page-size=4k --innodb-checksum-algorithm=crc32
CREATE TABLE redundant (id INT PRIMARY KEY, n SMALLINT, note TEXT) ROW_FORMAT=REDUNDANT;
INSERT INTO redundant VALUES (1, NULL, 'short'), (2, 2, NULL), (3, 3, REPEAT('long', 40)), (4, 4, REPEAT('blob', 1300));
INSERT INTO redundant SELECT seq, seq, REPEAT('-', 200) FROM seq_5_to_40;
