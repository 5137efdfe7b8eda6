"""The reference experiment from an empty folder, beside Aer with one circuit for each shot."""

import random
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from benches.harness import Row, agrees, named, run_fresh, speedup, timed

QUBITS, SHOTS, MEM_SHOTS = 3, 4096, 512


def measure() -> list[Row]:
    ours, _ = run_fresh(None, repeats=21)
    rows = []
    for title, one_job, target in [("a job for each", False, 100), ("one job for all", True, 100)]:
        seconds, zzi = timed(partial(procedure, one_job))
        for run in ours.result["runs"]:
            agrees(run["estimates"][3], zzi)
        peer = f"{named('qiskit-aer', 'Aer')}, a circuit for each shot and {title}"
        rows.append(speedup("Both reference runs", ours.seconds, peer, seconds, target))
    return rows


def procedure(one_job: bool) -> float:
    """Draw the shots of both runs and the calibration. Aer does not transpile or store them."""
    simulator = AerSimulator(seed_simulator=42)
    simulator.run([prepared(state) for state in range(2**QUBITS)], shots=MEM_SHOTS).result()
    draw = random.Random(42)
    parities: list[int] = []
    for _ in range(2):
        settings = [draw.choices("XYZ", k=QUBITS) for _ in range(SHOTS)]
        circuits = [rotated_ghz(bases) for bases in settings]
        if one_job:
            counts = simulator.run(circuits, shots=1).result().get_counts()
        else:
            counts = [simulator.run(one, shots=1).result().get_counts() for one in circuits]
        for bases, (bits,) in zip(settings, counts, strict=True):
            if bases[:2] == ["Z", "Z"]:
                parities.append(1 if bits[-1] == bits[-2] else -1)
    return sum(parities) / len(parities)


def prepared(state: int) -> Any:
    circuit = QuantumCircuit(QUBITS)
    for qubit in range(QUBITS):
        if state >> qubit & 1:
            circuit.x(qubit)
    circuit.measure_all()
    return circuit


def rotated_ghz(bases: list[str]) -> Any:
    circuit = QuantumCircuit(QUBITS, QUBITS)
    circuit.h(0)
    for qubit in range(1, QUBITS):
        circuit.cx(qubit - 1, qubit)
    for qubit, basis in enumerate(bases):
        if basis == "Y":
            circuit.sdg(qubit)
        if basis != "Z":
            circuit.h(qubit)
        circuit.measure(qubit, qubit)
    return circuit
