#!/bin/sh
# Writes the tool's man pages and shell completions, laid out as under PREFIX/share.
# Usage: manuals.sh TOOL FOLDER
set -eu

"$1" man "$2/man/man1"
for target in bash:bash-completion/completions/slp-subseq zsh:zsh/site-functions/_slp-subseq \
    fish:fish/vendor_completions.d/slp-subseq.fish; do
    file=$2/${target#*:}
    mkdir -p "${file%/*}"
    "$1" completions "${target%%:*}" >"$file"
done
