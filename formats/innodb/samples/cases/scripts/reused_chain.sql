-- engine: mysql-5.7
-- options: --innodb-page-size=4k
-- Later rows' values take the pages of purged ones. Each "copy" line exports the table to the case of that name.
CREATE TABLE t (id INT PRIMARY KEY, pad VARCHAR(900), doc LONGTEXT, KEY doc (doc(8))) CHARSET latin1;
CREATE TABLE n (i INT);
INSERT INTO n VALUES (7), (2), (11), (4), (9), (1), (12), (5), (8), (3), (10), (6);
INSERT INTO t SELECT i, REPEAT('p', 700), REPEAT(LPAD(i, 8, 0), 700) FROM n;
-- copy t reused_chain_old
DELETE FROM t WHERE id % 2;
DO SLEEP(3);
INSERT INTO t SELECT 100 + i, REPEAT('p', 700), REPEAT(LPAD(100 + i, 8, 0), 700) FROM n WHERE i <= 6;
-- copy t reused_chain_new
