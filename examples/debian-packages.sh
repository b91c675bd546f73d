#!/usr/bin/env bash
# Why does one installed Debian package need another? Prints a shortest chain of dependencies, and
# draws all of them.
# usage: examples/debian-packages.sh [PACKAGE [DEPENDENCY [PICTURE.svg]]]
set -euo pipefail
gspdb=${GSPDB:-$(dirname "$0")/../build/gspdb}
package=${1:-cmake} dependency=${2:-libffi8} picture=${3:-why.svg}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# A line "package dependency" for each alternative, without its version or architecture.
dpkg-query -W -f '${Package}, ${Pre-Depends}, ${Depends}\n' |
  sed -E 's/\([^)]*\)|:[a-z0-9]+//g; s/[,|]/ /g' |
  awk '{ for (i = 2; i <= NF; i++) print $1, $i }' |
  "$gspdb" load - --db "$scratch/packages.lmdb"

"$gspdb" path "$scratch/packages.lmdb" "$package" "$dependency"
"$gspdb" path "$scratch/packages.lmdb" "$package" "$dependency" --dot | dot -Tsvg -o "$picture"
echo "Drew $picture"
