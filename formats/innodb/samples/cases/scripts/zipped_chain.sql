-- engine: mysql-8.4
-- options: --innodb-page-size=4k
-- A short value of a compressed table is a chain, whose pages have the record's place in their headers.
CREATE TABLE t (id INT PRIMARY KEY, doc LONGTEXT) CHARSET latin1 ROW_FORMAT=COMPRESSED;
INSERT INTO t VALUES (1, REPEAT('abcd', 8000));
-- copy t zipped_chain
