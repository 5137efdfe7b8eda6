#!/bin/sh
# Makes .venv/bin/chromium: the one on the PATH, or else Debian's, unpacked into .venv with the
# libraries that this machine lacks. That needs no root and installs nothing.
set -eu
for name in chromium google-chrome chromium-browser; do
    if found=$(command -v $name); then
        exec ln -sf "$found" .venv/bin/chromium
    fi
done
command -v apt-get >/dev/null || { echo "the tests need Chromium; install it" >&2; exit 1; }
home=$PWD/.venv/browser
mkdir -p "$home/lists/partial" "$home/archives/partial"
apt="apt-get -qq -o Debug::NoLocking=1 -o Dir::State::Lists=$home/lists -o Dir::Cache=$home"
$apt update
$apt install --download-only --no-install-recommends chromium-headless-shell fonts-dejavu-core
for package in "$home"/archives/*.deb; do
    dpkg-deb --extract "$package" "$home/root"
done
cat >"$home/fonts.conf" <<END
<fontconfig><dir>$home/root/usr/share/fonts</dir><dir>/usr/share/fonts</dir>
<alias><family>system-ui</family><prefer><family>DejaVu Sans</family></prefer></alias>
<alias><family>monospace</family><prefer><family>DejaVu Sans Mono</family></prefer></alias>
<cachedir>$home/fonts</cachedir></fontconfig>
END
libraries=$(find "$home/root" -name '*.so*' -exec dirname {} + | sort -u | paste -sd:)
cat >.venv/bin/chromium <<END
#!/bin/sh
export LD_LIBRARY_PATH="$libraries" FONTCONFIG_FILE="$home/fonts.conf"
exec "$home/root/usr/lib/chromium/chromium-headless-shell" "\$@"
END
chmod +x .venv/bin/chromium
