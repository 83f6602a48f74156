#!/bin/bash
# Packages the crate, depends on it by a git URL, and installs the tool from there.
source "$(dirname "$0")/common.sh"
share_target dev

# The dependencies keep the checkout's profile, so that they are not built again.
quick=(--config profile.dev.package.slp_subseq.opt-level=0)
snapshot origin
url=file://$scratch/origin

echo "cargo package"
(cd origin && cargo package --locked "${quick[@]}")

echo "A crate that depends on the git URL"
cargo new --quiet --vcs none user
cp origin/examples/episodes.rs user/src/main.rs
cp origin/Cargo.lock user
cd user
cargo add --quiet slp_subseq --git "$url" --no-default-features
sed -n '/^\[profile\.dev/,/^$/p' ../origin/Cargo.toml >>Cargo.toml
prints "1000000000 episodes" cargo run "${quick[@]}"
built=$(cargo tree --edges normal,build --prefix none)
if grep -E '^(clap|indicatif|bzip2|flate2|liblzma|tar|walkdir) ' <<<"$built"; then
    fail "those are the tool's and the readers', but are built without default features"
fi
cd ..

echo "cargo install"
cargo install --locked --git "$url" slp_subseq --root installed --debug "${quick[@]}"
prints "$version" installed/bin/slp-subseq --version
