"""What a dataset and a study have in common."""

from pathlib import Path
from typing import Literal

from ._binary import Binary, Json, StrPath, absolute


class Version:
    """A verified version in a registry. It stays that version."""

    manifest: Json
    """As `shotbook show --json` prints it."""

    def __init__(self, binary: Binary, name: str, manifest: Json | None = None) -> None:
        self._binary = binary
        self.manifest = manifest or binary.call("show", name)
        # A manifest's path also chooses the data folder.
        is_path = name.endswith(".json") and (binary.folder / name).is_file()
        self._name = name if is_path else f"{self.slug}@{self.version}"
        self.verify()

    @property
    def slug(self) -> str:
        return str(self.manifest["slug"])

    @property
    def version(self) -> int:
        return int(self.manifest["version"])

    @property
    def id(self) -> str:
        return str(self.manifest["id"])

    @property
    def metadata(self) -> Json:
        """The record as it is now, by layer."""
        return dict(self._binary.call("metadata", self._name)["metadata"])

    def verify(self, *, regenerate: bool = False) -> None:
        """Raises `Failed` unless the files, the digest and the estimates hold."""
        self._binary.call("verify", self._name, flags={"regenerate": regenerate})

    def cite(self, format: Literal["text", "bibtex", "datacite", "cff"] = "text") -> str:
        return str(self._binary.call("cite", self._name, flags={"format": format})["citation"])

    def report(self, path: StrPath, *, figures: StrPath | None = None) -> Path:
        """Writes one self-contained HTML file, and each figure as SVG into the folder `figures`."""
        flags = {"out": absolute(path), "figures": None if figures is None else absolute(figures)}
        self._binary.call("report", self._name, flags=flags)
        return Path(absolute(path))
