#!/bin/sh
# provide.sh PROGRAM PACKAGE: links a program into .venv/bin. One that is not on the PATH is
# unpacked from Debian's package into .venv, which needs no root and installs nothing.
set -eu
if ! found=$(command -v "$1"); then
    command -v apt-get >/dev/null || { echo "the tests need $1; install it" >&2; exit 1; }
    cd .venv
    mkdir -p apt/lists/partial
    apt="apt-get -qq -o Dir::State::Lists=$PWD/apt/lists -o Dir::Cache=$PWD/apt"
    $apt update
    (cd apt && $apt download "$2" && dpkg-deb --extract "$2"_*.deb root)
    found=$PWD/apt/root/usr/bin/$1
    cd ..
fi
ln -sf "$found" ".venv/bin/$1"
