#!/usr/bin/env bash
# Runs the tests of each release, unchanged, against the present code.
# usage: tests/released.sh [CTEST_OPTION...]
set -euo pipefail
cd "$(dirname "$0")/.."
releases=(de99e60)
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

for release in "${releases[@]}"; do
  if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "skipped: this clone does not have the release $release"
    continue
  fi
  copy=$tree/$release
  mkdir "$copy"
  git ls-files -z ':!tests' | xargs -0 cp --parents -t "$copy"
  git archive "$release" tests | tar -x -C "$copy"
  # With the same relative paths and options as build/, ccache has the library already.
  export CCACHE_BASEDIR=$copy
  cmake -S "$copy" -B "$copy/build" -DGSPDB_WERROR=ON >/dev/null
  cmake --build "$copy/build" --parallel "$(nproc)"
  ctest --test-dir "$copy/build" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
done
