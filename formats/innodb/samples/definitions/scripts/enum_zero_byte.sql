-- For MariaDB 10.11. Labels are stored as hex if one holds a zero.
CREATE TABLE t (id INT PRIMARY KEY, e ENUM('a','b\0'));
INSERT INTO t VALUES (1, 1), (2, 2);
