-- For MySQL 8.4. The dictionary's expression for display has the session's quotes.
SET sql_mode = 'ANSI_QUOTES';
CREATE TABLE t (id INT PRIMARY KEY) PARTITION BY RANGE COLUMNS (id) (PARTITION a VALUES LESS THAN (5));
