"""One version of a stored dataset."""

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _arrays
from ._binary import Binary, Json, absolute, native_errors, note, write_json
from ._errors import BadInput, Error, require
from ._estimates import Entropy, Estimate, Estimates, shown
from ._exported import Wires
from ._objects import Files
from ._questions import Observable, Questions, is_one, listed
from ._scratch import scratch_folder
from ._version import Version

if TYPE_CHECKING:
    import numpy
    import pandas
    import pyarrow
    from numpy.typing import NDArray

    from ._native import Shots

Estimator = Literal["matched", "inverse", "median-of-means"]
Fit = Literal["auto", "linear", "quadratic", "polynomial", "exponential"]
PauliOrder = Literal["shotbook", "qiskit"]

# Drawing reads every shot and simulates the circuit, and showing a value must not take long.
MAX_DRAWN_SHOTS = 200_000
MAX_DRAWN_QUBITS = 10
MAX_DRAWN_ESTIMATES = 20


class Dataset(Version):
    """A verified version of a dataset, from `shotbook.open` or a run. It stays that version."""

    @property
    def digest(self) -> str:
        """The hash that names the shots."""
        return str(self._shot_data["digest"])

    @property
    def num_qubits(self) -> int:
        return int(self._shot_data["num_qubits"])

    @property
    def num_shots(self) -> int:
        return int(self._shot_data["shots"])

    @property
    def physical_qubits(self) -> tuple[int, ...]:
        """For a transpiled circuit, the device's qubit behind each of the dataset's."""
        return tuple((self.manifest.get("circuit") or {}).get("physical_qubits") or ())

    @property
    def estimates(self) -> Estimates:
        """Those of the run that made it."""
        return Estimates(map(Estimate._of, self.manifest.get("findings", {}).get("estimates", [])))

    # Text and dicts can be iterated over too, but each is one observable.
    @overload
    def estimate(
        self,
        observables: Observable,
        *,
        estimator: Estimator | None = None,
        pauli_order: PauliOrder | None = None,
        mitigation: bool = True,
        simultaneous: bool = False,
        fit: Fit | None = None,
    ) -> Estimate: ...

    @overload
    def estimate(
        self,
        observables: Iterable[Observable] | None = None,
        *,
        estimator: Estimator | None = None,
        pauli_order: PauliOrder | None = None,
        mitigation: bool = True,
        simultaneous: bool = False,
        fit: Fit | None = None,
    ) -> Estimates: ...

    def estimate(
        self,
        observables: Observable | Iterable[Observable] | None = None,
        *,
        estimator: Estimator | None = None,
        pauli_order: PauliOrder | None = None,
        mitigation: bool = True,
        simultaneous: bool = False,
        fit: Fit | None = None,
    ) -> Estimate | Estimates:
        """An estimate for one observable, or for each of several; by default, those of its run.

        An operator or a dict with several terms is one observable: their sum. `pauli_order` is
        for text, since Qiskit's operators know their own.
        """
        flags: Json = {
            "estimator": estimator,
            "pauli_order": pauli_order,
            "no_mitigation": not mitigation,
            "simultaneous": simultaneous,
            "fit": fit,
        }
        if observables is None:
            return self._ask([], None, flags)
        physical = self.physical_qubits
        wires = Wires(None if physical else self.num_qubits, physical)
        questions = Questions.of(listed(observables), wires)
        singles, sums = questions.singles, questions.sums
        if simultaneous and len(sums) > 1:
            raise BadInput("simultaneous intervals can include one sum of terms, and no more")
        first = self._ask(singles, sums[0] if sums else None, flags) if questions.asked else ()
        totals = [*first[len(singles) :], *(self._ask([], terms, flags)[0] for terms in sums[1:])]
        answers = questions.in_order(first, totals)
        return answers[0] if is_one(observables) else answers

    def entropy(self, qubits: Iterable[int], *, mitigation: bool | None = None) -> Entropy:
        """The Renyi-2 entropy of a subsystem. `mitigation=True` corrects it for readout error."""
        # Programs written for release 1 keep their values.
        if mitigation is None and self.manifest.get("calibration"):
            note("this entropy is not corrected for readout error; `mitigation=True` corrects it")
        with scratch_folder() as scratch:
            # Huang's form, in which a subsystem of one qubit cannot be taken for a header.
            indices = [str(qubit) for qubit in qubits]
            file = scratch / "qubits.txt"
            file.write_text(f"{self.num_qubits}\n{len(indices)} {' '.join(indices)}\n")
            flags = {"entropies": file, "no_mitigation": not mitigation}
            output = self._binary.call("estimate", self._name, flags=flags, scratch=scratch)
        it = output["entropies"][0]
        ci, purity_ci = tuple(it["ci"]), tuple(it["purity_ci"])
        return Entropy(tuple(it["qubits"]), it["value"], ci, it["purity"], purity_ci)

    def fidelity(self, target: Any = "ideal") -> Estimate:
        """With the state of its own circuit or another, a vector, or a .qasm or .npy file."""
        files = Files()
        target = files.add_target(target)
        if not isinstance(target, str | os.PathLike):
            raise BadInput(
                f"expected a circuit, a state or a path, found a {type(target).__name__}"
            )
        with scratch_folder(files) as scratch:
            target = scratch / target if files else target
            flags = {"fidelity": absolute(target) if os.path.isfile(target) else os.fspath(target)}
            output = self._binary.call("estimate", self._name, flags=flags, scratch=scratch)
        return Estimate._of(output["fidelity"])

    def counts(self) -> dict[str, int]:
        """The values of its classical registers, keyed as in Qiskit."""
        return dict(self._binary.call("counts", self._name)["counts"])

    @overload
    def shots(self, format: Literal["arrow"] = "arrow") -> "pyarrow.Table": ...

    @overload
    def shots(self, format: Literal["pandas"]) -> "pandas.DataFrame": ...

    def shots(self, format: str = "arrow") -> Any:
        """A row for each shot. The leftmost character of its strings is qubit 0."""
        if format not in ("arrow", "pandas"):
            raise BadInput(f"unknown format `{format}`: expected `arrow` or `pandas`")
        parquet = require("pyarrow.parquet", format)
        if format == "pandas":
            require("pandas", format)
        factors = self._shot_data.get("noise_factors", ())
        if self._binary.is_at_home:
            table = _arrays.table(held_shots(self._binary, self._name, as_exported=False), factors)
        else:
            # A package is how checked bytes leave another process.
            with scratch_folder() as scratch:
                self._binary.call(
                    "pack", self._name, flags={"out": scratch / "package"}, quiet=True
                )
                table = parquet.read_table(scratch / "package/raw/shots.parquet")
        return table.to_pandas() if format == "pandas" else table

    def pennylane(self) -> "tuple[NDArray[numpy.int8], NDArray[numpy.int8]]":
        """`bits` and `recipes`, for `pennylane.ClassicalShadow`."""
        load = require("numpy", "numpy").load
        if self._binary.is_at_home:
            return _arrays.bits_and_recipes(held_shots(self._binary, self._name, as_exported=True))
        with scratch_folder() as scratch:
            self._binary.call("export", self._name, flags={"out": scratch / "shots.npz"})
            with load(scratch / "shots.npz") as arrays:
                return arrays["bits"], arrays["recipes"]

    def __repr__(self) -> str:
        return f"<shotbook.Dataset {self.slug}@{self.version}: {self._size}>"

    def _repr_html_(self) -> str:
        digest = f"<br><small>{shown(self.digest)}</small>" if "shot_data" in self.manifest else ""
        return (
            f"<div><p><strong>{shown(self.slug)}@{self.version}</strong> · {self._size}{digest}</p>"
            f"{self.estimates._repr_html_()}{self._figure}</div>"
        )

    @property
    def _size(self) -> str:
        if "shot_data" not in self.manifest:
            return "registered files"
        return f"{self.num_shots:,} shots of {self.num_qubits:,} qubit{'s'[: self.num_qubits - 1]}"

    @property
    def _shot_data(self) -> Json:
        if "shot_data" not in self.manifest:
            raise BadInput(f"{self.slug}@{self.version} holds registered files, and no shots")
        return dict(self.manifest["shot_data"])

    @cached_property
    def _figure(self) -> str:
        if not 0 < len(self.estimates) <= MAX_DRAWN_ESTIMATES:
            return ""
        if self.num_shots > MAX_DRAWN_SHOTS or self.num_qubits > MAX_DRAWN_QUBITS:
            return ""
        with scratch_folder() as scratch:
            flags = {"out": scratch / "report.html", "figures": scratch / "figures"}
            try:
                self._binary.call("report", self._name, flags=flags, quiet=True)
                svg = (scratch / "figures/estimates.svg").read_text(encoding="utf-8")
            except (Error, OSError):
                # The table above it has the same numbers.
                return ""
        return f'<div style="overflow-x:auto">{svg[svg.find("<svg") :]}</div>'

    def _ask(self, singles: Sequence[object], terms: list[Json] | None, flags: Json) -> Estimates:
        with scratch_folder() as scratch:
            if singles:
                flags = {**flags, "observables": write_json(scratch / "observables.json", singles)}
            if terms:
                pairs = [[term["pauli"], term["coefficient"]] for term in terms]
                flags = {**flags, "hamiltonian": write_json(scratch / "sum.json", pairs)}
            output = self._binary.call("estimate", self._name, flags=flags, scratch=scratch)
        return Estimates(map(Estimate._of, output["estimates"]))


def held_shots(binary: Binary, name: str, *, as_exported: bool) -> "Shots":
    """A dataset's checked shots: all of them, or those that `export` would write."""
    with native_errors():
        from ._native import stored_shots

        shots, notes = stored_shots(name, dict(binary.variables), as_exported)
    for text in notes:
        note(text)
    return shots
