"""Qiskit's circuits as OpenQASM, and its operators as Pauli terms.

Terms are written with indices (`X0 Z2`), which mean the same in Qiskit's order and in ours.
Nothing here imports Qiskit before it has been given one of Qiskit's objects.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._errors import BadInput

# The binary's own limit for the coefficients in a Hamiltonian's file.
MAX_IMAGINARY = 1e-10


@dataclass(frozen=True)
class Wires:
    """How the qubits of an operator map to those of a dataset."""

    width: int | None
    """The width that an operator must have, where that is known."""
    physical: Sequence[int] = ()
    """For a transpiled circuit, the device's qubit behind each of the dataset's."""


@dataclass(frozen=True)
class Exported:
    name: str
    qasm: str
    wires: Wires
    inputs: Mapping[str, str] = field(default_factory=dict)
    """What each open parameter is called in `qasm`, where `θ[0]` and `t` are no names."""

    @property
    def header(self) -> str:
        """The comments that give the binary those names back."""
        renamed = {ours: theirs for theirs, ours in self.inputs.items() if ours != theirs}
        return "".join(f"// @input {it} = {' '.join(renamed[it].split())}\n" for it in renamed)


def is_qiskit(thing: object) -> bool:
    return any(kind.__module__.partition(".")[0] == "qiskit" for kind in type(thing).__mro__)


def export(circuit: Any, parameters: object) -> Exported:
    """Parameters without a value become `input`s, for a sweep."""
    from qiskit import QuantumCircuit, qasm3
    from qiskit.exceptions import QiskitError

    if not isinstance(circuit, QuantumCircuit):
        raise BadInput(f"expected a QuantumCircuit, found a {type(circuit).__name__}")
    # Qiskit numbers unnamed circuits as they are made, which must not change the slug.
    name = re.sub(r"-\d+(-\d+)*$", "", circuit.name)
    physical: list[int] = []
    try:
        if isinstance(parameters, Mapping):
            circuit = circuit.assign_parameters(dict(parameters))
        elif parameters is not None:
            circuit = circuit.assign_parameters(parameters)
        if circuit.layout is not None:
            circuit, physical = without_idle_ancillas(circuit)
        if "initialize" in circuit.count_ops():
            # Qiskit exports its resets and its gates, but not the two as one instruction.
            circuit = circuit.decompose("initialize")
        qasm = qasm3.dumps(circuit)
        declared = re.findall(r"^input float\S* (\S+);$", qasm, re.MULTILINE)
        inputs = dict(zip((it.name for it in circuit.parameters), declared, strict=False))
        return Exported(name, qasm, Wires(circuit.num_qubits, physical), inputs)
    except (QiskitError, KeyError, TypeError, ValueError) as error:
        raise BadInput(f"Qiskit cannot bind or export this circuit: {error}") from error


def values_by_name(circuit: Any, values: Any) -> dict[str, float]:
    """The values in any form that `assign_parameters` takes."""
    try:
        if not isinstance(values, Mapping):
            values = dict(zip(circuit.parameters, values, strict=True))
        pairs = [
            pair
            for key, value in values.items()
            for pair in (zip(key, value, strict=True) if hasattr(key, "params") else [(key, value)])
        ]
        return {str(key): float(value) for key, value in pairs}
    except (AttributeError, TypeError, ValueError) as error:
        raise BadInput(f"these are no values for the circuit's parameters: {error}") from error


def without_idle_ancillas(circuit: Any) -> tuple[Any, list[int]]:
    """A transpiled circuit that names just the qubits that matter, and their labels.

    The binary keeps the physical qubits that a file names. Scheduling pads all of a device's with
    delays, while a qubit of the original circuit that has no gate is not named at all.
    """
    padding = ("barrier", "delay")
    kept = {circuit.qubits[index] for index in circuit.layout.final_index_layout()}
    kept.update(q for step in circuit.data if step.name not in padding for q in step.qubits)
    labels = sorted(circuit.find_bit(qubit).index for qubit in kept)
    trimmed = circuit.copy_empty_like()
    trimmed.barrier(labels)
    for step in circuit.data:
        if step.name == "barrier":
            if qubits := [qubit for qubit in step.qubits if qubit in kept]:
                trimmed.barrier(qubits)
        elif kept.issuperset(step.qubits):
            trimmed.append(step)
    return trimmed, labels


def terms(operator: Any, wires: Wires) -> dict[str, float]:
    """The coefficient of each Pauli string in an operator."""
    from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp

    if isinstance(operator, SparseObservable):
        operator = SparsePauliOp.from_sparse_observable(operator)
    elif isinstance(operator, Pauli):
        operator = SparsePauliOp(operator)
    elif not isinstance(operator, SparsePauliOp):
        raise BadInput(f"expected a SparsePauliOp or a Pauli, found a {type(operator).__name__}")
    check_width(operator.num_qubits, wires)
    if operator.parameters:
        raise BadInput("the operator's coefficients have parameters: use its `assign_parameters`")
    place = {label: k for k, label in enumerate(wires.physical or range(operator.num_qubits))}
    sums: dict[str, complex] = {}
    for letters, qubits, coefficient in operator.to_sparse_list():
        if unused := [qubit for qubit in qubits if qubit not in place]:
            raise BadInput(f"the operator acts on qubit {unused[0]}, which the circuit never uses")
        factors = sorted(zip(qubits, letters, strict=True))
        pauli = " ".join(f"{letter}{place[qubit]}" for qubit, letter in factors) or "I0"
        sums[pauli] = sums.get(pauli, 0) + complex(coefficient)
    for pauli, total in sums.items():
        if not abs(total.imag) <= MAX_IMAGINARY:
            raise BadInput(f"`{pauli}` has the coefficient {total}, but an observable's are real")
    return {pauli: total.real for pauli, total in sums.items()} or {"I0": 0.0}


def check_width(width: int, wires: Wires) -> None:
    if wires.physical and (width <= max(wires.physical) or wires.width not in (None, width)):
        raise BadInput(
            f"the operator has {width} qubits, but the circuit is laid out on a wider device\n"
            "  = help: use `operator.apply_layout(circuit.layout)`, as for Qiskit's Estimator"
        )
    if wires.width not in (None, width):
        raise BadInput(f"the operator has {width} qubits, but the circuit has {wires.width}")
