-- server: --innodb-page-size=4k
CREATE TABLE types (
  small MEDIUMINT, big BIGINT UNSIGNED, money DECIMAL(30,12), whole DECIMAL(20,0), tiny DECIMAL(30,30), d DOUBLE, bits BIT(12),
  y YEAR, day DATE, span TIME(3), fine TIME(6), moment DATETIME(4), stamp TIMESTAMP(2) NULL,
  west CHAR(6), wide CHAR(4) CHARSET utf16, east VARCHAR(8) CHARSET sjis, raw BINARY(3), spot POINT,
  `it's` ENUM('o''clock', 'x,y', '') COMMENT 'it''s; (not) a \\ key', tags SET('=1+1', '<b>'), twice INT AS (small * 2) VIRTUAL
);
INSERT INTO types VALUES
  (-8388608, 18446744073709551615, -123456789012345678.000000001234, -10000000001, 0.000000000000000000000000000001, -1e-300, 2049,
   2155, '2024-02-29', '-00:00:00.010', '-838:59:58.000001', '1000-01-01 00:00:00.0040', '2038-01-19 03:14:07.05',
   '€ é', '漢😀', '日本〜', x'0100', POINT(1, 2), 'o''clock', '=1+1,<b>', DEFAULT),
  (0, 0, 0, 0, 0, 0, 0, 0, '0000-00-00', 0, 0, '0000-00-00', '0000-00-00', '', '', '', '', NULL, '', '', DEFAULT);
