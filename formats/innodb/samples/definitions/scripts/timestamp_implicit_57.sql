-- For MySQL 5.7. The TIMESTAMP is NOT NULL here, so the first bit of the null bitmap is that of b.
CREATE TABLE t (id INT PRIMARY KEY, a TIMESTAMP, b INT);
INSERT INTO t VALUES (1, '2020-01-01', 5), (2, '2020-01-02', NULL);
