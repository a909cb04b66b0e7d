-- For MariaDB 10.11. The page's last record puts no data byte into the zlib stream.
CREATE TABLE t (k VARCHAR(10) PRIMARY KEY, b MEDIUMBLOB) ROW_FORMAT=COMPRESSED;
INSERT INTO t VALUES ('', REPEAT('x', 20000));
ALTER TABLE t FORCE;
