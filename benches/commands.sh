#!/usr/bin/env bash
# Times whole commands beside the engines that own the formats, on data that it makes itself.
# Needs mariadb-server, libdbd-xbase-perl, sqlite3 and GNU time. PAGESPEC_MYSQL adds the MySQL installed there.
# Usage: [RUNS=7] benches/commands.sh [ROWS]
set -euo pipefail
rows=${1:-1000000}
if [ -z "${PAGESPEC:-}" ]; then
    cargo build --release --features cli
    PAGESPEC=$PWD/target/release/pagespec
fi
work=$(mktemp -d)
cd "$work"
trap 'kill "${server:-}" 2>/dev/null; wait; rm -rf "$work"' EXIT

# When a command line started and ended. What it prints goes to a fresh file, as OUTFILE does.
timed() {
    rm -f out outfile
    start=$EPOCHREALTIME
    eval "$1" >out || exit
    echo -n "$start $EPOCHREALTIME "
}
# Runs our command $2 and the engine's $3 by turns, and prints the best time of each.
compare() {
    for _ in $(seq "${RUNS:-7}"); do
        timed "command time -f %M -o peak \"\$PAGESPEC\" $2"
        [ -z "${3:-}" ] || timed "$3"
        cat peak
    done | awk -v name="$1" '
        NR == 1 || $2 - $1 < ours { ours = $2 - $1 }
        NF > 3 && (NR == 1 || $4 - $3 < theirs) { theirs = $4 - $3 }
        END {
            printf "%-20s %7.3f s %4.0f MiB", name, ours, $NF / 1024
            print theirs ? sprintf("  beside %7.3f s: %5.1fx", theirs, theirs / ours) : ""
        }'
}
sql() { mariadb --no-defaults --socket="$work/socket" --database="${2-d}" <<<"$1"; }
select_rows() { sql "SELECT * FROM t INTO OUTFILE '$work/outfile'"; }
# Loads the file $2 into the emptied table $1.
load_rows() { sql "TRUNCATE $1; SET unique_checks = 0, foreign_key_checks = 0; LOAD DATA INFILE '$work/$2' INTO TABLE $1"; }
await_server() {
    server=$1
    until sql 'CREATE DATABASE d' mysql 2>/dev/null; do kill -0 "$server" && sleep 0.2 || exit; done
}

serving=(--skip-networking --skip-grant-tables "--socket=$work/socket" --secure-file-priv=
    "--innodb-buffer-pool-size=$((128 + rows / 1000))M" --innodb-flush-log-at-trx-commit=0)
options=(--no-defaults "--datadir=$work/data" "--tmpdir=$work" "--user=$(id -un)")
mariadb-install-db "${options[@]}" --skip-test-db >log
mariadbd "${options[@]}" "${serving[@]}" 2>log &
await_server $!

echo 'CREATE TABLE t (id INT PRIMARY KEY, k INT NOT NULL, c VARCHAR(120), pad CHAR(60), at DATETIME,
    price DECIMAL(10,2)) CHARSET utf8mb4' >t.sql
sql "$(cat t.sql); CREATE TABLE loaded LIKE t;
    INSERT INTO t SELECT seq, CRC32(seq) >> 1, LEFT(SHA2(seq, 512), 60 + seq % 60), IF(seq % 10, MD5(seq), NULL),
        '2020-01-01' + INTERVAL seq * 37 SECOND, seq % 100000 / 100 FROM seq_1_to_$rows"
sql $'FLUSH TABLES t FOR EXPORT;\nsystem cp data/d/t.ibd t.ibd'
select_rows
mv outfile selected
"$PAGESPEC" rows t.ibd >t.jsonl
sync
compare 'InnoDB rows' 'rows t.ibd' select_rows
compare 'InnoDB rows as CSV' 'rows t.ibd --output csv' select_rows
RUNS=3 compare 'InnoDB rows as SQL' 'rows t.ibd --output sql' 'mariadb-dump --no-defaults --socket=socket d t'
compare 'InnoDB check' 'check t.ibd' "sql 'CHECK TABLE t'; innochecksum t.ibd"
compare 'InnoDB roundtrip' 'roundtrip t.ibd' select_rows
sql "CREATE TABLE zip LIKE t; ALTER TABLE zip ROW_FORMAT=COMPRESSED; INSERT INTO zip SELECT * FROM t"
sql $'FLUSH TABLES zip FOR EXPORT;\nsystem cp data/d/zip.ibd zip.ibd'
sync
compare 'InnoDB compressed' 'rows zip.ibd --schema t.sql' "sql \"SELECT * FROM zip INTO OUTFILE '$work/outfile'\""
sql 'DROP TABLE zip'
RUNS=2 compare 'InnoDB build' 'build innodb t.jsonl --schema t.sql -o built.ibd' 'load_rows loaded selected'
sed 's/CREATE TABLE t /CREATE TABLE indexed /; s/) CHARSET utf8mb4/, KEY (c), KEY (k)) COLLATE utf8mb4_general_ci/' t.sql >indexed.sql
sql "DROP TABLE loaded; $(cat indexed.sql)"
RUNS=2 compare 'build, two indexes' 'build innodb t.jsonl --schema indexed.sql --engine mariadb -o built.ibd' \
    'load_rows indexed selected'

# The same rows under a text key, in whose order they do not come.
sed 's/CREATE TABLE t /CREATE TABLE texts /; s/ PRIMARY KEY//; s/) CHARSET utf8mb4/, PRIMARY KEY (c)) COLLATE utf8mb4_unicode_ci/' \
    t.sql >texts.sql
sql "DROP TABLE indexed; $(cat texts.sql)"
RUNS=2 compare 'build, text key' 'build innodb t.jsonl --schema texts.sql --engine mariadb -o built.ibd' \
    'load_rows texts selected'
sql $'FLUSH TABLES texts FOR EXPORT;\nsystem cp data/d/texts.ibd texts.ibd'
sync
compare 'check, text key' 'check texts.ibd' "sql 'CHECK TABLE texts'"
sql SHUTDOWN
wait

if [ -n "${PAGESPEC_MYSQL:-}" ]; then
    options=(--no-defaults "--datadir=$work/mysql" "--tmpdir=$work" "--user=$(id -un)" "--basedir=$PAGESPEC_MYSQL")
    "$PAGESPEC_MYSQL/bin/mysqld" "${options[@]}" --initialize-insecure 2>log
    "$PAGESPEC_MYSQL/bin/mysqld" "${options[@]}" "${serving[@]}" --skip-log-bin --mysqlx=OFF 2>log &
    await_server $!
    sql "$(cat t.sql); LOAD DATA INFILE '$work/selected' INTO TABLE t"
    sql $'FLUSH TABLES t FOR EXPORT;\nsystem cp mysql/d/t.ibd mysql.ibd'
    sync
    compare "MySQL's rows" 'rows mysql.ibd' select_rows
    sql SHUTDOWN
    wait
fi

echo '{"tags":[{"name":"K","key_expression":"k","key_length":20,"pad":"space"}]}' >tags.json
awk -F'"' '{ printf "{\"tag\":\"K\",\"record\":%d,\"key\":\"%s\"}\n", NR, substr($8, 1, 20) }' t.jsonl |
    "$PAGESPEC" build cdx - --schema tags.json -o t.cdx
sync
RUNS=2 compare 'cdx rows' 'rows t.cdx' 'index_dump --type=char t.cdx K'
compare 'cdx check' 'check t.cdx'
compare 'cdx roundtrip' 'roundtrip t.cdx'

echo 'CREATE TABLE t (id INT, k INT, name TEXT, price DOUBLE)' >dogs.sql
sqlite3 t.db "$(cat dogs.sql); INSERT INTO t SELECT value, value * 7919 % 1000003, 'dog ' || value, value / 8.0
    FROM generate_series(1, $rows)"
sqlite3 t.db "SELECT json_object('rowid', rowid, 'values', json_array(id, k, name, price)) FROM t" |
    "$PAGESPEC" build davisbase - --schema dogs.sql -o t.tbl
sync
compare 'DavisBase rows' 'rows t.tbl' 'sqlite3 -json t.db "SELECT rowid, * FROM t"'
compare 'DavisBase check' 'check t.tbl'
compare 'DavisBase roundtrip' 'roundtrip t.tbl'
