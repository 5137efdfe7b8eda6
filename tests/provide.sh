#!/bin/sh
# provide.sh PROGRAM PACKAGE: links a program into .venv/bin. One that is not on the PATH is
# unpacked from Debian's package into .venv, which needs no root and installs nothing.
set -eu
if found=$(command -v "$1"); then
    exec ln -sf "$found" ".venv/bin/$1"
fi
command -v apt-get >/dev/null || { echo "the tests need $1; install it" >&2; exit 1; }
home=$PWD/.venv/apt
mkdir -p "$home/lists/partial"
apt="apt-get -qq -o Dir::State::Lists=$home/lists -o Dir::Cache=$home"
$apt update
(cd "$home" && $apt download "$2" && dpkg-deb --extract "$2"_*.deb root)
# Git looks for its parts where the package would have installed them.
cat >".venv/bin/$1" <<END
#!/bin/sh
if [ -d "$home/root/usr/lib/git-core" ]; then
    export GIT_EXEC_PATH="$home/root/usr/lib/git-core"
    export GIT_TEMPLATE_DIR="$home/root/usr/share/git-core/templates"
fi
exec "$home/root/usr/bin/$1" "\$@"
END
chmod +x ".venv/bin/$1"
