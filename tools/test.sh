#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Any arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/setup.sh graphviz sqlite3 zstd
cmake -S . -B build "$@"
cmake --build build --parallel "$(nproc)"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error
