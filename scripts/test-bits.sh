#!/bin/bash
# Runs one spec natively, under other variants of glibc's libm, and on three emulated CPUs. Fails unless
# runs.csv is the same each time, apart from times and `cpu`. Needs x86-64, qemu-user and Python.
set -euo pipefail
binary=$(realpath "${1:?usage: $0 BINARY [SPEC]}")
spec=${2:-$(dirname "$0")/../crates/runner/tests/data/bits.toml}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Usage: run NAME [WRAPPER...]
run() {
    local name=$1
    shift
    "$@" "$binary" run "$spec" --out "$work/$name" >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
    python3 - "$work/$name"/results/*/runs.csv >"$work/$name.rows" <<'PYTHON'
import csv, sys
for row in csv.DictReader(open(sys.argv[1])):
    print([value for column, value in row.items() if column not in ("seconds", "serial_seconds", "cpu")])
PYTHON
    diff "$work/native.rows" "$work/$name.rows"
    echo "$name: $(wc -l <"$work/$name.rows") identical runs, on $(grep '^cpu' "$work/$name"/results/*/manifest.toml | cut -d'"' -f2)"
}

run native env
run plain-libm env GLIBC_TUNABLES=glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4
run sse2 qemu-x86_64 -cpu qemu64
run nehalem qemu-x86_64 -cpu Nehalem
run avx2 qemu-x86_64 -cpu Haswell
