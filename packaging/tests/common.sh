# Shared by the packaging tests, which each start in an empty folder outside the checkout.
set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
version=$(sed -n '/^version = /{s/.*"\(.*\)".*/\1/p;q;}' "$root/Cargo.toml")
CARGO_TARGET_DIR=$(cd "$root" && realpath -m "${CARGO_TARGET_DIR:-target}")
scratch=$(mktemp -d)
cd "$scratch"
trap 'rm -rf "$scratch"' EXIT

fail() {
    echo "$*" >&2
    exit 1
}

# same WHAT FOUND WANTED
same() {
    [[ $2 == "$3" ]] || fail "$1: found '$2', wanted '$3'"
}

# prints WORDS COMMAND...
prints() {
    local output
    output=$("${@:2}") || fail "${*:2} failed: $output"
    [[ $output == *"$1"* ]] || fail "${*:2} printed no '$1', but: $output"
}

# blocks LANGUAGE GUIDE: the code of that language in a page of docs/.
blocks() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$root/docs/$2" | grep ''
}

# Commits the checkout's files, as they are now, to a new repository at this path.
snapshot() {
    git init --quiet --initial-branch=main "$1"
    git -C "$root" ls-files -z --cached --others --exclude-standard |
        tar -C "$root" --null --files-from=- --ignore-failed-read -c | tar -C "$1" -x
    git -C "$1" add --all
    git -C "$1" -c user.name=test -c user.email=test@example.invalid commit --quiet -m Snapshot
}
