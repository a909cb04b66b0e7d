#!/usr/bin/env bash
# The CPU seconds that it takes to import the crate, and to regenerate the snapshots after an edit.
# Each is the median of RUNS, and is also given as a multiple of binrw and modular-bitfield alone.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
runs=${RUNS:-3}

seconds() {
    local TIMEFORMAT='%U %S'
    { time "$@" >"$work/log" 2>&1 || { cat "$work/log" >&3; return 1; }; } 3>&2 2>"$work/time"
    awk '{ print $1 + $2 }' "$work/time"
}

# A cold debug build of an empty crate with these dependencies.
import() {
    rm -rf "$work/user" && mkdir -p "$work/user/src" && touch "$work/user/src/lib.rs"
    printf '[package]\nname = "user"\nedition = "2024"\n[dependencies]\n%b\n' "$1" >"$work/user/Cargo.toml"
    cp "$project/Cargo.lock" "$work/user"
    seconds cargo build --manifest-path "$work/user/Cargo.toml"
}

# Flips one field's byte order, or flips it back. The tests then fail, having written the snapshots.
regenerate() {
    local header=$work/copy/src/innodb/layout/index/header.rs
    sed -i -e 's/^    #\[brw(little)\] pub insert_run/    pub insert_run/;t' -e 's/^    pub insert_run/    #[brw(little)] pub insert_run/' "$header"
    seconds bash -c "cd '$work/copy' && INSTA_UPDATE=always cargo test --test snapshots | grep 'test result'"
}

report() {
    local name=$1 median && shift
    median=$(for _ in $(seq "$runs"); do "$@"; done | sort -n | sed -n "$(((runs + 1) / 2))p")
    baseline=${baseline:-$median}
    awk -v name="$name" -v own="$median" -v base="$baseline" 'BEGIN { printf "%-26s %5.1f s  %.2f\n", name, own, own / base }'
}

report 'binrw, modular-bitfield' import 'binrw = "0.15"\nmodular-bitfield = "0.13"'
for feature in ${FEATURES-innodb-layout cdx-layout davisbase-layout innodb cdx davisbase}; do
    report "$feature" import "pagespec = { path = '$project', default-features = false, features = ['$feature'] }"
done

if [ "${SNAPSHOTS:-yes}" = yes ]; then
    git clone -q "$project" "$work/copy"
    regenerate >/dev/null
    report 'snapshots after an edit' regenerate
fi
