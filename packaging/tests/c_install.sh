#!/bin/bash
# Installs the libraries that `make` built, and uses them in every way that docs/c.md offers.
source "$(dirname "$0")/common.sh"

make_here() {
    make --silent -C "$root" CARGO_TARGET_DIR="$CARGO_TARGET_DIR" "$@"
}
files() {
    find "$1" ! -type d -printf '%P %l\n' | sed 's/ $//' | LC_ALL=C sort
}
links_shared() {
    [[ $(objdump -p "$1") =~ NEEDED\ +$soname ]]
}

soname=libslp_subseq.so.${version%%.*}
warnings=(-Wall -Wextra -Werror -pedantic)
demo_says='matches: 1000000000000'
primer_says='variant: 5=1X14= at 4'
cp -r "$root/examples" .
make_here

echo "A staged install, without cargo"
make_here install CARGO=false PREFIX=/opt/slp DESTDIR="$scratch/a stage"
same "the files" "$(files "a stage" | grep -v 'man1/slp-subseq-')" "\
opt/slp/bin/slp-subseq
opt/slp/include/slp_subseq.h
opt/slp/include/slp_subseq.hpp
opt/slp/lib/cmake/slp_subseq/slp_subseq-config-version.cmake
opt/slp/lib/cmake/slp_subseq/slp_subseq-config.cmake
opt/slp/lib/libslp_subseq.a
opt/slp/lib/libslp_subseq.so $soname
opt/slp/lib/$soname libslp_subseq.so.$version
opt/slp/lib/libslp_subseq.so.$version
opt/slp/lib/pkgconfig/slp_subseq.pc
opt/slp/share/bash-completion/completions/slp-subseq
opt/slp/share/fish/vendor_completions.d/slp-subseq.fish
opt/slp/share/man/man1/slp-subseq.1
opt/slp/share/zsh/site-functions/_slp-subseq"
bash -n "a stage/opt/slp/share/bash-completion/completions/slp-subseq"
prints prefix=/opt/slp cat "a stage/opt/slp/lib/pkgconfig/slp_subseq.pc"
if grep -rlF "$scratch" "a stage"; then fail "DESTDIR is written in those files"; fi
cp -a "a stage/opt/slp" moved
make_here uninstall PREFIX=/opt/slp DESTDIR="$scratch/a stage"
same "what uninstall leaves" "$(files "a stage")" ""

echo "Names and exports"
same SONAME "$(objdump -p "moved/lib/$soname" | awk '$1 == "SONAME" { print $2 }')" "$soname"
declared=$(cc -E -P moved/include/slp_subseq.h | grep -oE '\bslp_\w+\(' | tr -d '(' | sort)
symbols=(nm --defined-only --extern-only --format=just-symbols)
same "shared exports" "$("${symbols[@]}" --dynamic "moved/lib/$soname" | sort)" "$declared"
same "static exports" "$("${symbols[@]}" moved/lib/libslp_subseq.a | sort)" "$declared"

echo "CMake, from a tree that has been moved"
blocks c ../README.md >examples/guide.c
{
    echo 'add_executable(app guide.c)'
    blocks cmake c.md
} >>examples/CMakeLists.txt
cmake -S examples -B build -DCMAKE_PREFIX_PATH="$scratch/moved" >/dev/null
cmake --build build >/dev/null
prints "$demo_says" build/search
prints "$primer_says" build/primer
prints 999999999999 build/app
links_shared build/search && ! links_shared build/primer || fail "CMake linked the wrong library"

echo "CMake's versions, in another layout"
make_here install PREFIX="$scratch/a prefix" LIBDIR=lib/more INCLUDEDIR=include/slp
mkdir versions
cat >versions/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.19)
project(versions NONE)
find_package(slp_subseq ${WANTED} REQUIRED PATHS "${WHERE}" NO_DEFAULT_PATH)
get_target_property(include slp_subseq::shared INTERFACE_INCLUDE_DIRECTORIES)
file(SIZE "${include}/slp_subseq.h" size)
END
finds() {
    cmake --fresh -S versions -B versions/build -DWANTED="$1" "${@:2}" \
        -DWHERE="$scratch/a prefix/lib/more/cmake" &>/dev/null
}
for wanted in "" "$version;EXACT" "0.0.1...$version"; do
    finds "$wanted" || fail "CMake refused version '$wanted'"
done
for wanted in 999 "${version%%.*}.999" "0.0.1...<$version"; do
    if finds "$wanted"; then fail "CMake took version '$wanted'"; fi
done
finds "" -DCMAKE_SIZEOF_VOID_P=8 || fail "CMake refused the right size of pointer"
if finds "" -DCMAKE_SIZEOF_VOID_P=4; then fail "CMake took the wrong size of pointer"; fi

echo "pkg-config in that layout, before and after a move"
links_from() {
    local flags
    flags=$(PKG_CONFIG_PATH=$scratch/$1/lib/more/pkgconfig pkg-config "${@:2}" --cflags --libs slp_subseq)
    eval "cc examples/search.c $flags -o deep"
}
links_from "a prefix"
mv "a prefix" "another prefix"
links_from "another prefix" --define-prefix

echo "pkg-config, with warnings as errors"
export PKG_CONFIG_PATH=$scratch/moved/lib/pkgconfig LD_LIBRARY_PATH=$scratch/moved/lib
same "the version" "$(pkg-config --modversion slp_subseq)" "$version"
read -ra flags <<<"$(pkg-config --define-prefix --cflags --libs slp_subseq)"
read -ra static <<<"$(pkg-config --define-prefix --static --cflags --libs slp_subseq)"
cc -std=c99 "${warnings[@]}" examples/search.c "${static[@]/-lslp_subseq/-l:libslp_subseq.a}" -o static
prints "$demo_says" ./static
if links_shared static; then fail "the static program needs the shared library"; fi
# The static library's copy of the Rust runtime must not clash with another's.
echo '#[unsafe(no_mangle)] pub extern "C" fn other() { println!("other"); }' >other.rs
rustc --crate-type staticlib other.rs
cc examples/search.c -u other libother.a "${static[@]/-lslp_subseq/-l:libslp_subseq.a}" -o beside
prints "$demo_says" ./beside
cc -std=c99 "${warnings[@]}" examples/dlopen.c -ldl -o dlopen
prints "= 5" ./dlopen
blocks c c.md >primers.c
cc -std=c99 "${warnings[@]}" -static primers.c "${static[@]}" -o primers
printf '>one\nTTGATTAC\nAGG\n' | gzip >genomes.fa.gz
prints "one 2" ./primers <(echo gatcaca) genomes.fa.gz
blocks cpp c.md >guide.cpp
c++ -std=c++20 "${warnings[@]}" guide.cpp "${flags[@]}" -o guide
prints $'ann 3\n999999999999\n1000000000000 1000000000004' ./guide

echo "The C++ header"
c++ -std=c++20 "${warnings[@]}" -fsyntax-only "$root/packaging/tests/cpp_header.cpp" "${flags[0]}"
c++ -std=c++17 "${warnings[@]}" -Wconversion -Wshadow -g \
    "$root/packaging/tests/cpp_header.cpp" "${flags[@]}" -o cpp_header
valgrind --quiet --error-exitcode=99 --leak-check=full ./cpp_header "$scratch"
