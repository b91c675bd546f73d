#!/usr/bin/env bash
# Builds a wheel that carries the libraries it needs, so that installing it takes no compiler and no
# system packages. It runs on this Python version, and on this glibc or a later one.
# usage: tools/wheel.sh DESTINATION [PIP_OPTION...]
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$root/tools/setup.sh" python3-dev python3-venv

"${PYTHON:-python3}" -m venv "$scratch/venv"
export PATH=$scratch/venv/bin:$PATH
pip install --quiet auditwheel patchelf wheel
# auditwheel expects every Linux to have Expat, but small containers lack it. So it is linked in.
expat=$(pkg-config --variable=libdir expat)/libexpat.a
pip wheel --quiet --no-deps --wheel-dir "$scratch/plain" "$root" \
  --config-settings=cmake.define.pkgcfg_lib_EXPAT_expat="$expat" "${@:2}"
auditwheel repair --wheel-dir "$scratch/repaired" "$scratch"/plain/*.whl 2>"$scratch/log" ||
  { cat "$scratch/log" >&2 && exit 1; }

# The licences of the libraries that it now contains, or whose headers were compiled into it.
wheel unpack --dest "$scratch/files" "$scratch"/repaired/*.whl >/dev/null
for package in liblmdb-dev libcapnp-dev libfmt-dev libhwy-dev libxxhash-dev libbz2-dev liblzma-dev \
  libzstd-dev libexpat1-dev libserd-dev libutf8proc-dev nlohmann-json3-dev libcli11-dev libedit-dev libtinfo6 \
  libbsd0 libmd0; do
  cp "/usr/share/doc/$package/copyright" "$(echo "$scratch"/files/*/*.dist-info/licenses)/${package%-dev}"
done
mkdir -p "$1"
wheel pack --dest-dir "$1" "$scratch"/files/*
