-- server: --innodb-page-size=4k --plugin-load-add=file_key_management --file-key-management-filename=HOME/keys
CREATE TABLE encrypted (id INT PRIMARY KEY) ENCRYPTED=YES;
INSERT INTO encrypted VALUES (1);
