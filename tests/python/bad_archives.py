"""Writes archives that `import` must refuse. Whatever they point at is in the current folder."""

import io
import stat
import tarfile
import zipfile
from pathlib import Path

OUTSIDE = str(Path("escaped").resolve())


def tar(archive, name, kind=tarfile.REGTYPE, content=b""):
    entry = tarfile.TarInfo(name)
    entry.type, entry.size = kind, len(content)
    entry.linkname = "" if kind == tarfile.REGTYPE else OUTSIDE
    with tarfile.open(archive, "w:gz" if archive.endswith(".gz") else "w") as file:
        file.addfile(entry, io.BytesIO(content))


def zipped(archive, name, kind=stat.S_IFREG, content=b""):
    entry = zipfile.ZipInfo(name)
    entry.external_attr, entry.compress_type = (kind | 0o644) << 16, zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr(entry, content)


for write, end in [(tar, "tar.gz"), (zipped, "zip")]:
    write(f"up.{end}", "raw/../../../../escaped")
    write(f"absolute.{end}", OUTSIDE)
    write(f"large.{end}", "raw/zeros", content=bytes(2 << 20))
tar("long.tar", "x" * 120 + "/../../../../escaped")
tar("soft.tar", "raw", tarfile.SYMTYPE)
tar("hard.tar", "raw", tarfile.LNKTYPE)
zipped("soft.zip", "raw", stat.S_IFLNK, OUTSIDE.encode())
