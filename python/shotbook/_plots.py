"""A study's estimates on Matplotlib's axes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ._errors import BadInput, require
from ._estimates import Estimate

if TYPE_CHECKING:
    from ._study import Point

STEP = "step"
# With more points than this, intervals are a band and not bars.
MAX_BARS = 40


def plot(
    points: "Sequence[Point]", x: str | None, observables: Iterable[str] | None, ax: Any
) -> Any:
    places = [{**point.parameters, **point.cells} for point in points]
    counts = {name: len({it.get(name) for it in places}) for place in places for name in place}
    swept = [name for name in counts if any(name in point.parameters for point in points)]
    x = x or (STEP if STEP in counts else max(swept, key=counts.__getitem__, default=None))
    if x not in counts:
        raise BadInput(f"these points have no `{x}`: choose one of {', '.join(counts) or 'none'}")
    # An optimiser changes every parameter at each step, and is one line all the same.
    others = [name for name in swept if name != x and counts[name] > 1 and STEP not in counts]
    if counts[x] == len(points):
        others = []
    wanted = (
        None
        if observables is None
        else {observables}
        if isinstance(observables, str)
        else {*observables}
    )

    lines: dict[str, list[tuple[Any, Estimate]]] = defaultdict(list)
    for point, place in zip(points, places, strict=True):
        where = [f"{name} = {place[name]:.4g}" for name in others if name in place]
        for estimate in point.estimates:
            if (
                x in place
                and estimate.value is not None
                and (wanted is None or estimate.observable in wanted)
            ):
                lines[", ".join([estimate.observable, *where])].append((place[x], estimate))
    if not lines:
        raise BadInput("these points have no such estimates to draw")

    ax = ax or require("matplotlib.pyplot", "plots").subplots()[1]
    handles = [draw(ax, sorted(line, key=lambda it: it[0])) for line in lines.values()]
    ax.set_xlabel(plain(x))
    ax.set_ylabel("estimate, with its 95% interval")
    ax.legend(handles, [*map(plain, lines)], frameon=False)
    return ax


def draw(ax: Any, line: list[tuple[Any, Estimate]]) -> Any:
    xs, has_bars = [x for x, _ in line], len(line) <= MAX_BARS
    lows, highs = zip(*(estimate.ci for _, estimate in line), strict=True)
    (curve,) = ax.plot(
        xs, [it.value for _, it in line], marker="o" if has_bars else "", markersize=3
    )
    if has_bars:
        ax.vlines(xs, lows, highs, color=curve.get_color())
    else:
        ax.fill_between(xs, lows, highs, color=curve.get_color(), alpha=0.25, linewidth=0)
    return curve


def plain(text: str) -> str:
    """Matplotlib would read what stands between two dollars as a formula."""
    return text.replace("$", r"\$")
