#!/bin/bash
# Shows that the fuzz targets build and link, without cargo-fuzz's instrumentation.
source "$(dirname "$0")/common.sh"
source "$root/packaging/tests/sharing.sh"

cargo build --release --locked --manifest-path "$root/fuzz/Cargo.toml" --target-dir "$second_target"
