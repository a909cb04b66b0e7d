-- engine: mariadb
-- options: --innodb-page-size=4k
-- Three tables before and after splits and merges. Each "copy" line exports a table to the case of that name.
CREATE TABLE numbered (id INT, wide BINARY(200) DEFAULT '', n INT, PRIMARY KEY (id, wide), KEY n (n));
CREATE TABLE named (name VARCHAR(180) PRIMARY KEY, id INT, n INT, KEY n (n)) CHARSET latin1;
CREATE TABLE zipped (id INT PRIMARY KEY, n INT, pad CHAR(32), KEY n (n)) CHARSET latin1 ROW_FORMAT=COMPRESSED KEY_BLOCK_SIZE=1;
INSERT INTO numbered (id, n) SELECT seq, seq % 7 FROM seq_0_to_3990_step_10;
INSERT INTO named SELECT RPAD(CONCAT(IF(id % 20, 'k', 'K'), LPAD(id, 5, 0)), 180, 'x'), id, n FROM numbered;
INSERT INTO zipped SELECT id, n, MD5(id) FROM numbered;
-- copy numbered numbered_old
-- copy named named_old
-- copy zipped zipped_old
INSERT INTO numbered (id, n) SELECT 1005 + seq * 37 % 150 * 10, seq % 7 FROM seq_0_to_149;
INSERT INTO named SELECT RPAD(CONCAT('k', LPAD(id, 5, 0)), 180, 'x'), id, n FROM numbered WHERE id % 10;
INSERT INTO zipped SELECT id, n, MD5(id) FROM numbered WHERE id % 10;
DELETE FROM numbered WHERE id BETWEEN 3000 AND 3600 AND id % 70;
DELETE FROM named WHERE id BETWEEN 3000 AND 3600 AND id % 70;
DELETE FROM zipped WHERE id BETWEEN 3000 AND 3600 AND id % 70;
SET GLOBAL innodb_max_purge_lag_wait = 0;
-- copy numbered numbered_new
-- copy named named_new
-- copy zipped zipped_new
