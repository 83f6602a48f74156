# The steps of .ci/run, which sets their order. Each runs at the top of the checkout.

CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false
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

# A copy of the machine's toolchain, with the source of the standard library.
rust_source() {
    local sysroot version
    sysroot=$(rustc --print sysroot)
    version=$(rustc --version | cut -d ' ' -f 2)
    rm -rf "$work/toolchain"
    mkdir -p "$work"
    if [[ ! -d $sysroot/lib/rustlib/src ]]; then
        if command -v micromamba >/dev/null; then
            micromamba create --quiet --yes --prefix "$work/toolchain" --channel conda-forge \
                "rust-src=$version"
        else
            rustup component add rust-src
        fi
    fi
    mkdir -p "$work/toolchain"
    cp --archive "$sysroot/bin" "$sysroot/lib" "$work/toolchain"
}

crates() {
    cargo fetch --locked --quiet
}

rustfmt() {
    local crate
    for crate in . fuzz benches/sassy .ci/races; do
        cargo fmt --check --manifest-path "$crate/Cargo.toml"
    done
}

# The only optimised build of the crate. The packaging tests share it.
demo() {
    make demo
}

wheel() {
    bash packaging/tests/wheel.sh "$work/dist"
    pip install --quiet --force-reinstall --no-deps "$work"/dist/*.whl
}

test_programs() {
    cargo test --no-run
    # The driver of the C tests takes the library beside it, so this copy tests the one that ships.
    mkdir -p "$work"
    cp "$(cargo test --no-run 2>&1 | sed -n 's|.*tests/c_abi.rs (\(.*\))$|\1|p')" "$work/c_abi"
}

tests() {
    cargo test
}

# Each case of the criterion suite runs once, untimed.
searches() {
    cargo test --bench searches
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

# ThreadSanitizer must see the atomics inside the standard library's locks, so that library is built
# too. RUSTC_BOOTSTRAP lets the stable compiler do both.
races() {
    export PATH=$work/toolchain/bin:$PATH RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Zsanitizer=thread
    export TSAN_OPTIONS=halt_on_error=1
    local test=(cargo test --locked --manifest-path .ci/races/Cargo.toml -Zbuild-std
        --target x86_64-unknown-linux-gnu --target-dir "$work/races" --lib --)
    "${test[@]}" grammar:: runtime:: | tee "$work/races.log"
    grep -q 'clones_on_other_threads.* ok' "$work/races.log"
    # A sanitizer that missed this race would prove nothing above.
    "${test[@]}" a_planted_race &>"$work/races.log" || true
    grep 'SUMMARY: ThreadSanitizer: data race' "$work/races.log"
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

# The wheel's own library is unoptimised here, so these tests get the one that `make` built.
python_tests() {
    cp "$CARGO_TARGET_DIR"/c/libslp_subseq.so.* "$work"/venv/lib/*/site-packages/slp_subseq/_native/*.so
    pytest --quiet
}

clippy() {
    cargo clippy --all-targets -- -D warnings
}

rustdoc() {
    RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --lib
}

c_install() { bash packaging/tests/c_install.sh; }
c_from_source() { bash packaging/tests/c_from_source.sh; }
python_from_git() { bash packaging/tests/python_from_git.sh; }
rust_from_outside() { bash packaging/tests/rust_from_outside.sh; }
fuzz_targets() { bash packaging/tests/fuzz_targets.sh; }
