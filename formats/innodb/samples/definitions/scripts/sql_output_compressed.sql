-- For MariaDB 10.11. The text of these values does not lead back to their bytes.
SET sql_mode = '';
CREATE TABLE t (id INT PRIMARY KEY, a VARCHAR(10) COMPRESSED CHARSET cp932, b TEXT COMPRESSED CHARSET ascii);
INSERT INTO t VALUES (1, 0x8790, NULL), (2, NULL, 0xe9);
