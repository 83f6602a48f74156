# How the packaging tests share one optimised build, that of `make`. Source it after common.sh.
#
# Cargo knows a package's files by their paths inside it. So in a copy of the checkout whose files
# look old, cargo checks that every file which the compiler read is there, and compiles nothing.
# A build with other features, crate types, manifest or source cannot be shared. It goes to a
# second target folder, which starts with the dependencies of the first. `rustc_wrapper` leaves such
# a build unoptimised, and refuses to compile anything in the first folder.

export CARGO_TARGET_DIR
optimised_library=$CARGO_TARGET_DIR/release/deps/libslp_subseq.rlib
second_target=$CARGO_TARGET_DIR/ci/unoptimised

(cd "$root" && cargo build --quiet --release)
export SLP_SHARED_TARGET=$CARGO_TARGET_DIR RUSTC_WRAPPER=$root/packaging/tests/rustc_wrapper

# Old-looking copies would find stale builds in the second folder, so each new build replaces it.
if [[ ! $second_target/copied -nt $optimised_library ]]; then
    rm -rf "$second_target"
    mkdir -p "$second_target"
    cp -a "$CARGO_TARGET_DIR/release" "$second_target"
    touch "$second_target/copied"
fi

# Makes the files of a copy of the checkout look old.
backdate() {
    find "$1" -name .git -prune -o -exec touch --date=2001-01-01 {} +
}

# From now on git backdates what it checks out, even when pip runs it.
backdate_clones() {
    mkdir "$scratch/hooks"
    printf '#!/bin/bash\n%s\nbackdate .\n' "$(declare -f backdate)" >"$scratch/hooks/post-checkout"
    chmod +x "$scratch/hooks/post-checkout"
    export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=core.hooksPath GIT_CONFIG_VALUE_0=$scratch/hooks
}

# Runs a command in which pip builds the wheel. The tool is that of `make`. maturin asks for the
# shared library alone, which is another build.
pip_sharing() {
    CARGO_TARGET_DIR=$second_target PIP_CONFIG_SETTINGS="tool-args=--target-dir='$SLP_SHARED_TARGET'" "$@"
}
