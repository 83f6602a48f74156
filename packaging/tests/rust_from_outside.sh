#!/bin/bash
# Depends on the crate by a git URL, and installs the tool from there and from a checkout.
source "$(dirname "$0")/common.sh"
source "$root/packaging/tests/sharing.sh"

snapshot origin
url=file://$scratch/origin

echo "cargo install from a checkout"
backdate origin
cargo install --locked --path origin --root from-checkout
prints "$version" from-checkout/bin/slp-subseq --version

# Cargo tells a git source from a folder, so the rest cannot share the build of `make`.
CARGO_TARGET_DIR=$second_target

echo "A crate that depends on the git URL"
cargo new --quiet --vcs none user
cp origin/examples/episodes.rs user/src/main.rs
cp origin/Cargo.lock user
cd user
cargo add --quiet slp_subseq --git "$url" --no-default-features
prints "1000000000 episodes" cargo run --release
built=$(cargo tree --edges normal,build --prefix none)
if grep -E '^(clap|indicatif|bzip2|csv|flate2|glob|liblzma|tar|walkdir) ' <<<"$built"; then
    fail "those are the tool's and the readers', but are built without default features"
fi
cd ..

echo "cargo install from the git URL"
cargo install --locked --git "$url" slp_subseq --root installed
prints "$version" installed/bin/slp-subseq --version
