"""Cirq's circuits as OpenQASM, and the operators of Cirq and OpenFermion as Pauli terms."""

from typing import Any

from ._errors import BadInput
from ._exported import Exported, Wires, numbered_or_named


def export(circuit: Any, parameters: Any) -> Exported:
    """A `LineQubit` keeps its number, and other qubits are taken in their sorted order."""
    import cirq

    if not isinstance(circuit, cirq.AbstractCircuit):
        raise BadInput(f"expected a cirq.Circuit, found a {type(circuit).__name__}")
    try:
        if parameters is not None:
            circuit = cirq.resolve_parameters(circuit, parameters)
        if unbound := sorted(cirq.parameter_names(circuit)):
            raise ValueError(f"`{unbound[0]}` has no value: give one in `parameters`")
        qubits = sorted(circuit.all_qubits())
        wires = numbered_or_named([*map(label, qubits)])
        order = qubits if wires.labels else cirq.LineQubit.range(wires.width or 0)
        qasm = circuit.to_qasm(header="", precision=17, qubit_order=order)
    except (TypeError, ValueError) as error:
        raise BadInput(f"Cirq cannot bind or export this circuit: {error}") from error
    return Exported("circuit", qasm, wires)


def terms(operator: Any, wires: Wires) -> dict[str, float]:
    import cirq

    if not isinstance(operator, cirq.PauliSum | cirq.PauliString):
        raise BadInput(f"expected a PauliSum or a PauliString, found a {type(operator).__name__}")
    return wires.terms(
        ([(label(qubit), str(pauli)) for qubit, pauli in string.items()], string.coefficient)
        for string in cirq.PauliSum.wrap(operator)
    )


def openfermion_terms(operator: Any, wires: Wires) -> dict[str, float]:
    if tuple(getattr(operator, "actions", ())) not in (("X", "Y", "Z"), ("Z",)):
        raise BadInput(
            f"expected a QubitOperator, found a {type(operator).__name__}\n"
            "  = help: map it to qubits first, as with `openfermion.jordan_wigner`"
        )
    return wires.terms(operator.terms.items())


def label(qubit: Any) -> Any:
    import cirq

    return qubit.x if isinstance(qubit, cirq.LineQubit) else qubit
