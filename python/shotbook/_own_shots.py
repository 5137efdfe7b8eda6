"""Shots that users take themselves: the circuits to run, and the way back for their results."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _from_qiskit, _objects
from ._binary import Binary, Json, StrPath, absolute, as_json
from ._dataset import Dataset, PauliOrder
from ._entry import Entry, question_keys
from ._errors import BadInput
from ._questions import Observable, listed
from ._scratch import scratch_folder

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

# By these keys of its metadata, a circuit tells Shotbook what it is for. Qubit 0 is leftmost.
BASES, PREPARED = "shotbook_bases", "shotbook_prepared"


def measurement_pubs(
    circuit: "QuantumCircuit",
    observables: Observable | Iterable[Observable] | None = None,
    *,
    shots: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> "list[tuple[QuantumCircuit, None, int]]":
    """The circuits that `run` would measure, with their shots, as PUBs for any sampler.

    `options` are keys of a run, such as `scheme` or `shots_per_setting`. With `variant="v1"`, the
    circuits of a readout calibration come last. `import_shots` takes the sampler's result.
    """
    exported = _from_qiskit.export(circuit, None)
    if circuit.layout is not None:
        raise BadInput("this circuit is laid out on a device: transpile the PUBs' circuits instead")
    entry = Entry.of(exported, {"shots": shots, "random_seed": seed, **options})
    entry.keys |= question_keys(entry.questions(listed(observables)), tailored=True)
    with entry.experiment() as file:
        binary = Binary.configured(None, None, None, None)
        (run,) = binary.call("bases", str(file), scratch=file.parent, quiet=True)["runs"]
    body = circuit.remove_final_measurements(inplace=False)
    return [
        *((measuring(body, it["bases"]), None, it["shots"]) for it in run["settings"]),
        *((preparing(it["prepared"]), None, it["shots"]) for it in run["calibration"]),
    ]


def measuring(body: "QuantumCircuit", bases: str) -> "QuantumCircuit":
    from qiskit import QuantumCircuit

    # Without the body's own registers, the bits of the result are just the qubits.
    circuit = QuantumCircuit(body.num_qubits, metadata={BASES: bases})
    for step in body.data:
        circuit.append(step.operation, [body.find_bit(qubit).index for qubit in step.qubits])
    for qubit, basis in enumerate(bases):
        if basis == "Y":
            circuit.sdg(qubit)
        if basis != "Z":
            circuit.h(qubit)
    circuit.measure_all()
    return circuit


def preparing(state: str) -> "QuantumCircuit":
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(len(state), metadata={PREPARED: state})
    for qubit, bit in enumerate(state):
        if bit == "1":
            circuit.x(qubit)
    circuit.measure_all()
    return circuit


def import_shots(
    result: Any,
    *,
    slug: str | None = None,
    bases: str | Iterable[str] | None = None,
    circuit: Any = None,
    calibration: Any = None,
    bit_order: PauliOrder | None = None,
    force: bool = False,
    data_dir: StrPath | None = None,
    nats: str | None = None,
    token: str | None = None,
    settings: Mapping[str, object] | None = None,
    **flags: Any,
) -> Dataset:
    """Stores shots that were taken elsewhere.

    `result` and `calibration` are each a file, a sampler's `PrimitiveResult`, a Qiskit `Result`,
    counts, or a list of counts. `bases` has a setting for each circuit, and `circuit` prepares the
    state. `flags` are further ones of `shotbook import`, such as `pauli_order` or `qubits`.
    """
    binary = Binary.configured(data_dir, nats, token, settings)
    if any(_from_qiskit.is_qiskit(it) and isinstance(it, Mapping) for it in items_of(result)):
        flags.setdefault("format", "qiskit")
    with scratch_folder() as scratch:
        file = as_file(result, scratch / "result.json")
        if bases is not None and not isinstance(bases, str | os.PathLike):
            (scratch / "bases").write_text("\n".join(bases), encoding="utf-8")
            bases = str(scratch / "bases")
        if circuit is not None and not isinstance(circuit, str | os.PathLike):
            qasm = _objects.export(circuit).qasm
            circuit = scratch / "circuit.qasm"
            circuit.write_text(qasm, encoding="utf-8")
        flags |= {
            "slug": slug,
            "bases": bases,
            "circuit": circuit and absolute(circuit),
            "calibration": None
            if calibration is None
            else as_file(calibration, scratch / "calibration.json"),
            "bit_order": bit_order,
            "force": force,
        }
        if slug is None and file.parent == scratch:
            # So that importing it again changes nothing, and anything else is no conflict.
            given = [it.read_bytes() for it in sorted(scratch.iterdir())]
            said = repr(sorted((flags | {"force": None}).items())).replace(scratch.name, "")
            flags["slug"] = (
                f"imported-{hashlib.sha256(repr([given, said]).encode()).hexdigest()[:10]}"
            )
        stored = binary.call("import", str(file), flags=flags, scratch=scratch)["datasets"][-1]
    return Dataset(binary, f"{stored['slug']}@{stored['version']}")


def items_of(result: Any) -> list[Any]:
    return list(result) if isinstance(result, list | tuple) else [result]


def as_file(result: Any, path: Path) -> Path:
    """The user's own file, or else `path` with the result in a form that the command reads."""
    if isinstance(result, str | os.PathLike):
        return Path(absolute(result))
    if isinstance(result, Mapping | list | tuple):
        saved = result
    elif _from_qiskit.is_qiskit(result) and hasattr(result, "results"):
        saved = {
            "backend_name": result.backend_name,
            "results": [*map(of_experiment, result.results)],
        }
    elif _from_qiskit.is_qiskit(result) and isinstance(result, Iterable):
        saved = {"results": [circuit for pub in result for circuit in of_pub(pub)]}
    else:
        raise BadInput(
            "expected a file, a sampler's result, a Result or counts, "
            f"found a {type(result).__name__}"
        )
    path.write_text(as_json(saved), encoding="utf-8")
    return path


def of_experiment(experiment: Any) -> Json:
    whole = experiment.to_dict()
    data = {key: whole["data"].get(key) for key in ("counts", "memory")}
    return described(whole["header"]["memory_slots"], whole["header"].get("metadata"), data)


def of_pub(pub: Any) -> Iterable[Json]:
    """A circuit for each set of its parameters."""
    from numpy import ndindex

    if not hasattr(pub, "join_data"):
        raise BadInput("these are no shots: import a sampler's result, and not an estimator's")
    bits = pub.join_data()
    for index in ndindex(bits.shape):
        data = {"memory": bits.get_bitstrings(index)}
        yield described(bits.num_bits, pub.metadata.get("circuit_metadata"), data)


def described(width: int, metadata: Json | None, data: Json) -> Json:
    ours = {key: value for key, value in (metadata or {}).items() if key in (BASES, PREPARED)}
    return {"header": {"memory_slots": width, "metadata": ours}, "data": data}
