"""`shotbook.run`: an experiment file goes to the binary as it is, and a circuit in a new one."""

import hashlib
import os
import platform
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _from_qiskit
from ._binary import Binary, Json, StrPath, absolute, as_json, scratch_folder, write_json
from ._dataset import Dataset
from ._errors import BadInput, Error
from ._estimates import SHOWN_ROWS, Estimate, Estimates, shown, table
from ._questions import Observable, Questions, as_sum, listed
from ._study import Study, place

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

CIRCUIT_SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".openqasm")
EXPERIMENT_SUFFIXES = (".yml", ".yaml", ".json")
# Keys that stand at the top of an experiment file, and not in a run.
EXPERIMENT_KEYS = ("experiment_name", "phase", "provenance", "metadata")
# Keys whose text may name a file.
FILE_KEYS = ("noise", "initial_state", "parameters", "sweep", "hamiltonian", "entropies")
# Keys that change no shots, so that a change in them must not change the slug.
LABEL_KEYS = ("name", "tags", "estimator", "expect", "assert", "entropies", "fidelity")
QUESTION_KEYS = ("observables", "hamiltonian", "sums", "pauli_order")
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
    source: "QuantumCircuit | StrPath",
    observables: Observable | Iterable[Observable] | None = None,
    *,
    shots: int | None = None,
    seed: int | None = None,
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

    `source` is a Qiskit circuit, OpenQASM text or a file of it, a built-in circuit's name, or an
    experiment file. `options` are further keys of a run, such as `noise`, `scheme` or `sweep`.
    For an experiment file they are flags of `shotbook run`, and replace the file's values.
    """
    asked = listed(observables)
    binary = with_software(Binary.configured(data_dir, nats, token, settings), [source, *asked])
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

    top = {key: options.pop(key) for key in EXPERIMENT_KEYS if key in options}
    options |= present(
        {"shots": shots, "random_seed": seed, "reference_slug": slug, "parameters": parameters}
    )
    keys: Json = {key: with_path(key, value) for key, value in present(options).items()}
    circuit = circuit_of(source, keys)
    if isinstance(keys.get("sweep"), Mapping):
        keys["sweep"] = by_names(keys["sweep"])
    if isinstance(keys.get("sums"), Mapping):
        keys["sums"] = {name: terms_of(it, circuit.wires) for name, it in keys["sums"].items()}
    questions = Questions.of(asked, circuit.wires)
    if circuit.wires.width is None:
        # Only the binary knows this circuit's width, and holds it against `num_qubits`.
        for width in (it.num_qubits for it in asked if hasattr(it, "num_qubits")):
            if keys.setdefault("num_qubits", width) != width:
                raise BadInput("the operators and the circuit must have the same number of qubits")
    if asked and "hamiltonian" in keys:
        raise BadInput("give the Hamiltonian as one of the observables, or `hamiltonian` alone")
    keys |= question_keys(questions, is_tailored(keys))

    with scratch_folder() as scratch:
        if circuit.qasm:
            file = scratch / f"{stem(circuit, keys)}.qasm"
            file.write_text(circuit.header + circuit.qasm, encoding="utf-8")
            keys["circuit"] = file.name
        else:
            keys["circuit"] = circuit.name
        experiment = write_json(scratch / "python.json", {**top, "runs": [keys]})
        result = submit(binary, experiment, flags, scratch)
    return Result(answer(it, questions, keys) if asked else it for it in result)


def by_names(sweep: Mapping[Any, Any]) -> Json:
    """A sweep whose keys are text at every depth. Qiskit's parameters become their names."""

    def inside(value: object) -> object:
        if isinstance(value, list | tuple) and any(isinstance(it, Mapping) for it in value):
            return [inside(item) for item in value]
        return by_names(value) if isinstance(value, Mapping) else value

    return {str(name): inside(value) for name, value in sweep.items()}


def terms_of(total: Any, wires: _from_qiskit.Wires) -> object:
    """One of a run's `sums` as an experiment file has it."""
    if isinstance(total, Mapping) or _from_qiskit.is_qiskit(total):
        return as_sum(total, wires)
    return with_path("hamiltonian", total)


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


def circuit_of(source: object, keys: Json) -> _from_qiskit.Exported:
    """A circuit that the binary can find by its name has no `qasm`."""
    if _from_qiskit.is_qiskit(source):
        values = keys.pop("parameters", None)
        if values is None or "study" not in keys:
            return _from_qiskit.export(source, values)
        # A study records each point's values, so the binary must be the one to bind them.
        keys["parameters"] = _from_qiskit.values_by_name(source, values)
        return _from_qiskit.export(source, None)
    if not isinstance(source, str | os.PathLike):
        raise BadInput(
            f"expected a Qiskit circuit, OpenQASM text or a path, found a {type(source).__name__}"
        )
    text, unknown = os.fspath(source), _from_qiskit.Wires(None)
    if isinstance(source, str) and re.search(r"[;\n]", text) and not os.path.isfile(text):
        return _from_qiskit.Exported("circuit", text, unknown)
    is_file = not isinstance(source, str) or re.search(r"[./\\]", text)
    return _from_qiskit.Exported(absolute(text) if is_file else text, "", unknown)


def question_keys(questions: Questions, tailored: bool) -> Json:
    """A run has one Hamiltonian. Tailored bases must suit the terms of the other sums too."""
    sums = questions.sums
    others = [term for terms in sums[1:] for term in terms] if tailored else []
    observables = [*questions.singles, *others]
    return present({"observables": observables or None, "hamiltonian": sums[0] if sums else None})


def answer(done: Run, questions: Questions, keys: Json) -> Run:
    """The run with one estimate for each question, in their order, and then those of its keys."""
    flags = {key: keys.get(key) for key in ("estimator", "pauli_order")}
    further = [done.dataset._ask([], terms, flags)[0] for terms in questions.sums[1:]]
    singles, own = len(questions.singles), question_keys(questions, is_tailored(keys))
    energy = len(own.get("observables", ()))
    rest = energy + ("hamiltonian" in own)
    asked = questions.in_order(done.estimates[:singles], [*done.estimates[energy:rest], *further])
    return replace(done, estimates=Estimates([*asked, *done.estimates[rest:]]))


def stem(circuit: _from_qiskit.Exported, keys: Json) -> str:
    """A file name, and so a slug, that differs between plans: notebooks change theirs often."""
    ignored = LABEL_KEYS if is_tailored(keys) or "precision" in keys else LABEL_KEYS + QUESTION_KEYS
    if isinstance(keys.get("sweep"), Mapping):
        # By the names in the OpenQASM, so that the slug is the one that release 1 gave.
        sweep = {circuit.inputs.get(name, name): it for name, it in keys["sweep"].items()}
        keys = keys | {"sweep": sweep}
    if isinstance(keys.get("zne"), Mapping):
        keys = keys | {"zne": {key: it for key, it in keys["zne"].items() if key != "fit"}}
    plan = sorted((key, as_json(value)) for key, value in keys.items() if key not in ignored)
    digest = hashlib.sha256(as_json([circuit.qasm, plan]).encode()).hexdigest()
    name = re.sub(r"[^A-Za-z0-9_]+", "-", circuit.name).strip("-")[:30] or "circuit"
    return f"{name}-{digest[:10]}"


def is_tailored(keys: Json) -> bool:
    return "tailoring" in keys or str(keys.get("scheme")).lower() == "tailored"


def with_path(key: str, value: object) -> object:
    """The binary would look for a file beside the experiment, and the caller means from here."""
    if isinstance(value, os.PathLike):
        return absolute(value)
    if key in FILE_KEYS and isinstance(value, str) and re.search(r"[./\\]", value):
        return absolute(value)
    return value


def with_software(binary: Binary, inputs: list[object]) -> Binary:
    versions = {"python": platform.python_version()}
    if any(map(_from_qiskit.is_qiskit, inputs)):
        versions["qiskit"] = sys.modules["qiskit"].__version__
    given = [item.strip() for item in binary.variables.get("SHOTBOOK_SOFTWARE", "").split(",")]
    kept = [item for item in given if item and item.partition("=")[0].strip() not in versions]
    return binary.set({"software": ",".join([*map("=".join, versions.items()), *kept])})


def present(keys: Json) -> Json:
    return {key: value for key, value in keys.items() if value is not None}
