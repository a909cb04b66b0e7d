-- For MariaDB 10.11. No text tells these values apart.
SET sql_mode = '';
CREATE TABLE t (id INT PRIMARY KEY, a ENUM(0xff,0xfe) CHARSET binary, b ENUM('x',''), c ENUM(0x8790,0x81e0) COLLATE cp932_bin);
INSERT INTO t VALUES (1, 1, 0, 1), (2, 2, 2, 2);
