#!/bin/sh
# Stands in for cargo in the builder image: checks what a real build would need, and then delivers
# a binary that was built on the host.
set -eu

fail() {
    echo "stand-in cargo: $1" >&2
    exit 1
}

[ "$*" = "build --release --locked --bin shotbook" ] || fail "unexpected arguments: $*"
while read -r source; do
    [ -e "$source" ] || fail "$source was not copied; see .dockerignore"
done < /stand-in/sources
for private in target data .git .venv; do
    [ ! -e "$private" ] || fail "$private was copied; see .dockerignore"
done

mkdir -p target/release
cp /stand-in/shotbook target/release/
