"""Qiskit's circuits as OpenQASM, and its operators as Pauli terms.

Nothing here imports Qiskit before it has been given one of Qiskit's objects.
"""

import re
from collections.abc import Mapping
from typing import Any

from ._binary import note
from ._errors import BadInput
from ._exported import Exported, Wires, is_from


def is_qiskit(thing: object) -> bool:
    return is_from(thing, "qiskit")


def export(circuit: Any, parameters: object) -> Exported:
    """Parameters without a value become `input`s, for a sweep."""
    from qiskit import QuantumCircuit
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
        qasm = as_openqasm(circuit)
        remark_on_product_formulas(circuit)
        declared = re.findall(r"^input float\S* (\S+);$", qasm, re.MULTILINE)
        inputs = dict(zip((it.name for it in circuit.parameters), declared, strict=False))
        return Exported(name, qasm, Wires(circuit.num_qubits, physical), inputs)
    except (QiskitError, KeyError, TypeError, ValueError) as error:
        raise BadInput(f"Qiskit cannot bind or export this circuit: {error}") from error


def as_openqasm(circuit: Any) -> str:
    """Qiskit's exporter rejects gates such as `DiagonalGate`. They are then synthesised first."""
    from qiskit import qasm3, transpile
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.exceptions import QiskitError

    try:
        return str(qasm3.dumps(circuit))
    except (QiskitError, AttributeError, TypeError, ValueError):
        plain = [*get_standard_gate_name_mapping(), "if_else", "for_loop", "while_loop"]
        plain += ["switch_case"]
    # Level 0 leaves every other gate as it is.
    synthesised = transpile(
        circuit, basis_gates=plain, optimization_level=0, qubits_initially_zero=False
    )
    laid_out = circuit.copy_empty_like()
    for step in synthesised.data:
        laid_out.append(step)
    return str(qasm3.dumps(laid_out))


def remark_on_product_formulas(circuit: Any) -> None:
    """Qiskit's own simulation of a `PauliEvolutionGate` is exact, and its gates need not be."""
    for step in circuit.data if "PauliEvolution" in circuit.count_ops() else ():
        if step.name == "PauliEvolution":
            parts = step.operation.operator
            operator: Any = sum(parts[1:], parts[0]) if isinstance(parts, list) else parts
            if not hasattr(operator, "paulis") or len(operator.group_commuting()) > 1:
                note("a PauliEvolutionGate runs as its product formula, as it would on a device")
                return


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
    return wires.terms(
        (zip(qubits, letters, strict=True), coefficient)
        for letters, qubits, coefficient in operator.to_sparse_list()
    )


def check_width(width: int, wires: Wires) -> None:
    if wires.physical and (width <= max(wires.physical) or wires.width not in (None, width)):
        raise BadInput(
            f"the operator has {width} qubits, but the circuit is laid out on a wider device\n"
            "  = help: use `operator.apply_layout(circuit.layout)`, as for Qiskit's Estimator"
        )
    if wires.width not in (None, width):
        raise BadInput(f"the operator has {width} qubits, but the circuit has {wires.width}")
