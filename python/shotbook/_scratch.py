"""The folder in which users' objects become files, and messages that speak of the objects again."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

EXPERIMENT = "python.json"
# How deep `json.dumps(indent=1)` sets the keys of a run, and those of the experiment.
KEY_OF_AN_ARGUMENT = re.compile(r'(?: {3}| )"([^"]+)":')
ARGUMENTS = {"random_seed": "seed", "reference_slug": "slug", "hamiltonian": "observables"}
KEYWORDS = {"param": "parameters"}
# What stays as it is; a flag in brackets, which goes; or a flag, with any quotes around it alone.
FLAG = re.compile(
    r"(?P<kept>`shotbook [^`]*`|^ *\d* *\|.*$|\"[^\"\n]*\")"
    r"| \(--[^)]*\)"
    r"|`--(?P<given>[a-z][a-z-]*) (?P<word>[a-z_]+)`"
    r"|(?:(?<![\w`'-])|'(?=--[a-z-]+')|`(?=--[a-z-]+`))--(?P<flag>[a-z][a-z-]*)[`']?",
    re.MULTILINE,
)
PLACE = r"(?::(?P<line>\d+)(?::\d+)?)?"
# The lines under `-->` that quote the file.
QUOTATION = r"(?P<quotation>(?:\n *\d* *\|.*)*)"


@contextmanager
def scratch_folder(files: Mapping[str, bytes] | None = None) -> Iterator[Path]:
    """Name each file after the argument that it holds, up to a dash or a dot."""
    with TemporaryDirectory(prefix="shotbook-") as folder:
        for name, content in (files or {}).items():
            Path(folder, name).write_bytes(content)
        yield Path(folder)


def in_users_words(message: str, scratch: Path) -> str:
    """The message with each file of the folder replaced by what the user gave for it."""
    if not message:
        return message
    folder = re.escape(f"{scratch}{os.sep}")
    for file in scratch.iterdir():
        # A bare word such as `result` could be anything, but a name with a hash in it is ours.
        prefix = f"(?:{folder})?" if re.search(r"-[0-9a-f]{10}\.", file.name) else folder
        pattern = f"`?{prefix}{re.escape(file.name)}`?{PLACE}{QUOTATION}"

        def replacement(found: re.Match[str], file: Path = file) -> str:
            return described(file, int(found["line"] or 0), found["quotation"])

        message = re.sub(pattern, replacement, message)
    return message.replace(f"{scratch}{os.sep}", "")


def described(file: Path, line: int, quotation: str) -> str:
    if file.suffix == ".qasm":
        return f"line {line} of the circuit's OpenQASM{quotation}" if line else "the circuit"
    name = re.split(r"[-.]", file.name)[0]
    if not line:
        return "the arguments" if file.name == EXPERIMENT else f"the {name}"
    lines = file.read_text(encoding="utf-8").split("\n")[:line]
    if file.name == EXPERIMENT:
        keys = (found[1] for text in reversed(lines) if (found := KEY_OF_AN_ARGUMENT.match(text)))
        if (key := next(keys, "runs")) == "runs":
            return "the arguments"
        subject = f"the argument `{ARGUMENTS.get(key, key)}`"
    else:
        subject = f"the {name}"
    text = lines[-1].strip(" ,[]{}")[:100]
    return f"{subject}, at {text}" if text and quotation else subject


def without_flags(message: str) -> str:
    """The message with each flag as its keyword, but in commands and quotations."""
    message = message.partition("\n\nUsage:")[0]

    def replacement(found: re.Match[str]) -> str:
        keyword = (found["flag"] or found["given"] or "").replace("-", "_")
        value = f'="{found["word"]}"' if found["given"] else ""
        return f"`{KEYWORDS.get(keyword, keyword)}{value}`" if keyword else found["kept"] or ""

    return FLAG.sub(replacement, message)
