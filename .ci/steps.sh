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
    local package missing=() sudo=()
    # The second line is for AArch64: a linker, a C library, and what Debian's rustc loads.
    for package in acl cmake g++ pkg-config qemu-user valgrind \
        gcc-aarch64-linux-gnu libc6-dev-arm64-cross libedit2 libxml2 libz3-4; do
        dpkg-query --show --showformat '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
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

# Debian's rustc, with its standard library for AArch64. It is only unpacked, with package lists of
# its own, so the system keeps its compiler and its architectures.
aarch64_compiler() {
    [[ ! -d $work/aarch64/usr ]] || return 0
    rm -rf "$work/aarch64/debs"
    mkdir -p "$work/aarch64/debs/lists/partial"
    cd "$work/aarch64/debs"
    local apt=(-o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD"
        -o APT::Architectures=amd64,arm64 -o "APT::Sandbox::User=$(id -un)" -qq)
    local driver llvm deb
    apt-get "${apt[@]}" update
    driver=$(apt-cache "${apt[@]}" depends libstd-rust-web-dev | grep -o 'libstd-rust-web-[0-9.]\+')
    llvm=$(apt-cache "${apt[@]}" depends "$driver" | grep -o 'libllvm[0-9]\+')
    apt-get "${apt[@]}" download rustc-web "$driver" "$llvm" libstd-rust-web-dev{,:arm64}
    for deb in *.deb; do dpkg --extract "$deb" .; done
    mv usr ..
    cd .. && rm -r debs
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

# Builds the library's unit tests, readers included, for `neon` to run.
aarch64_build() {
    local usr=$work/aarch64/usr
    export RUSTC=$usr/bin/rustc LD_LIBRARY_PATH=$usr/lib/x86_64-linux-gnu
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    cargo test --locked --no-run --lib --no-default-features --features readers \
        --target aarch64-unknown-linux-gnu --target-dir "$work/aarch64/target" \
        --config profile.dev.debug=false --config profile.dev.debug-assertions=false \
        --message-format json-render-diagnostics |
        sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' >"$work/aarch64/program"
}

# qemu shows that the NEON code is right, not how fast it is. The tests left out take minutes there,
# and reach no vector operation that the others do not.
neon() {
    qemu-aarch64 -L /usr/aarch64-linux-gnu "$(<"$work/aarch64/program")" simd:: scan:: search:: \
        --skip site_tests --skip on_a_wide_alphabet --skip around_65536 --skip closed_forms |
        tee "$work/aarch64/log"
    grep -q 'aarch64_runs_neon ... ok' "$work/aarch64/log"
}

# An intrinsic that was not inlined into `Avx2::run` is a call, and many times slower. The first
# search shows that the library has its symbols.
intrinsics() {
    nm --demangle "$CARGO_TARGET_DIR"/c/libslp_subseq.so.* >"$work/symbols"
    grep -q 'Avx2::run::enabled' "$work/symbols"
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
