"""Shadow shots of a 20-qubit circuit, beside Qulacs and PennyLane."""

import random
from typing import Any

import pennylane
import qulacs

from benches.harness import Gate, Row, agrees, gates_of, named, run_fresh, speedup, tenfold, timed

QUBITS, LAYERS, SHOTS = 20, 8, 10_000

# Every shot costs a peer the same, so it draws this many and its time is scaled up.
QULACS_SHOTS, PENNYLANE_SHOTS = 500, 50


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
    theirs = evolving + sampling * SHOTS / QULACS_SHOTS
    circuit = f"{QUBITS} qubits, {LAYERS} layers"
    work = f"{circuit}, {SHOTS:,} shadow shots"
    lightning = f"{named('pennylane', 'PennyLane')} with Lightning"
    return [
        speedup(work, ours.seconds, named("qulacs", "Qulacs"), theirs, 300),
        speedup(work, ours.seconds, lightning, pennylane_seconds(gates), None),
        tenfold(circuit, run, ours),
    ]


def pennylane_seconds(gates: list[Gate]) -> float:
    """Lightning evolves the state once, then loads, rotates and measures it for each shot.

    It refuses `classical_shadow`. `default.qubit` takes that, but is slower even for a few shots.
    """
    kinds = {"ry": pennylane.RY, "rz": pennylane.RZ, "cx": pennylane.CNOT}
    operations = [kinds[name](*angles, wires=qubits) for name, qubits, angles in gates]
    device = pennylane.device("lightning.qubit", wires=QUBITS, seed=42)
    script = pennylane.tape.QuantumScript
    evolving, state = timed(lambda: device.execute(script(operations, [pennylane.state()])))
    load = pennylane.StatePrep(state, wires=range(QUBITS))
    draw = random.Random(42)
    shots = []
    for _ in range(PENNYLANE_SHOTS):
        bases = draw.choices([pennylane.X, pennylane.Y, pennylane.Z], k=QUBITS)
        turns = [
            gate for qubit, basis in enumerate(bases) for gate in basis(qubit).diagonalizing_gates()
        ]
        shots.append(script([load, *turns], [pennylane.sample()], shots=1))
    sampling, _ = timed(lambda: device.execute(shots))
    return evolving + sampling * SHOTS / PENNYLANE_SHOTS


def evolve(gates: list[Gate]) -> Any:
    kinds = {"ry": qulacs.gate.RotY, "rz": qulacs.gate.RotZ, "cx": qulacs.gate.CNOT}
    state = qulacs.QuantumState(QUBITS)
    for name, qubits, angles in gates:
        kinds[name](*qubits, *angles).update_quantum_state(state)
    return state


def sample(state: Any) -> None:
    """Qulacs rotates a copy of the state for each shot."""
    half = 0.5**0.5
    y_to_z = [[half, -half * 1j], [half, half * 1j]]
    gates = [
        {"X": qulacs.gate.H(qubit), "Y": qulacs.gate.DenseMatrix(qubit, y_to_z)}
        for qubit in range(QUBITS)
    ]
    draw = random.Random(42)
    copy = qulacs.QuantumState(QUBITS)
    for shot in range(QULACS_SHOTS):
        copy.load(state)
        for qubit, basis in enumerate(draw.choices("XYZ", k=QUBITS)):
            if basis != "Z":
                gates[qubit][basis].update_quantum_state(copy)
        copy.sampling(1, shot)
