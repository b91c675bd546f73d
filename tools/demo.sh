#!/usr/bin/env bash
# Installs what is missing, builds, and runs load, index, query and compact on a small example.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/setup.sh
cmake -S . -B build
cmake --build build --parallel "$(nproc)" --target gspdb_tool

show() { echo "\$ gspdb $*" && build/gspdb "$@"; }
show load examples/ferries.csv --db build/ferries.lmdb --replace
show index build/ferries.lmdb
show query build/ferries.lmdb examples/ferries-workload.txt
show compact build/ferries.lmdb
