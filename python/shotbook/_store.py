"""Finding and removing what is stored."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._binary import CLEARED, Binary, StrPath
from ._dataset import Dataset
from ._errors import BadInput
from ._study import Study


def open(
    dataset: StrPath,
    *,
    data_dir: StrPath | None = None,
    nats: str | None = None,
    remote: str | None = None,
    token: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Any:
    """Verifies a `Dataset` or a `Study`, named by its slug, `slug@version`, ID or manifest's path.

    It is in the folder `data_dir`, on the cluster at `nats`, or else where the settings say. From
    the registry at `remote` it is first pulled into `data_dir`, by default a cache.
    """
    name = os.fspath(dataset)
    if remote is None:
        return opened(Binary.configured(data_dir, nats, token, settings), name)
    if nats:
        raise BadInput("give `remote` or `nats`, not both")
    binary = Binary.configured(data_dir or cache_for(remote), None, None, settings)
    # Without a cluster `token` stands in for `remote_token`, but it may be a cluster's secret.
    binary = binary.set({"token": CLEARED})
    pulled = binary.set({"remote_token": token}).call("pull", name, remote)["datasets"][0]
    return opened(binary, f"{pulled['slug']}@{pulled['version']}")


def remove(
    dataset: StrPath | Dataset | Study,
    *,
    undo: bool = False,
    data_dir: StrPath | None = None,
    nats: str | None = None,
    token: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> list[str]:
    """Removes an unpublished dataset or study without asking, or with `undo` brings it back.

    It gives the names of the versions, those of a study's points last.
    """
    if isinstance(dataset, Dataset | Study):
        binary, name = dataset._binary, dataset._name
    else:
        binary, name = Binary.configured(data_dir, nats, token, settings), os.fspath(dataset)
    output = binary.call("rm", name, flags={"yes": True, "undo": undo})
    moved = output["restored" if undo else "removed"]
    return [*moved["versions"], *moved["points"]]


def opened(binary: Binary, name: str) -> Dataset | Study:
    manifest = binary.call("show", name)
    return (Study if "study" in manifest else Dataset)(binary, name, manifest)


def cache_for(remote: str) -> Path:
    """A data folder for each registry, since two may give one slug to different datasets."""
    base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shotbook"
    base.mkdir(mode=0o700, parents=True, exist_ok=True)
    return base / hashlib.sha256(remote.rstrip("/").encode()).hexdigest()[:16]
