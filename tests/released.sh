#!/usr/bin/env bash
# Runs against the present code those tests of each release that use only what was promised, and that
# the present tests do not repeat. released_cases.py chooses them.
# usage: tests/released.sh                  the API and the tool, of a finished build/
#        tests/released.sh python PYTEST    the package, with the pytest of a place that has it installed
set -euo pipefail
shopt -s nullglob
root=$(realpath "$(dirname "$0")/..")
releases=(7f23eda de99e60)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The tests' random numbers are those of an internal header that needs no other, so it comes along.
copy_release() {
  if ! git -C "$root" cat-file -e "$1^{commit}" 2>/dev/null; then
    echo "this clone does not have the release $1; try git fetch --unshallow" >&2 && exit 1
  fi
  mkdir "$scratch/$1"
  git -C "$root" archive "$1" tests db/support/random.hpp | tar -x -C "$scratch/$1"
}

# Like a user's program, they see only the public headers and the shared library.
run_api() {
  local files=(tests/api/*_test.cpp) libraries
  ((${#files[@]})) || return 0
  printf '#include "%s"\n' "${files[@]}" tests/support/{fixture,model}.cpp >unit.cpp
  read -ra libraries < <(pkg-config --cflags --libs fmt gmock gtest_main)
  "${CXX:-c++}" -std=c++20 -I. -I"$root/db/include" unit.cpp -o api_tests \
    -L"$root/build/db" -Wl,-rpath,"$root/build/db" -lgspdb "${libraries[@]}"
  ./api_tests --gtest_brief=1
}

run_pytest() {
  local files=("$1"/test_*.py)
  ((${#files[@]} == 0)) || "$pytest" -q -p no:cacheprovider "${files[@]}"
}

# The tests look for their library of faults beside the tool.
run_tool() {
  mkdir -p build/tests
  ln -s "$root/build/gspdb" build/gspdb
  [[ ! -e tests/tool/test_crashes.py ]] ||
    "${CXX:-c++}" -std=c++20 -shared -fPIC tests/tool/faults.cpp -ldl -o build/tests/libgspdb_faults.so
  GSPDB=$PWD/build/gspdb GSPDB_HISTORY=$PWD/history run_pytest tests/tool
}

run_python() { run_pytest tests/python; }

case $#:${1-} in
  0:) kinds=(api tool) pytest=$(command -v pytest-3 || echo pytest) ;;
  2:python) kinds=(python) pytest=$(realpath --no-symlinks "$2") ;;
  *) echo "usage: $0 [python PYTEST]" >&2 && exit 2 ;;
esac

for release in "${releases[@]}"; do copy_release "$release"; done
for kind in "${kinds[@]}"; do
  "$root/tests/released_cases.py" "$kind" "${releases[@]/#/$scratch/}"
  for release in "${releases[@]}"; do
    echo "== tests/$kind of $release"
    cd "$scratch/$release"
    "run_$kind"
  done
done
