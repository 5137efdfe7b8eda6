"""Python's arguments as one run of an experiment file, with the files that it names."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _from_qiskit, _noise, _objects
from ._binary import Json, absolute, as_json, write_json
from ._errors import BadInput
from ._exported import Exported, Wires
from ._objects import Files
from ._questions import Observable, Questions, as_sum
from ._scratch import EXPERIMENT, scratch_folder

# Keys that stand at the top of an experiment file, and not in a run.
EXPERIMENT_KEYS = ("experiment_name", "phase", "provenance", "metadata")
# Keys whose text may name a file.
FILE_KEYS = ("noise", "initial_state", "parameters", "sweep", "hamiltonian", "entropies")
# Keys that change no shots, so that a change in them must not change the slug.
LABEL_KEYS = ("name", "tags", "estimator", "expect", "assert", "entropies", "fidelity")
QUESTION_KEYS = ("observables", "hamiltonian", "sums", "pauli_order")


@dataclass
class Entry:
    circuit: Exported
    keys: Json
    """Those of the run, but for its `circuit`."""
    top: Json
    """Those of the experiment."""
    files: Files

    @staticmethod
    def of(source: object, options: Json) -> "Entry":
        """`source` is any circuit or a state, and `options` are keys that may hold objects."""
        keys = {key: with_path(key, value) for key, value in present(options).items()}
        top = {key: options[key] for key in EXPERIMENT_KEYS if keys.pop(key, None) is not None}
        entry = Entry(circuit_of(source, keys), keys, top, Files())
        entry._take_objects()
        return entry

    def questions(self, asked: Sequence[Observable]) -> Questions:
        if self.circuit.wires.width is None:
            # Only the command knows this circuit's width, and holds it against `num_qubits`.
            operators: list[Any] = [*filter(_from_qiskit.is_qiskit, asked)]
            for width in (it.num_qubits for it in operators if hasattr(it, "num_qubits")):
                if self.keys.setdefault("num_qubits", width) != width:
                    raise BadInput(
                        "the operators and the circuit must have the same number of qubits"
                    )
        return Questions.of(asked, self.circuit.wires)

    @contextmanager
    def scratch(self) -> Iterator[tuple[Path, str]]:
        """A folder with its files, and the name by which its circuit is found from there."""
        with scratch_folder(self.files) as scratch:
            if not self.circuit.qasm:
                yield scratch, self.circuit.name
                return
            file = scratch / f"{self._stem()}.qasm"
            file.write_text(self.circuit.header + self.circuit.qasm, encoding="utf-8")
            yield scratch, file.name

    @contextmanager
    def experiment(self, runs: Iterable[Json] = ({},)) -> Iterator[Path]:
        """A scratch file in which it stands once with the further keys of each of `runs`."""
        with self.scratch() as (scratch, circuit):
            keys = self.keys | present({"circuit": circuit or None})
            yield write_json(scratch / EXPERIMENT, self.top | {"runs": [keys | it for it in runs]})

    def _take_objects(self) -> None:
        keys, wires = self.keys, self.circuit.wires
        if isinstance(keys.get("noise"), int | float):
            raise BadInput(
                '`noise` is no number: name a profile such as "depol_low", or give a model'
            )
        if isinstance(keys.get("sweep"), Mapping):
            keys["sweep"] = by_names(keys["sweep"])
        if isinstance(keys.get("sums"), Mapping):
            keys["sums"] = {name: terms_of(it, wires) for name, it in keys["sums"].items()}
        if "hamiltonian" in keys and _objects.library_of(keys["hamiltonian"]):
            keys["hamiltonian"] = as_sum(keys["hamiltonian"], wires)
        if _objects.is_state(state := keys.get("initial_state")):
            keys["initial_state"] = self.files.add("state", ".npy", _objects.as_npy(state))
        if (targets := keys.get("fidelity")) is not None:
            is_list = isinstance(targets, list | tuple) and not _objects.is_state(targets)
            keys["fidelity"] = [*map(self.files.add_target, targets if is_list else [targets])]
        if (noise := keys.get("noise")) is not None:
            if isinstance(noise, Mapping) and "device" in noise:
                noise = {**noise, "device": with_path("noise", noise["device"])}
            width = wires.width if not wires.physical else len(wires.physical)
            width = width or keys.get("num_qubits")
            keys["noise"] = _noise.as_key(noise, self.circuit, width, self.files)

    def _stem(self) -> str:
        """A file name, and so a slug, that differs between plans: notebooks change theirs often."""
        keys, circuit = self.keys, self.circuit
        asks_for_shots = is_tailored(keys) or "precision" in keys
        ignored = LABEL_KEYS if asks_for_shots else LABEL_KEYS + QUESTION_KEYS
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


def circuit_of(source: object, keys: Json) -> Exported:
    """It takes the `parameters` that it binds out of the keys."""
    if isinstance(source, Exported):
        return source
    if isinstance(source, str | os.PathLike):
        return _objects.named_or_written(source)
    if _objects.is_state(source):
        if "initial_state" in keys:
            raise BadInput("with an `initial_state`, the first argument is a circuit")
        keys["initial_state"] = source
        return Exported("", "", Wires(None))
    values = keys.pop("parameters", None)
    if values is None or "study" not in keys or not _from_qiskit.is_qiskit(source):
        exported = _objects.export(source, values)
        if exported.inputs and "sweep" not in keys:
            name = next(iter(exported.inputs))
            raise BadInput(f"`{name}` has no value: give the circuit's `parameters`, or a `sweep`")
        return exported
    # A study records each point's values, so the command must be the one to bind them.
    keys["parameters"] = _from_qiskit.values_by_name(source, values)
    return _objects.export(source)


def by_names(sweep: Mapping[Any, Any]) -> Json:
    """A sweep whose keys are text at every depth. Qiskit's parameters become their names."""

    def inside(value: object) -> object:
        if isinstance(value, list | tuple) and any(isinstance(it, Mapping) for it in value):
            return [inside(item) for item in value]
        return by_names(value) if isinstance(value, Mapping) else value

    return {str(name): inside(value) for name, value in sweep.items()}


def terms_of(total: Any, wires: Wires) -> object:
    """One of a run's `sums` as an experiment file has it."""
    if isinstance(total, Mapping) or _objects.library_of(total):
        return as_sum(total, wires)
    return with_path("hamiltonian", total)


def question_keys(questions: Questions, tailored: bool) -> Json:
    """A run has one Hamiltonian. Tailored bases must suit the terms of the other sums too."""
    sums = questions.sums
    others = [term for terms in sums[1:] for term in terms] if tailored else []
    observables = [*questions.singles, *others]
    return present({"observables": observables or None, "hamiltonian": sums[0] if sums else None})


def is_tailored(keys: Json) -> bool:
    """Whether the bases depend on what is asked."""
    return implies_scheme(keys) or str(keys.get("scheme")).lower() in ("tailored", "optimized")


def implies_scheme(keys: Json) -> bool:
    """Whether a key asks for tailored or optimized bases by itself."""
    return bool(keys.keys() & {"tailoring", "prior", "max_settings"} or keys.get("entangling"))


def with_path(key: str, value: object) -> object:
    """The command would look for a file beside the experiment, and the caller means from here."""
    if isinstance(value, os.PathLike):
        return absolute(value)
    if key in FILE_KEYS and isinstance(value, str) and re.search(r"[./\\]", value):
        return absolute(value)
    return value


def present(keys: Json) -> Json:
    return {key: value for key, value in keys.items() if value is not None}
