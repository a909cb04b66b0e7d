-- For MySQL 8.4. The shortest digits of this default are above the greatest FLOAT.
CREATE TABLE t (id INT PRIMARY KEY, f FLOAT DEFAULT 3.402823466e38);
