"""`shotbook.run`: an experiment file goes to the command as it is, and a circuit in a new one."""

import os
import platform
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from ._binary import Binary, Json, StrPath, absolute
from ._dataset import Dataset
from ._entry import Entry, is_tailored, present, question_keys, with_path
from ._errors import BadInput, Error
from ._estimates import SHOWN_ROWS, Estimate, Estimates, shown, table
from ._objects import library_of
from ._questions import Observable, Questions, listed
from ._study import Study, place

CIRCUIT_SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".openqasm", ".qpy")
EXPERIMENT_SUFFIXES = (".yml", ".yaml", ".json")
# Flags of `run` that an experiment file has no key for.
COMMAND_FLAGS = ("wait", "force_new_calibration", "calibration_max_age_hours")


@dataclass(frozen=True)
class Run:
    """One run of an experiment, or one point of a sweep."""

    name: str
    status: Literal["generated", "replayed", "awaiting_approval", "failed"]
    slug: str | None
    version: int | None
    estimates: Estimates
    """As asked for now. A replayed dataset's own are those of its first run."""
    parameters: Mapping[str, float]
    """The values of a sweep's point."""
    error: str | None
    request: str | None
    """The ID of the request that awaits approval."""
    _binary: Binary = field(repr=False, compare=False)
    _study: str | None = field(default=None, repr=False, compare=False)

    @cached_property
    def dataset(self) -> Dataset:
        if self.version is None:
            raise Error(f"{self.name} has no dataset: {self.error or self.status}")
        return Dataset(self._binary, f"{self.slug}@{self.version}")

    def _repr_html_(self) -> str:
        stored = "" if self.version is None else f"@{self.version}"
        return (
            f"<div><p><strong>{shown(self.slug or self.name)}{stored}</strong> · "
            f"{shown(self.status)} {shown(self.error or '')}</p>"
            f"{self.estimates._repr_html_()}</div>"
        )


class Result(tuple[Run, ...]):
    """The runs, in order. Where there is just one, its main fields are here too."""

    @property
    def dataset(self) -> Dataset:
        return self._only.dataset

    @property
    def estimates(self) -> Estimates:
        return self._only.estimates

    @property
    def status(self) -> str:
        return self._only.status

    @property
    def study(self) -> Study:
        """The study that the runs are points of, as it is now."""
        names = {run._study for run in self if run._study}
        if len(names) != 1:
            raise BadInput(f"these runs are points of {len(names)} studies, and not of one")
        return Study(self[0]._binary, names.pop())

    @property
    def _only(self) -> Run:
        if len(self) != 1:
            raise BadInput(f"there are {len(self)} runs: choose one, as in `result[0]`")
        return self[0]

    def _repr_html_(self) -> str:
        if len(self) == 1:
            return self[0]._repr_html_()
        rows = (
            [
                run.name,
                place(run.parameters),
                run.status,
                run.slug or "",
            ]
            for run in self[:SHOWN_ROWS]
        )
        return table(["Run", "Point", "Status", "Dataset"], rows, len(self))


def run(
    source: Any,
    observables: Observable | Iterable[Observable] | None = None,
    *,
    shots: int | None = None,
    seed: int | Literal["auto"] | None = None,
    slug: str | None = None,
    parameters: Mapping[Any, float | str] | Iterable[float] | StrPath | None = None,
    force: bool = False,
    data_dir: StrPath | None = None,
    nats: str | None = None,
    token: str | None = None,
    settings: Mapping[str, object] | None = None,
    **options: Any,
) -> Result:
    """Draws the shots, or replays them if they are stored.

    `source` is a circuit of Qiskit, PennyLane or Cirq, a state, OpenQASM text, an OpenQASM or QPY
    file, a built-in circuit's name, or an experiment file. `options` are further keys of a run,
    such as `noise`, `scheme` or `sweep`.
    For an experiment file they are flags of `shotbook run`, and replace the file's values.
    """
    asked = listed(observables)
    libraries = map(library_of, [source, *asked])
    binary = with_software(Binary.configured(data_dir, nats, token, settings), libraries)
    flags: Json = {"force": force, **{name: options.pop(name, None) for name in COMMAND_FLAGS}}
    if is_experiment(source):
        if asked:
            raise BadInput("an experiment file names its observables: ask its datasets for others")
        if isinstance(parameters, Mapping):
            flags["param"] = [f"{name}={value}" for name, value in parameters.items()]
        elif parameters is not None:
            raise BadInput("for an experiment file, `parameters` is a dict of numbers by name")
        if isinstance(options.get("zne"), list | tuple):
            options["zne"] = ",".join(map(str, options["zne"]))
        flags |= {key: with_path(key, value) for key, value in options.items()}
        flags |= present({"shots": shots, "seed": seed, "slug": slug})
        return submit(binary, Path(absolute(source)), flags, None)

    options |= present(
        {"shots": shots, "random_seed": seed, "reference_slug": slug, "parameters": parameters}
    )
    entry = Entry.of(source, options)
    if asked and "hamiltonian" in entry.keys:
        raise BadInput("give the Hamiltonian as one of the observables, or `hamiltonian` alone")
    if not asked and "hamiltonian" not in entry.keys:
        asked = list(entry.circuit.observables)
    questions = entry.questions(asked)
    entry.keys |= question_keys(questions, is_tailored(entry.keys))
    with entry.experiment() as experiment:
        result = submit(binary, experiment, flags, experiment.parent)
    return Result(answer(it, questions, entry.keys) if asked else it for it in result)


def submit(binary: Binary, experiment: Path, flags: Json, scratch: Path | None) -> Result:
    def runs(output: Json) -> Result:
        kept = {it["batch"]: it.get("study") for it in output.get("sweeps", [])}
        return Result(
            Run(
                it["name"],
                it["status"],
                it["slug"],
                it["version"],
                Estimates(map(Estimate._of, it["estimates"])),
                it.get("parameters", {}),
                it["error"],
                it.get("approval", {}).get("request"),
                binary,
                kept.get(it.get("study")) or it.get("study"),
            )
            for it in output["runs"]
        )

    try:
        return runs(binary.call("run", str(experiment), flags=flags, scratch=scratch))
    except Error as error:
        if error.output:
            error.result = runs(error.output)
        raise


def is_experiment(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    name = os.fspath(source).lower()
    if name.endswith(EXPERIMENT_SUFFIXES):
        return "\n" not in name
    return os.path.isfile(source) and not name.endswith(CIRCUIT_SUFFIXES)


def answer(done: Run, questions: Questions, keys: Json) -> Run:
    """The run with one estimate for each question, in their order, and then those of its keys."""
    flags = {key: keys.get(key) for key in ("estimator", "pauli_order")}
    further = [done.dataset._ask([], terms, flags)[0] for terms in questions.sums[1:]]
    singles, own = len(questions.singles), question_keys(questions, is_tailored(keys))
    energy = len(own.get("observables", ()))
    rest = energy + ("hamiltonian" in own)
    asked = questions.in_order(done.estimates[:singles], [*done.estimates[energy:rest], *further])
    return replace(done, estimates=Estimates([*asked, *done.estimates[rest:]]))


def with_software(binary: Binary, libraries: Iterable[str | None]) -> Binary:
    versions = {"python": platform.python_version()}
    versions |= {name: sys.modules[name].__version__ for name in libraries if name}
    given = [item.strip() for item in binary.variables.get("SHOTBOOK_SOFTWARE", "").split(",")]
    kept = [item for item in given if item and item.partition("=")[0].strip() not in versions]
    return binary.set({"software": ",".join([*map("=".join, versions.items()), *kept])})
