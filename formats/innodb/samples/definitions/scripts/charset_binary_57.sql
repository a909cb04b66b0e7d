-- For MySQL 5.7. This server takes the collation only in quotes.
CREATE TABLE t (id INT PRIMARY KEY) DEFAULT CHARSET=binary;
