-- server: --innodb-page-size=4k
CREATE TABLE instant_drop (id INT PRIMARY KEY, a VARCHAR(40), b BIGINT NOT NULL, c CHAR(3));
INSERT INTO instant_drop VALUES (1, 'gone', 1000, 'abc');
ALTER TABLE instant_drop DROP a, ADD d INT DEFAULT 4 AFTER id, ALGORITHM=INSTANT;
INSERT INTO instant_drop VALUES (2, 5, 6, NULL);
