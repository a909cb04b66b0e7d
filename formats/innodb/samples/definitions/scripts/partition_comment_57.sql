-- For MySQL 5.7. The .frm keeps the comment. A client would strip it, so the statement is prepared.
PREPARE s FROM 'CREATE TABLE t (id INT PRIMARY KEY) PARTITION BY HASH (id /* key */ + 1) PARTITIONS 2';
EXECUTE s;
