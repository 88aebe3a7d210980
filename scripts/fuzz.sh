#!/bin/bash
# Runs fuzz targets for some seconds each: fuzz.sh SECONDS [TARGET…]. Needs a C++ compiler.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=$1
shift
PATH=$PATH:$PWD/target/tools/bin
command -v cargo-fuzz >/dev/null || cargo install --locked --debug --root target/tools cargo-fuzz
targets=("$@")
[[ $# -gt 0 ]] || read -ra targets <<<"$(cargo fuzz list | xargs)"

# The parsers are safe Rust, and without a sanitizer the stable compiler will do.
for target in "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none "$target" "fuzz/corpus/$target" "fuzz/seeds/$target" -- \
        -max_total_time="$seconds" -dict=fuzz/words.dict -max_len=8192 -timeout=60 -rss_limit_mb=12000
done
