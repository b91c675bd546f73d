#!/usr/bin/env bash
# Installs the Debian packages that are missing for building and testing, and any given as arguments.
set -euo pipefail

packages=(g++ make cmake pkg-config capnproto libcapnp-dev liblmdb-dev libcli11-dev libedit-dev
  libfmt-dev libhwy-dev libxxhash-dev nlohmann-json3-dev zlib1g-dev libbz2-dev liblzma-dev
  libzstd-dev libexpat1-dev libserd-dev libutf8proc-dev libsqlite3-dev libgtest-dev libgmock-dev
  python3-pytest "$@")
missing=()
for package in "${packages[@]}"; do
  if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done
((${#missing[@]} == 0)) && exit

as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -qq -y --no-install-recommends "${missing[@]}"
