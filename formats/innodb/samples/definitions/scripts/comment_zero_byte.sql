-- For MariaDB 10.11. A key's comment is written only up to its first zero.
CREATE TABLE t (id INT PRIMARY KEY, a INT COMMENT 'x\0y', KEY (a) COMMENT 'x\0y');
INSERT INTO t VALUES (1, 2);
