#!/bin/sh
# The body of `make install` and `make uninstall`, which set the variables in capitals.
# Usage: install.sh install BUILT_FILES | uninstall
set -eu
umask 022

absolute() {
    case $1 in
    /*) realpath -ms "$1" ;;
    *) realpath -ms "$2/$1" ;;
    esac
}

prefix=$(absolute "${PREFIX:-/}" "$PWD")
libdir=$(absolute "$LIBDIR" "$prefix")
includedir=$(absolute "$INCLUDEDIR" "$prefix")
lib=$DESTDIR$libdir
include=$DESTDIR$includedir
bin=$DESTDIR$(absolute "$BINDIR" "$prefix")
share=$DESTDIR$(absolute "$DATADIR" "$prefix")
cmake=$lib/cmake/slp_subseq
major=${VERSION%%.*}

# The way from one folder to another. Paths of this kind let the installed tree be moved.
between() {
    realpath -ms --relative-to="$1" "$2"
}

# Quotes a value for the right side of sed's s|||.
literal() {
    printf '%s\n' "$1" | sed 's/[\\&|]/\\&/g'
}

# A path for the .pc file, where a space needs a backslash.
pc_path() {
    case $1 in
    "$prefix"/*) path=\${prefix}${1#"$prefix"} ;;
    *) path=$1 ;;
    esac
    literal "$(printf '%s\n' "$path" | sed 's/ /\\ /g')"
}

# pkg-config --define-prefix takes the prefix to be the folder above LIBDIR. Where it is not, as with
# lib/x86_64-linux-gnu, a folder under the prefix is written as the way from the .pc file.
pc_folder() {
    case $1 in
    "$prefix"/*) [ "${libdir%/*}" = "$prefix" ] ||
        set -- "\${pcfiledir}/$(between "$libdir/pkgconfig" "$1")" ;;
    esac
    pc_path "$1"
}

fill_in() {
    sed -e "s|@VERSION@|$VERSION|g" -e "s|@MAJOR@|$major|g" \
        -e "s|@POINTER_BYTES@|$pointer_bytes|g" \
        -e "s|@PREFIX@|$(pc_path "$prefix")|" \
        -e "s|@LIBDIR@|$(pc_folder "$libdir")|" \
        -e "s|@INCLUDEDIR@|$(pc_folder "$includedir")|" \
        -e "s|@LIB_TO_INCLUDE@|$(literal "$(between "$libdir" "$includedir")")|" \
        "packaging/$1.in" >"$2/$1"
}

case $1 in
install)
    # The fifth byte of an ELF file is 1 for 32 bits, and 2 for 64.
    pointer_bytes=$((4 * $(od -An -tu1 -j4 -N1 "$2/libslp_subseq.so.$major")))
    mkdir -p "$include" "$lib/pkgconfig" "$cmake"
    install -m 644 include/slp_subseq.h include/slp_subseq.hpp "$include"
    install -m 644 "$2/libslp_subseq.a" "$lib"
    install -m 755 "$2/libslp_subseq.so.$major" "$lib/libslp_subseq.so.$VERSION"
    ln -sf "libslp_subseq.so.$VERSION" "$lib/libslp_subseq.so.$major"
    ln -sf "libslp_subseq.so.$major" "$lib/libslp_subseq.so"
    fill_in slp_subseq.pc "$lib/pkgconfig"
    fill_in slp_subseq-config.cmake "$cmake"
    fill_in slp_subseq-config-version.cmake "$cmake"
    install -D -m 755 "$2/slp-subseq" "$bin/slp-subseq"
    (cd "$2/share" && find . -type f) | while read -r file; do
        install -D -m 644 "$2/share/$file" "$share/$file"
    done
    echo "Installed in $bin, $share, $include and $lib. If that is a system folder, run ldconfig."
    ;;
uninstall)
    rm -f "$include/slp_subseq.h" "$include/slp_subseq.hpp" "$lib/pkgconfig/slp_subseq.pc" \
        "$cmake/slp_subseq-config.cmake" "$cmake/slp_subseq-config-version.cmake"
    rm -f "$bin/slp-subseq" "$share"/man/man1/slp-subseq.1 "$share"/man/man1/slp-subseq-*.1 \
        "$share/bash-completion/completions/slp-subseq" "$share/zsh/site-functions/_slp-subseq" \
        "$share/fish/vendor_completions.d/slp-subseq.fish"
    for suffix in a so "so.$major" "so.$VERSION"; do
        rm -f "$lib/libslp_subseq.$suffix"
    done
    [ ! -d "$cmake" ] || rmdir --ignore-fail-on-non-empty "$cmake"
    ;;
esac
