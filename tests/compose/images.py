"""Stand-ins for the Dockerfile's base images, made of this machine's programs."""

import os
import re
import shutil
import subprocess
import tarfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from tests.compose.process import NATS_SERVER, ROOT, output

LABEL = "shotbook.stand-in"

Files = dict[str, Path]


def make(project: str, binary: Path, scratch: Path) -> dict[str, str]:
    """Returns the build arguments. The images, and all built on them, have LABEL=project."""
    (scratch / "sources").write_text("".join(f"{path}\n" for path in sorted(set(sources()))))
    (scratch / "certificates").touch()
    base = programs("sh", "cat", "chown", "cp", "mkdir")
    builder = {
        "/bin/cargo": Path(__file__).with_name("cargo.sh"),
        "/etc/ssl/certs/ca-certificates.crt": scratch / "certificates",
        "/stand-in/shotbook": binary,
        "/stand-in/sources": scratch / "sources",
    }
    images = {
        "rust": base | builder,
        "runtime": base | libraries(binary),
        "nats": base | programs("wget") | {"/bin/nats-server": NATS_SERVER},
    }
    arguments = {}
    for name, files in images.items():
        archive, tag = scratch / f"{name}.tar", f"{project}-base:{name}"
        with tarfile.open(archive, "w", dereference=True) as tar:
            for inside, outside in files.items():
                tar.add(outside, inside)
        changes = [f"--change=LABEL {LABEL}={project}", "--change=ENV PATH=/usr/local/bin:/bin"]
        output("docker", "import", *changes, archive, tag)
        archive.unlink()
        arguments[f"{name.upper()}_IMAGE"] = tag
    return arguments


def programs(*names: str) -> Files:
    files: Files = {}
    for name in names:
        found = shutil.which(name)
        assert found, f"the stand-in images need {name} on the PATH"
        files |= {f"/bin/{name}": Path(found)} | libraries(Path(found))
    return files


def libraries(program: Path) -> Files:
    # ldd fails on a static program, which needs none.
    listed = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
    return {path: Path(path) for path in re.findall(r"(/\S+) \(0x", listed)}


def sources() -> Iterator[str]:
    """Every file that cargo reads for the binary, relative to the root."""
    members = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["members"]
    paths = [ROOT / "Cargo.lock"]
    for crate in [ROOT, *(path for pattern in members for path in ROOT.glob(pattern))]:
        paths.append(crate / "Cargo.toml")
        # A target that the manifest declares must exist, even if it is not built.
        manifest = tomllib.loads((crate / "Cargo.toml").read_text())
        for kind, folder in {"bench": "benches", "example": "examples", "test": "tests"}.items():
            paths += (crate / target.get("path", folder) for target in manifest.get(kind, []))
        for code in [*crate.glob("build.rs"), *crate.glob("src/**/*.rs")]:
            included = re.findall(r'include_(?:str|bytes)!\(\s*"([^"]+)"', code.read_text())
            paths += [code, *(code.parent / path for path in included)]
    return (os.path.relpath(path, ROOT) for path in paths)
