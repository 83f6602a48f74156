# The steps of .ci/run, which sets their order. Each runs at the top of the checkout.

CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR CARGO_INCREMENTAL=0
work=$CARGO_TARGET_DIR/ci
export PATH=$work/venv/bin:$PATH

# Where the data is present, or was asked for, a test that cannot find it fails.
if [[ -n ${SLP_TEST_DATA-} || -d ../shared/data ]]; then
    SLP_TEST_DATA=$(realpath -m "${SLP_TEST_DATA:-../shared/data}")
    export SLP_TEST_DATA SLP_REQUIRE_TEST_DATA=1
else
    echo "There is no test data, so the tests that read it will skip. Set SLP_TEST_DATA."
fi

system_packages() {
    local pair missing=() sudo=()
    for pair in c++:g++ cmake:cmake pkg-config:pkg-config qemu-x86_64:qemu-user valgrind:valgrind; do
        command -v "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo -n)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}"
}

python_packages() {
    [[ -x $work/venv/bin/pip ]] || python3 -m venv "$work/venv"
    pip install --quiet --no-compile --requirement .ci/requirements.txt
}

rustfmt() {
    local crate
    for crate in . fuzz benches/sassy; do
        cargo fmt --check --manifest-path "$crate/Cargo.toml"
    done
}

demo() {
    cargo fetch --locked --quiet
    make demo
}

# The wheel is built from the source distribution, which proves that complete too.
# The C tests cover the optimised library, so this one is built quickly, and the tool more so.
wheel() {
    rm -rf "$work/dist"
    maturin sdist --out "$work/dist"
    local own=profile.release.package.slp_subseq
    MATURIN_PEP517_ARGS="--locked --config $own.opt-level=1 --config $own.codegen-units=16" \
        pip wheel --quiet --no-build-isolation --no-cache-dir --no-deps --wheel-dir "$work/dist" \
        --config-settings "tool-args=--config $own.opt-level=0" "$work"/dist/*.tar.gz
    pip install --quiet --force-reinstall --no-deps "$work"/dist/*.whl
}

tests() {
    cargo test
    # The driver of the C tests takes the library beside it, so this copy tests the one that ships.
    mkdir -p "$work"
    cp "$(cargo test --no-run 2>&1 | sed -n 's|.*tests/c_abi.rs (\(.*\))$|\1|p')" "$work/c_abi"
}

c_tests_under() {
    cp "$CARGO_TARGET_DIR"/c/libslp_subseq.so.* "$work/libslp_subseq.so"
    SLP_C_RUNNER=$* "$work/c_abi" --nocapture
}

memcheck() {
    c_tests_under valgrind --quiet --error-exitcode=99 --fair-sched=yes \
        --leak-check=full --show-leak-kinds=all --errors-for-leak-kinds=all
}

# Nehalem has no AVX, so the portable kernels run, and a stray vector instruction is fatal.
old_cpu() {
    c_tests_under qemu-x86_64 -cpu Nehalem
}

# An intrinsic that was not inlined into its kernel is a call, and many times slower.
intrinsics() {
    nm --demangle "$CARGO_TARGET_DIR"/c/libslp_subseq.so.* >"$work/symbols"
    grep -q 'slp_subseq::search' "$work/symbols"
    ! grep 'core_arch::x86::.*::_mm' "$work/symbols"
}

abi() {
    abi/test
    abi/check
}

python_lint() {
    ruff format --check
    ruff check
    mypy
}

python_tests() {
    pytest --quiet
}

clippy() {
    cargo clippy --all-targets -- -D warnings
}

rustdoc() {
    RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --lib
}

# Without cargo-fuzz's instrumentation or optimisation: this only shows that they build and link.
fuzz_targets() {
    trap 'cargo clean --quiet --release --package slp_subseq' EXIT
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 \
        cargo build --release --locked --manifest-path fuzz/Cargo.toml
}

c_install() { bash packaging/tests/c_install.sh; }
c_from_source() { bash packaging/tests/c_from_source.sh; }
python_from_git() { bash packaging/tests/python_from_git.sh; }
rust_from_outside() { bash packaging/tests/rust_from_outside.sh; }
