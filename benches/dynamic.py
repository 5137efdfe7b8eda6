"""Counts of a circuit with mid-circuit measurement and feedback, beside Aer's shot branching."""

import math
import random
import statistics
from collections import Counter
from pathlib import Path
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit_aer import AerSimulator

from benches.harness import Row, named, scratch, shotbook, speedup, timed

QUBITS, MEASUREMENTS, SHOTS = 12, 6, 100_000

# Which of these is fastest depends on the machine, so all run and the best counts. Without shot
# branching and its sampling of the final measurements, Aer takes about 70 times as long. Like
# Shotbook, it computes in double precision.
BRANCHING = {"shot_branching_enable": True, "shot_branching_sampling_enable": True}
AER_SETTINGS: list[dict[str, Any]] = [
    BRANCHING,
    {**BRANCHING, "max_parallel_threads": 1},
    {**BRANCHING, "fusion_threshold": 1, "fusion_max_qubit": 2},
    {**BRANCHING, "fusion_threshold": 1, "fusion_max_qubit": 2, "max_parallel_shots": 2},
]


def measure() -> list[Row]:
    circuit = feedback_circuit()
    with scratch() as name:
        folder = Path(name)
        (folder / "feedback.qasm").write_text(qasm3.dumps(circuit))
        runs = [shotbook(folder, "sample", "feedback.qasm", f"--shots={SHOTS}") for _ in range(7)]
    ours = statistics.median(run.seconds for run in runs)
    peers = [aer(circuit, settings) for settings in AER_SETTINGS]
    theirs, counts = min(peers, key=lambda peer: peer[0])
    same_distribution(runs[0].result["counts"], counts)
    work = f"{QUBITS} qubits, {MEASUREMENTS} mid-circuit measurements, {SHOTS:,} shots"
    return [speedup(work, ours, named("qiskit-aer", "Aer"), theirs, 20)]


def feedback_circuit() -> Any:
    """Layers of rotations and cx. Between layers, a measured qubit decides a turn of another."""
    angle = random.Random(42)
    qubits = QuantumRegister(QUBITS, "q")
    middle, final = ClassicalRegister(MEASUREMENTS, "m"), ClassicalRegister(QUBITS, "c")
    circuit = QuantumCircuit(qubits, middle, final)
    for layer in range(MEASUREMENTS + 1):
        for qubit in qubits:
            circuit.ry(angle.uniform(0, math.tau), qubit)
            circuit.rz(angle.uniform(0, math.tau), qubit)
        for control in range(layer % 2, QUBITS - 1, 2):
            circuit.cx(control, control + 1)
        if layer < MEASUREMENTS:
            circuit.measure(2 * layer, middle[layer])
            with circuit.if_test((middle[layer], 1)):
                circuit.ry(angle.uniform(0, math.tau), 2 * layer + 1)
    circuit.measure(qubits, final)
    return circuit


def aer(circuit: Any, settings: dict[str, Any]) -> tuple[float, dict[str, int]]:
    simulator = AerSimulator(method="statevector", seed_simulator=42, **settings)
    seconds, result = timed(lambda: simulator.run(circuit, shots=SHOTS).result())
    return seconds, result.get_counts()


def same_distribution(ours: dict[str, int], theirs: dict[str, int]) -> None:
    """Fail unless two-sample chi-squared tests pass, on whole keys and on each half of a key.

    Most whole keys are too rare to tell anything, so each half of the final bits is also tested
    by itself, jointly with the mid-circuit bits.
    """
    half = QUBITS // 2
    for first, length in [(0, QUBITS), (0, half), (half, half)]:
        a, b = (marginal(counts, first, length) for counts in (ours, theirs))
        if not a.total() == b.total() == SHOTS:
            raise AssertionError(f"{a.total()} and {b.total()} shots, not {SHOTS}")
        # Each term has mean 1 and a variance below 2 if the distributions are equal.
        terms = [(a[key] - b[key]) ** 2 / total for key, total in (a + b).items()]
        if sum(terms) > len(terms) + 5 * math.sqrt(2 * len(terms)):
            raise AssertionError(f"chi-squared is {sum(terms):.0f} for {len(terms)} outcomes")


def marginal(counts: dict[str, int], first: int, length: int) -> Counter[str]:
    result: Counter[str] = Counter()
    for key, count in counts.items():
        result[key[first : first + length] + key[QUBITS:]] += count
    return result
