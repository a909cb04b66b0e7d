#!/usr/bin/env bash
# Times whole commands beside the engines that own the formats, on data that it makes itself.
# Needs mariadb-server, libdbd-xbase-perl and sqlite3. Usage: benches/commands.sh [ROWS]
set -euo pipefail
rows=${1:-1000000}
if [ -z "${PAGESPEC:-}" ]; then
    cargo build --release --features cli
    PAGESPEC=$PWD/target/release/pagespec
fi
work=$(mktemp -d)
cd "$work"
trap 'kill "${server:-}" 2>/dev/null; wait; rm -rf "$work"' EXIT

# The best of RUNS runs of a command line, in seconds. What it prints goes to a fresh file, as OUTFILE does.
best() {
    for _ in $(seq "${RUNS:-3}"); do
        rm -f out outfile
        start=$EPOCHREALTIME
        eval "$1" >out || exit
        echo "$start $EPOCHREALTIME"
    done | awk 'NR == 1 || $2 - $1 < least { least = $2 - $1 } END { print least }'
}
compare() {
    ours=$(best "\"\$PAGESPEC\" $2")
    awk -v name="$1" -v ours="$ours" -v theirs="$3" \
        'BEGIN { printf "%-18s %7.3f s beside %7.3f s: %5.1fx\n", name, ours, theirs, theirs / ours }'
}
sql() { mariadb --no-defaults --socket="$work/socket" --database="${2-d}" <<<"$1"; }

options=(--no-defaults "--datadir=$work/data" "--tmpdir=$work" "--user=$(id -un)")
mariadb-install-db "${options[@]}" --skip-test-db >log
mariadbd "${options[@]}" --skip-networking --skip-grant-tables "--socket=$work/socket" --secure-file-priv= \
    --innodb-buffer-pool-size=1G --innodb-flush-log-at-trx-commit=0 2>log &
server=$!
until sql 'CREATE DATABASE d' mysql 2>/dev/null; do kill -0 "$server" && sleep 0.2 || exit; done

echo 'CREATE TABLE t (id INT PRIMARY KEY, k INT NOT NULL, c VARCHAR(120), pad CHAR(60), at DATETIME,
    price DECIMAL(10,2)) CHARSET utf8mb4' >t.sql
sql "$(cat t.sql); CREATE TABLE loaded LIKE t;
    INSERT INTO t SELECT seq, CRC32(seq) >> 1, LEFT(SHA2(seq, 512), 60 + seq % 60), IF(seq % 10, MD5(seq), NULL),
        '2020-01-01' + INTERVAL seq * 37 SECOND, seq % 100000 / 100 FROM seq_1_to_$rows"
sql $'FLUSH TABLES t FOR EXPORT;\nsystem cp data/d/t.ibd t.ibd'
select=$(best "sql \"SELECT * FROM t INTO OUTFILE '$work/outfile'\"")
mv outfile selected
check=$(best "sql 'CHECK TABLE t'; innochecksum t.ibd")
load=$(RUNS=1 best "sql \"SET unique_checks = 0, foreign_key_checks = 0; LOAD DATA INFILE '$work/selected' INTO TABLE loaded\"")
sql SHUTDOWN
wait
"$PAGESPEC" rows t.ibd >t.jsonl
sync
compare 'InnoDB rows' 'rows t.ibd' "$select"
compare 'InnoDB check' 'check t.ibd' "$check"
compare 'InnoDB roundtrip' 'roundtrip t.ibd' "$select"
compare 'InnoDB build' 'build innodb t.jsonl --schema t.sql -o built.ibd' "$load"

echo '{"tags":[{"name":"K","key_expression":"k","key_length":20,"pad":"space"}]}' >tags.json
awk -F'"' '{ printf "{\"tag\":\"K\",\"record\":%d,\"key\":\"%s\"}\n", NR, substr($8, 1, 20) }' t.jsonl |
    "$PAGESPEC" build cdx - --schema tags.json -o t.cdx
compare 'cdx rows' 'rows t.cdx' "$(RUNS=1 best 'index_dump --type=char t.cdx K')"

echo 'CREATE TABLE t (id INT, k INT, name TEXT, price DOUBLE)' >dogs.sql
sqlite3 t.db "$(cat dogs.sql); INSERT INTO t SELECT value, value * 7919 % 1000003, 'dog ' || value, value / 8.0
    FROM generate_series(1, $rows)"
sqlite3 t.db "SELECT json_object('rowid', rowid, 'values', json_array(id, k, name, price)) FROM t" |
    "$PAGESPEC" build davisbase - --schema dogs.sql -o t.tbl
compare 'DavisBase rows' 'rows t.tbl' "$(best 'sqlite3 -json t.db "SELECT rowid, * FROM t"')"
