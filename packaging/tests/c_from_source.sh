#!/bin/bash
# Builds and installs the C libraries from a git URL, as docs/c.md says, and from the .crate file.
source "$(dirname "$0")/common.sh"
source "$root/packaging/tests/sharing.sh"
export CARGO_HOME=${CARGO_HOME:-$HOME/.cargo} RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup}

echo "The commands of the guide, in a clone"
snapshot origin
backdate_clones
git clone --quiet "file://$scratch/origin" clone
cd clone
# Each program that a command builds is run.
blocks sh c.md | sed -E '/^(cc|c\+\+) /a ./a.out' >../guide.sh
HOME=$scratch/home MAKEFLAGS="OUT=$scratch/from-git" prints "= 5" bash -e ../guide.sh
cd ..

echo "The package"
(cd origin && cargo package --quiet --locked --no-verify)
crate=$CARGO_TARGET_DIR/package/slp_subseq-$version.crate
tar -xf "$crate" --touch
# Cargo rewrites the package's manifest, so the package cannot share the build of `make`.
make -C "slp_subseq-$version" install PREFIX="$scratch/prefix" OUT="$scratch/from-package" \
    CARGO_TARGET_DIR="$second_target"
# `cargo publish` refuses a crate whose build script writes among its sources.
mkdir untouched
tar -C untouched -xf "$crate"
diff --recursive "untouched/slp_subseq-$version" "slp_subseq-$version"
cc clone/examples/search.c -Iprefix/include -Lprefix/lib -lslp_subseq -o search
LD_LIBRARY_PATH=prefix/lib prints "matches: 1000000000000" ./search
