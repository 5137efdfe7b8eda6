import hashlib
import json
from pathlib import Path

base = Path("..")
manifest = json.loads((base / "manifest.json").read_text(encoding="utf-8"))
for item in manifest["files"]:
    with open(base / item["path"], "rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != item["sha256"]:
            raise ValueError(f"{item['path']} is not the file that was packed")
print(f"{len(manifest['files'])} files are intact: {manifest['metadata']['title']}")
