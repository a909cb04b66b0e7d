-- server:
CREATE TABLE dogs (id SMALLINT PRIMARY KEY, name VARCHAR(20), weight FLOAT, age TINYINT, KEY by_age (age)) CHARSET utf8mb4;
INSERT INTO dogs VALUES (933, 'Rover', 20.6, 4), (41, 'Biscuit', 9.25, 2), (5120, NULL, 33.5, 8), (-7, 'Cométe', NULL, 2);
