"""One version of a study: a sweep, or the steps of an optimiser."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _plots
from ._binary import Binary, Json, write_json
from ._dataset import Dataset, Estimator, Fit, PauliOrder
from ._errors import require
from ._estimates import SHOWN_ROWS, Estimate, Estimates, shown, table
from ._exported import Wires
from ._objects import Files
from ._questions import Observable, Questions, as_sum, listed
from ._scratch import scratch_folder
from ._version import Version

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Point:
    """One run of a study, with what has been estimated there."""

    name: str
    """Its dataset, as `slug@version`."""
    parameters: Mapping[str, float]
    cells: Mapping[str, float | str]
    """What describes it and sets nothing, such as `step` and `loss`."""
    estimates: Estimates
    _binary: Binary = field(repr=False, compare=False)

    @cached_property
    def dataset(self) -> Dataset:
        return Dataset(self._binary, self.name)


class Points(tuple[Point, ...]):
    """The points of a study, in their order."""

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each point and estimate."""
        frame = Estimates(it for point in self for it in point.estimates).to_pandas()
        rows = [point for point in self for _ in point.estimates]
        frame["dataset"] = [point.name for point in rows]
        own = require("pandas", "pandas").DataFrame([{**it.parameters, **it.cells} for it in rows])
        joined: pandas.DataFrame = own.join(frame, lsuffix="_")
        return joined

    def plot(
        self, x: str | None = None, *, observables: Iterable[str] | None = None, ax: Any = None
    ) -> Any:
        """Draws each estimate with its interval against `x`, and gives Matplotlib's axes.

        `x` is a parameter or a cell: by default the step, or else the parameter with the most
        values. Each combination of the other parameters has a line of its own.
        """
        return _plots.plot(self, x, observables, ax)

    def _repr_html_(self) -> str:
        rows = [(point, estimate) for point in self for estimate in point.estimates]
        head = ["Point", "Observable", "Value", "Standard error", "95% interval", "Shots"]
        cells = ([place(point.parameters), *it._cells()] for point, it in rows[:SHOWN_ROWS])
        return table(head, cells, len(rows))


class Study(Version):
    """A verified version of a study, from `shotbook.open` or a sweep: a list of points."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of its points' parameters."""
        return tuple(self.manifest["study"]["parameters"])

    @cached_property
    def points(self) -> Points:
        """With the estimates of the runs that made them."""
        return self._points(self.manifest["points"])

    def to_pandas(self) -> "pandas.DataFrame":
        """Those estimates, with a row for each point and estimate."""
        return self.points.to_pandas()

    def plot(
        self, x: str | None = None, *, observables: Iterable[str] | None = None, ax: Any = None
    ) -> Any:
        """Draws those estimates, as `Points.plot` does."""
        return self.points.plot(x, observables=observables, ax=ax)

    def estimate(
        self,
        observables: Observable | Iterable[Observable] | None = None,
        *,
        sums: Mapping[str, Observable] | None = None,
        entropies: Iterable[Iterable[int]] = (),
        fidelity: Any = None,
        estimator: Estimator | None = None,
        pauli_order: PauliOrder | None = None,
        mitigation: bool = True,
        simultaneous: bool = False,
        fit: Fit | None = None,
    ) -> Points:
        """New estimates at every point, in the order of the arguments.

        Among `observables`, the first with several terms is called `energy`, and the next `sum 2`.
        `sums` have names of your own, and `entropies` are those of these subsystems.
        """
        width = int(self.manifest["study"]["num_qubits"])
        physical = self[0].dataset.physical_qubits if observables is not None or sums else ()
        wires = Wires(None if physical else width, physical)
        questions = Questions.of(listed(observables), wires)
        named = {f"sum {k}": terms for k, terms in enumerate(questions.sums[1:], start=2)}
        named |= {name: as_sum(observable, wires) for name, observable in (sums or {}).items()}
        files = Files()
        flags: Json = {
            "fidelity": files.add_target(fidelity),
            "estimator": estimator,
            "pauli_order": pauli_order,
            "no_mitigation": not mitigation,
            "simultaneous": simultaneous,
            "fit": fit,
        }
        with scratch_folder(files) as scratch:
            if files:
                flags["fidelity"] = scratch / flags["fidelity"]

            def written(file: str, terms: list[Json]) -> object:
                pairs = [[term["pauli"], term["coefficient"]] for term in terms]
                return write_json(scratch / file, pairs)

            if questions.singles:
                flags["observables"] = write_json(scratch / "observables.json", questions.singles)
            if questions.sums:
                flags["hamiltonian"] = written("energy.json", questions.sums[0])
            flags["sum"] = [
                f"{name}={written(f'sum-{k}.json', named[name])}" for k, name in enumerate(named)
            ]
            if subsystems := [[str(qubit) for qubit in qubits] for qubits in entropies]:
                lines = "".join(f"{len(qubits)} {' '.join(qubits)}\n" for qubits in subsystems)
                flags["entropies"] = scratch / "qubits.txt"
                flags["entropies"].write_text(f"{width}\n{lines}")
            output = self._binary.call("estimate", self._name, flags=flags, scratch=scratch)
        return self._points([it | {"estimates": answers(it, questions)} for it in output["points"]])

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __getitem__(self, index: int) -> Point:
        return self.points[index]

    def __repr__(self) -> str:
        return f"<shotbook.Study {self.slug}@{self.version}: {len(self):,} points>"

    def _repr_html_(self) -> str:
        return (
            f"<div><p><strong>{shown(self.slug)}@{self.version}</strong> · {len(self):,} points</p>"
            f"{self.points._repr_html_()}</div>"
        )

    def _points(self, points: Sequence[Json]) -> Points:
        return Points(
            Point(
                it["dataset"],
                {
                    name: it["parameters"][name]
                    for name in self.parameters
                    if name in it["parameters"]
                },
                {name: number_or_text(cell) for name, cell in it.get("cells", {}).items()},
                Estimates(map(Estimate._of, it["estimates"])),
                self._binary,
            )
            for it in points
        )


def answers(point: Json, questions: Questions) -> list[Json]:
    """All that the binary has answered at a point, as estimates in the order asked for."""
    entropies = [
        it
        | {
            "observable": " ".join(map(str, ["entropy", *it["qubits"]])),
            "stderr": None,
            "shots": point["entropy_shots"],
        }
        for it in point["entropies"]
    ]
    fidelity = [point["fidelity"]] if point["fidelity"] else []
    return [*questions.in_order_of(point["estimates"]), *entropies, *fidelity]


def place(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.4g}" for name, value in parameters.items())


def number_or_text(cell: str) -> Any:
    try:
        return float(cell)
    except ValueError:
        return cell
