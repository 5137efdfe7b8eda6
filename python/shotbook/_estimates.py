"""Results, as the binary reports them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from ._binary import Json
from ._errors import require

if TYPE_CHECKING:
    import pandas

SHOWN_ROWS = 20
SHOWN_CHARACTERS = 100


@dataclass(frozen=True)
class Estimate:
    """An expectation value with its 95% interval. `value` is None where there is no data."""

    observable: str
    value: float | None
    stderr: float | None
    ci: tuple[float, float]
    shots: int
    coefficient: float = 1.0
    """The weight of `observable`, which the numbers above include."""
    unmeasured_terms: int = 0
    """Of a sum: the terms that no shot measured. The interval allows for them."""
    warning: str | None = None
    """Why `value` may be far off though `stderr` is small, or why there is none."""
    fit: str | None = None
    """If `value` is extrapolated to zero noise, the curve behind it."""
    raw: "Mapping[float, Estimate]" = field(default_factory=dict, hash=False)
    """If it is, the estimate at each noise factor."""

    @staticmethod
    def _of(json: Json) -> "Estimate":
        low, high = json["ci"]
        extrapolation = json.get("extrapolation") or {"fit": None, "raw": []}
        names = {"observable": json["observable"], "coefficient": json.get("coefficient", 1.0)}
        return Estimate(
            json["observable"],
            json["value"],
            json["stderr"],
            (low, high),
            json["shots"],
            json.get("coefficient", 1.0),
            (json.get("terms") or {}).get("unmeasured", 0),
            json.get("warning"),
            extrapolation["fit"],
            {it["factor"]: Estimate._of(names | it) for it in extrapolation["raw"]},
        )

    def _repr_html_(self) -> str:
        return Estimates([self])._repr_html_()

    def _cells(self) -> list[str]:
        weight = "" if self.coefficient == 1 else f"{self.coefficient:g} "
        gaps = f" ({self.unmeasured_terms} terms unmeasured)" if self.unmeasured_terms else ""
        value = "no data" if self.value is None else number(self.value)
        if self.raw and (lowest := self.raw[min(self.raw)].value) is not None:
            value += f" (raw {number(lowest)})"
        return [
            weight + self.observable + gaps,
            f"{value} ({self.warning})" if self.warning else value,
            "" if self.stderr is None else number(self.stderr).removeprefix("+"),
            f"[{number(self.ci[0])}, {number(self.ci[1])}]",
            f"{self.shots:,}",
        ]


class Estimates(tuple[Estimate, ...]):
    """Estimates in the order asked for."""

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each, with NaN where there is no data, and a `warning` if any has one."""
        rows = [(e.observable, e.coefficient, e.value, e.stderr, *e.ci, e.shots) for e in self]
        columns = ["observable", "coefficient", "value", "stderr", "ci_low", "ci_high", "shots"]
        frame = require("pandas", "pandas").DataFrame(rows, columns=columns)
        if factors := sorted({factor for estimate in self for factor in estimate.raw}):
            frame["fit"] = [estimate.fit for estimate in self]
        for factor in factors:
            raws = [estimate.raw.get(factor) for estimate in self]
            frame[f"raw_{factor:g}"] = [raw and raw.value for raw in raws]
            frame[f"raw_{factor:g}_stderr"] = [raw and raw.stderr for raw in raws]
        if any(estimate.warning for estimate in self):
            frame["warning"] = [estimate.warning for estimate in self]
        return frame.astype({"value": float, "stderr": float})

    def _repr_html_(self) -> str:
        head = ["Observable", "Value", "Standard error", "95% interval", "Shots"]
        return table(head, (estimate._cells() for estimate in self[:SHOWN_ROWS]), len(self))


@dataclass(frozen=True)
class Entropy:
    """The Renyi-2 entropy of some qubits, in bits, and their purity."""

    qubits: tuple[int, ...]
    value: float | None
    ci: tuple[float, float]
    purity: float | None
    purity_ci: tuple[float, float]


def table(head: Sequence[str], rows: Iterable[Sequence[str]], total: int) -> str:
    """HTML without colours of its own, so that it follows the notebook's theme."""
    if not total:
        return ""

    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{shown(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    rest = f"<p>and {total - SHOWN_ROWS:,} more</p>" if total > SHOWN_ROWS else ""
    return (
        '<table class="tex2jax_ignore mathjax_ignore" style="font-variant-numeric:tabular-nums">'
        f"<thead>{row('th', head)}</thead><tbody>{body}</tbody></table>{rest}"
    )


def shown(text: str) -> str:
    return escape(text if len(text) <= SHOWN_CHARACTERS else text[: SHOWN_CHARACTERS - 1] + "…")


def number(value: float) -> str:
    return f"{value:+.4f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:+.2e}"
