-- server: --innodb-page-size=4k
CREATE TABLE deleted (id INT PRIMARY KEY, name VARCHAR(20)) ROW_FORMAT=COMPACT;
INSERT INTO deleted SELECT seq, CONCAT('row ', seq) FROM seq_1_to_6;
DELETE FROM deleted WHERE id = 2;
SET GLOBAL innodb_max_purge_lag_wait = 0;
-- An older snapshot stays open from here on, so that purge leaves the deleted rows in place.
DELETE FROM deleted WHERE id IN (4, 5);
