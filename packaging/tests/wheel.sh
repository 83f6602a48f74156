#!/bin/bash
# Builds a wheel from the source distribution, which proves that complete too, and checks the wheel.
# Usage: wheel.sh FOLDER, with maturin, cffi and pytest installed. The wheel is left in FOLDER.
dist=$(realpath -m "$1")
source "$(dirname "$0")/common.sh"
source "$root/packaging/tests/sharing.sh"

rm -rf "$dist"
(cd "$root" && maturin sdist --out "$dist")
tar -xf "$dist"/*.tar.gz
backdate "slp_subseq-$version"
export MATURIN_PEP517_ARGS="--locked --compatibility pypi"
pip_sharing pip wheel --quiet --no-build-isolation --no-cache-dir --no-deps --wheel-dir "$dist" \
    "./slp_subseq-$version"

SLP_WHEEL=$(echo "$dist"/*.whl) pytest --quiet "$root/packaging/tests/test_wheel.py"
