"""python install.py LIBRARY FOLDER: lays the package out in a folder, as its wheel would.

LIBRARY is the native module as cargo has built it. A real wheel would mean a second build of all.
"""

import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
library, folder = map(Path, sys.argv[1:])

package = folder / "shotbook"
package.mkdir(parents=True)
for file in (ROOT / "python/shotbook").glob("*.py"):
    (package / file.name).symlink_to(file)
(folder / "_shotbook_command").symlink_to(ROOT / "python/_shotbook_command")
(package / "_native.abi3.so").symlink_to(library.resolve(strict=True))

groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
description = folder / "shotbook-0.dist-info"
description.mkdir()
(description / "METADATA").write_text("Metadata-Version: 2.1\nName: shotbook\nVersion: 0\n")
with (description / "entry_points.txt").open("w") as file:
    for group, entries in groups.items():
        print(f"[{group}]", *(f"{name} = {entries[name]}" for name in entries), sep="\n", file=file)
