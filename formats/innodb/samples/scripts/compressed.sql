-- server: --innodb-page-size=4k
CREATE TABLE `compressed` (id INT PRIMARY KEY) ROW_FORMAT=COMPRESSED KEY_BLOCK_SIZE=1;
INSERT INTO `compressed` VALUES (1);
