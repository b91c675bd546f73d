#!/usr/bin/env bash
# Asks about the dependencies among the installed Debian packages.
# usage: examples/debian-packages.sh [PACKAGE [DEPENDENCY [PICTURE.svg]]]
#          Why does one need the other? Prints a shortest chain, and draws all of them.
#        examples/debian-packages.sh --affected LIBRARY [OPTION OF gspdb reach...]
#          What is affected if it is broken? Prints each package, and how many steps away it is.
set -euo pipefail
gspdb=${GSPDB:-$(dirname "$0")/../build/gspdb}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
db=$scratch/packages.lmdb

# A line "package relation other" for each alternative, without its version or architecture.
for relation in Depends Pre-Depends Recommends Suggests Breaks Conflicts; do
  dpkg-query -W -f "\${Package} $relation \${$relation}\n"
done |
  sed -E 's/\([^)]*\)|:[a-z0-9]+//g; s/[,|]/ /g' |
  awk '{ for (i = 3; i <= NF; i++) print $1, $2, $i }' |
  "$gspdb" load - --db "$db" --type-column 2
needs=(--type Depends --type Pre-Depends)

if [[ ${1:-} == --affected ]]; then
  "$gspdb" reach "$db" --reverse "${needs[@]}" "${@:2}"
else
  package=${1:-cmake} dependency=${2:-libffi8} picture=${3:-why.svg}
  "$gspdb" path "$db" "$package" "$dependency" "${needs[@]}"
  "$gspdb" path "$db" "$package" "$dependency" "${needs[@]}" --dot | dot -Tsvg -o "$picture"
  echo "Drew $picture"
fi
