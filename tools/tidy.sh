#!/usr/bin/env bash
# Runs clang-tidy on all C++ code. It takes groups of files as one unit, since most of its time goes
# to the standard headers. Needs a built build/.
# usage: tools/tidy.sh PYTHON_WITH_NANOBIND
set -euo pipefail
cd "$(dirname "$0")/.."
units=$(mktemp -d -p build)
trap 'rm -r "$units"' EXIT

unit() { git ls-files "${@:2}" | sed "s|.*|#include \"$PWD/&\"|" >"$units/$1.cpp"; }
unit 1-tests 'tests/*_test.cpp' 'tests/support/*.cpp'
unit 2-tool 'tools/gspdb/*.cpp'
unit 3-engine 'db/api/*.cpp' 'db/engine/*.cpp' 'db/execute/*.cpp' 'db/support/*.cpp' \
  'db/history/*.cpp' tests/fuzz/fuzz_snapshot.cpp
unit 4-index 'db/index/*.cpp'
unit 4-search 'db/graph/*.cpp' 'db/query/*.cpp' 'db/search/*.cpp' tests/fuzz/fuzz_workload.cpp
unit 5-io 'db/io/*.cpp'
unit 5-c 'db/c/*.cpp'
unit 7-sqlite 'tools/sqlite/*.cpp'
unit 5-load 'db/load/*.cpp' tests/fuzz/fuzz_graph.cpp
unit 6-storage 'storage/*.cpp' tests/fuzz/fuzz_records.cpp
unit 7-python 'tools/python/*.cpp' tools/bench/latency.cpp
unit 8-rest tools/bench/reference.cpp tests/tool/faults.cpp
unit 9-weighted tools/bench/reference_weighted.cpp
unit 9-service tools/bench/service.cpp
unit 9-example 'examples/*.cpp'

nanobind=$("$1" -m nanobind --include_dir)
serd=$(pkg-config --variable=includedir serd-0)/serd-0
python=$("$1" -c 'import sysconfig; print(sysconfig.get_path("include"))')
printf '%s\n' "$units"/*.cpp | xargs -P "$(nproc)" -I {} \
  clang-tidy --quiet --config-file=.clang-tidy {} -- -std=c++20 -w -I. -Idb/include -isystem build \
  -isystem "$nanobind" -isystem "$python" -isystem "$serd" \
  '-DGSPDB_RELEASE="0"' '-DGSPDB_FIXTURES=""'
git ls-files -z '*.c' | xargs -0 -I {} clang-tidy --quiet --config-file=.clang-tidy {} -- -std=c99 -Idb/include
