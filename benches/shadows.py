"""Shadow shots of a 20-qubit circuit, beside Qulacs rotating a copy of the state for each."""

import random
from typing import Any

import qulacs

from benches.harness import Row, agrees, gates_of, named, run_fresh, speedup, timed

QUBITS, LAYERS, SHOTS = 20, 8, 10_000

# Every shot costs Qulacs the same, so it draws this many and its time is scaled up.
PEER_SHOTS = 500


def measure() -> list[Row]:
    observables = [f"{basis}{qubit}" for qubit in range(QUBITS) for basis in "XYZ"]
    run = {
        "circuit": "hardware_efficient",
        "num_qubits": QUBITS,
        "parameters": {"layers": LAYERS},
        "shadow_size": SHOTS,
        "observables": observables,
    }
    ours, manifest = run_fresh(run, repeats=7)
    gates = gates_of(manifest["plan"]["circuit"]["qasm"])
    evolving, state = timed(lambda: evolve(gates))
    sampling, _ = timed(lambda: sample(state))
    for estimate in ours.result["runs"][0]["estimates"]:
        pauli = qulacs.Observable(QUBITS)
        pauli.add_operator(1.0, f"{estimate['observable'][0]} {estimate['observable'][1:]}")
        agrees(estimate, pauli.get_expectation_value(state))
    theirs = evolving + sampling * SHOTS / PEER_SHOTS
    work = f"{QUBITS} qubits, {LAYERS} layers, {SHOTS:,} shadow shots"
    return [speedup(work, ours.seconds, named("qulacs", "Qulacs"), theirs, 200)]


def evolve(gates: list[tuple[str, list[int], list[float]]]) -> Any:
    kinds = {"ry": qulacs.gate.RotY, "rz": qulacs.gate.RotZ, "cx": qulacs.gate.CNOT}
    state = qulacs.QuantumState(QUBITS)
    for name, qubits, angles in gates:
        kinds[name](*qubits, *angles).update_quantum_state(state)
    return state


def sample(state: Any) -> None:
    half = 0.5**0.5
    y_to_z = [[half, -half * 1j], [half, half * 1j]]
    gates = [
        {"X": qulacs.gate.H(qubit), "Y": qulacs.gate.DenseMatrix(qubit, y_to_z)}
        for qubit in range(QUBITS)
    ]
    draw = random.Random(42)
    copy = qulacs.QuantumState(QUBITS)
    for shot in range(PEER_SHOTS):
        copy.load(state)
        for qubit, basis in enumerate(draw.choices("XYZ", k=QUBITS)):
            if basis != "Z":
                gates[qubit][basis].update_quantum_state(copy)
        copy.sampling(1, shot)
