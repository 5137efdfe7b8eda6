"""`shotbook.search`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._binary import CLEARED, Binary, Json, StrPath
from ._errors import require
from ._estimates import SHOWN_ROWS, table
from ._store import open as open_stored

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Hit:
    """A dataset or a study that was found."""

    name: str
    """As `slug@version`."""
    title: str
    facets: Mapping[str, list[str]]
    """Such as `backend`, `author` and `state`."""
    numbers: Mapping[str, float]
    """Such as `qubits` and `shots`."""
    _place: Json = field(repr=False, compare=False)

    def open(self) -> Any:
        """The `Dataset` or the `Study`, from where it was found."""
        return open_stored(self.name, **self._place)


class Hits(tuple[Hit, ...]):
    """One page of what was found, the best first."""

    total: int
    """How many there are on all pages."""

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each."""
        rows = [
            {"name": hit.name, "title": hit.title, **hit.numbers}
            | {name: ", ".join(values) for name, values in hit.facets.items()}
            for hit in self
        ]
        return require("pandas", "pandas").DataFrame(rows)

    def _repr_html_(self) -> str:
        rows = ([hit.name, hit.title] for hit in self[:SHOWN_ROWS])
        return table(["Dataset", "Title"], rows, self.total)


def search(
    words: str = "",
    *,
    data_dir: StrPath | None = None,
    nats: str | None = None,
    remote: str | None = None,
    token: str | None = None,
    settings: Mapping[str, object] | None = None,
    **conditions: Any,
) -> Hits:
    """What has all the `words`, and meets `conditions` such as `qubits="2..8"` or `tag=["vqe"]`.

    Those are the flags of `shotbook search`, `limit` and `offset` too. The place is as for `open`.
    """
    binary = Binary.configured(data_dir, nats, token, settings)
    if remote is not None:
        binary = binary.set({"token": CLEARED, "remote_token": token})
    found = binary.call("search", *words.split(), flags={"remote": remote, **conditions})
    place = {
        "data_dir": data_dir,
        "nats": nats,
        "remote": remote,
        "token": token,
        "settings": settings,
    }
    hits = Hits(
        Hit(it["name"], it["title"], it["facets"], it["numbers"], place) for it in found["datasets"]
    )
    hits.total = found["total"]
    return hits
