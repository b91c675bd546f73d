#!/usr/bin/env bash
# Uses gspdb from outside the checkout, as others will.
# usage: tests/package/run.sh install|deb|python|fetch|python-git
# The last two take the committed HEAD through a git URL. The first two need a finished build/.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

expect() { [[ $1 == "$2" ]] || { echo "expected '$2', got '$1'" >&2 && exit 1; }; }
run_example() { (cd "$(mktemp -d -p .)" && expect "$("$1")" $'3 hops\nnone before'); }

outside_project() {
  cp "$root/tests/package/CMakeLists.txt" .
  awk '/^```/ { inside = /cpp/; next } inside' "$root/README.md" >example.cpp
  cmake -S . -B build "$@" >/dev/null
  cmake --build build --parallel "$(nproc)" >/dev/null
  run_example "$scratch/build/example"
}

main_job() {
  "$1" load "$root/examples/ferries.csv" --db g.lmdb
  "$1" index g.lmdb
  expect "$("$1" query g.lmdb "$root/examples/ferries-workload.txt" | head -n 1)" 3
  "$1" compact g.lmdb
}

# The C programs get only what is installed, and the sanitizer checks their use of its memory.
c_programs() {
  awk '/^```/ { inside = /```c$/; next } inside' "$root/docs/languages.md" >documented.c
  for source in documented.c "$root/examples/ferries.c" "$root/tests/c/misuse.c"; do
    cc -std=c99 -Wall -Wextra -pedantic -Werror -fsanitize=address,undefined -fno-sanitize-recover=all \
      "$source" "$@" -o "$(basename "$source" .c)"
  done
  expect "$(./documented)" 1
  ./ferries "$root/examples/roads.csv" Harbour Castle >routes
  expect "$(cat routes)" $'Harbour (0) -> Market (4) -> Bridge (10.5) -> Castle (15.5)\nHarbour (0) -> Castle (25)'
  ./misuse "$root/examples/ferries.csv"
}

# It needs the database of main_job.
from_sql() {
  expect "$(sqlite3 :memory: ".load $(find "$scratch/$1" -name gspdb_sqlite.so)" \
    "SELECT count(*) FROM gspdb_reach('g.lmdb', 'Harbour', '{\"at\": 1}')")" 5
}

python_package() {
  /usr/bin/python3 -m venv venv
  venv/bin/pip install --quiet --upgrade pip
  venv/bin/pip install --quiet --no-compile "$@"
  main_job venv/bin/gspdb
  venv/bin/pytest -q -p no:cacheprovider "$root/tests/python"
  "$root/tests/released.sh" python venv/bin/pytest
  venv/bin/mypy --config-file "$root/pyproject.toml" -p gspdb
  venv/bin/mypy --config-file "$root/pyproject.toml" "$root/tools/bench" "$root/tools/check_layers.py"
}

case $1 in
  install)
    cmake --install "$root/build" --prefix prefix >/dev/null
    main_job prefix/bin/gspdb
    outside_project -DCMAKE_PREFIX_PATH="$scratch/prefix"
    libraries=$(dirname "$(find "$scratch/prefix" -name libgspdb.so)")
    read -ra flags < <(PKG_CONFIG_PATH=$libraries/pkgconfig pkg-config --cflags --libs gspdb)
    c++ -std=c++20 example.cpp "${flags[@]}" -Wl,-rpath,"$libraries" -o by-pkg-config
    run_example "$scratch/by-pkg-config"
    c_programs "${flags[@]}" -Wl,-rpath,"$libraries"
    from_sql prefix
    test -s prefix/share/man/man1/gspdb.1
    # shellcheck source=tools/gspdb/completion.bash
    source prefix/share/bash-completion/completions/gspdb
    COMP_WORDS=(gspdb query --strategy s) COMP_CWORD=3
    _gspdb prefix/bin/gspdb
    expect "${COMPREPLY[*]}" scc
    ;;
  deb)
    cpack --config "$root/build/CPackConfig.cmake" -B . >/dev/null
    dpkg-deb --field gspdb_*.deb Depends | grep 'libcapnp.*liblmdb0'
    dpkg-deb --extract gspdb_*.deb files
    main_job files/usr/bin/gspdb
    from_sql files
    ;;
  fetch)
    # So that ccache knows the files again, though each run has another directory.
    export CCACHE_BASEDIR=$scratch
    outside_project -DGSPDB_GIT_URL="file://$root" -DGSPDB_GIT_TAG="$(git -C "$root" rev-parse HEAD)"
    ;;
  python)
    PYTHON=/usr/bin/python3 "$root/tools/wheel.sh" . --config-settings=build-dir="$root/build-python" \
      --config-settings=cmake.define.GSPDB_WERROR=ON
    python_package "$(echo gspdb-*manylinux*.whl)[test]"
    ls venv/lib/*/site-packages/gspdb-*.dist-info/licenses/{nanobind,libexpat1} >/dev/null
    # It may take from the system only what every Linux has.
    ldd venv/lib/*/site-packages/gspdb/_core*.so >needed
    ldd venv/lib/*/site-packages/gspdb.scripts/gspdb >>needed
    expect "$(grep -cvE 'gspdb\.libs/|linux-vdso|ld-linux|lib(c|m|z|pthread|gcc_s|stdc\+\+)\.so' needed)" 0
    ;;
  python-git) python_package "gspdb[test] @ git+file://$root" ;;
  *) exit 2 ;;
esac
echo "$1: ok"
