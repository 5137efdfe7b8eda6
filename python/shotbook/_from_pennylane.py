"""PennyLane's circuits as OpenQASM, and its operators as Pauli terms."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ._errors import BadInput
from ._exported import Exported, Wires, numbered_or_named

DEVICE = "shotbook.qubit"
# Those that are one of our gates, global phase included. All others are decomposed into them.
GATES = {
    **{name: name.lower() for name in ("S", "T", "SX", "RX", "RY", "RZ", "CY", "CZ", "CH", "CCZ")},
    **{name: name.lower() for name in ("CRX", "CRY", "CRZ", "SWAP", "ISWAP", "PSWAP", "CSWAP")},
    **{f"Pauli{letter}": letter.lower() for letter in "XYZ"},
    **{f"Ising{letters}": f"r{letters.lower()}" for letters in ("XX", "YY", "ZZ")},
    **{f"Adjoint({name})": f"{name.lower()}dg" for name in ("S", "T", "SX")},
    "Hadamard": "h",
    "PhaseShift": "p",
    "U3": "u",
    "CNOT": "cx",
    "ControlledPhaseShift": "cp",
    "ECR": "ecr",
    "Toffoli": "ccx",
}
NO_GATES = ("Identity", "GlobalPhase")
TAKEN = {*GATES, *NO_GATES, "MultiControlledX"}
# An observable that is only a matrix has 4^n terms.
MAX_MATRIX_WIRES = 8


def decomposed(tape: Any) -> Any:
    """The tape in the gates that we take. It raises `DeviceError` for what is not unitary."""
    import pennylane as qml

    def parts_of(operation: Any) -> Any:
        if isinstance(operation, qml.operation.Channel):
            cause = f"the channel {operation.name} is not supported with {DEVICE}: give `noise`"
            raise qml.exceptions.DeviceError(cause)
        if operation.has_matrix and not operation.has_decomposition and qml.is_unitary(operation):
            return [qml.QubitUnitary(operation.matrix(), operation.wires)]
        return operation.decomposition()

    (tape,), _ = qml.devices.preprocess.decompose(
        tape,
        lambda operation: operation.name in TAKEN,
        skip_initial_state_prep=False,
        decomposer=parts_of,
        target_gates=TAKEN,
        name=DEVICE,
    )
    return tape


def export(circuit: Any, parameters: Any) -> Exported:
    """Of a tape, or of a QNode that is called with `parameters`: by name, or as one argument."""
    import pennylane as qml

    try:
        qubits = None
        if isinstance(circuit, qml.QNode):
            qubits, build = circuit.device.wires, qml.workflow.construct_tape(circuit, level="user")
            if parameters is None or isinstance(parameters, Mapping):
                circuit = build(**parameters or {})
            else:
                circuit = build(parameters)
        elif not isinstance(circuit, qml.tape.QuantumScript):
            raise TypeError(f"expected a QNode or a tape, found a {type(circuit).__name__}")
        elif parameters is not None:
            circuit = circuit.bind_new_parameters(list(parameters), circuit.trainable_params)
        if circuit.batch_size is not None:
            raise ValueError("its parameters are broadcast, and a run has one value of each")
        tape = decomposed(circuit)
    except (qml.exceptions.DeviceError, TypeError, ValueError) as error:
        raise BadInput(f"PennyLane cannot build this circuit for Shotbook: {error}") from error
    wires = numbered_or_named(list(qubits or tape.wires))
    exported, _ = as_openqasm(tape.operations, wires.labels or range(wires.width or 0), bound=True)
    expected = [it for it in tape.measurements if isinstance(it, qml.measurements.ExpectationMP)]
    return replace(exported, wires=wires, observables=[it.obs for it in expected])


def as_openqasm(
    operations: Iterable[Any], order: Sequence[Hashable], *, bound: bool, controlled: bool = False
) -> tuple[Exported, dict[str, float]]:
    """Unless it is `bound`, each angle is an input, so that all steps of a loop have one text.

    If it is `controlled`, the last wire is put in |+> and controls every gate.
    """
    places = {wire: place for place, wire in enumerate(order)}
    values: dict[str, float] = {}

    def angle(value: Any) -> str:
        if not math.isfinite(value):
            raise BadInput(f"a gate has the angle {value}, which is no finite number")
        if bound:
            return repr(float(value))
        name = f"angle_{len(values)}"
        values[name] = float(value)
        return name

    lines = [f"h q[{len(order) - 1}];"] if controlled else []
    for operation in operations:
        if operation.name in NO_GATES:
            continue
        if operation.name == "MultiControlledX":
            gate = (
                "".join("ctrl @ " if it else "negctrl @ " for it in operation.control_values) + "x"
            )
        else:
            angles = ", ".join(map(angle, operation.data))
            gate = GATES[operation.name] + (f"({angles})" if angles else "")
        wires = [order[-1], *operation.wires] if controlled else operation.wires
        qubits = ", ".join(f"q[{places[wire]}]" for wire in wires)
        lines.append(f"{'ctrl @ ' * controlled}{gate} {qubits};")
    head = ["OPENQASM 3.0;", *(f"input float {name};" for name in values)]
    qasm = "\n".join([*head, f"qubit[{max(len(order), 1)}] q;", *lines, ""])
    return Exported("circuit", qasm, Wires(len(order), labels=tuple(order))), values


def terms(operator: Any, wires: Wires) -> dict[str, float]:
    import pennylane as qml

    sentence = getattr(operator, "pauli_rep", None)
    if sentence is None:
        if not getattr(operator, "has_matrix", False) or len(operator.wires) > MAX_MATRIX_WIRES:
            raise BadInput(
                f"this {type(operator).__name__} is neither a sum of Pauli words, "
                f"nor a matrix on at most {MAX_MATRIX_WIRES} wires"
            )
        sentence = qml.pauli_decompose(
            operator.matrix(), wire_order=operator.wires, pauli=True, check_hermitian=False
        )
    return wires.terms((word.items(), weight) for word, weight in sentence.items())
