-- server: --innodb-page-size=4k
CREATE TABLE instant_add (id INT PRIMARY KEY);
INSERT INTO instant_add VALUES (1);
ALTER TABLE instant_add ADD b VARCHAR(9) DEFAULT 'first', ALGORITHM=INSTANT;
INSERT INTO instant_add VALUES (2, 'own');
ALTER TABLE instant_add ALTER b SET DEFAULT 'second';
SELECT CONCAT('ALTER TABLE instant_add ADD (', GROUP_CONCAT('c', seq, ' TINYINT'), '), ALGORITHM=INSTANT')
  INTO @widen FROM seq_1_to_130;
EXECUTE IMMEDIATE @widen;
INSERT INTO instant_add (id, c130) VALUES (3, -1);
