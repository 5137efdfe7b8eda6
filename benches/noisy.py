"""Counts under depolarizing noise after every gate, beside prism-q and Aer."""

from typing import Any

import numpy
import prism_q
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

from benches.circuits import Circuit, layered
from benches.harness import CORES, Row, on_file, speedup, timed
from benches.peers import Aer, Prism

QUBITS, LAYERS, SHOTS = 16, 8, 2000

# The chance that a gate's qubits are replaced by the fully mixed state.
PROFILE, ONE_QUBIT, TWO_QUBITS = "depol_medium", 1e-3, 1e-2

# Every shot costs Aer the same, so it draws this many and its time is scaled up.
AER_SHOTS = 200

# A shot on each core, without fusion, was its fastest.
AER_SETTINGS = {"max_parallel_shots": CORES, "fusion_enable": False}

# The seconds for all the shots, and each shot drawn as an index whose bit k is qubit k.
Drawn = tuple[float, list[int]]


def measure() -> list[Row]:
    circuit = layered(QUBITS, LAYERS)
    arguments = [f"--noise={PROFILE}", f"--shots={SHOTS}"]
    ours = on_file(circuit.qasm(measured=True), "sample", *arguments, repeats=5)
    peers = {
        Prism.title: min(prism(circuit) for _ in range(2)),
        Aer.title: aer(circuit),
    }
    for title, (_, shots) in peers.items():
        same_means(circuit, indices(ours.result["counts"]), shots, title)
    fastest = min(seconds for seconds, _ in peers.values())
    work = f"{QUBITS} qubits, {LAYERS} layers, `{PROFILE}`, {SHOTS:,} shots"
    return [
        speedup(work, ours.seconds, title, seconds, 2 if seconds == fastest else None)
        for title, (seconds, _) in peers.items()
    ]


def prism_noise(native: Any) -> Any:
    """prism-q takes the chance of a Pauli other than the identity: 3 of 4, or 15 of 16."""
    gates, channel = prism_q.GateFilter, prism_q.NoiseChannel
    return (
        prism_q.NoiseBuilder()
        .after_gates(gates.all().arity(1), channel.depolarizing(ONE_QUBIT * 3 / 4))
        .after_gates_joint(
            gates.all().arity(2), channel.two_qubit_depolarizing(TWO_QUBITS * 15 / 16)
        )
        .build(native)
    )


def prism(circuit: Circuit) -> Drawn:
    native = prism_q.parse_qasm(circuit.qasm(measured=True))
    simulation = prism_q.simulate(native).noise(prism_noise(native)).seed(42)
    seconds, result = timed(lambda: simulation.shots(SHOTS))
    return seconds, (result.shots @ (1 << numpy.arange(QUBITS))).tolist()


def aer_noise() -> Any:
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(ONE_QUBIT, 1), ["ry", "rz"])
    noise.add_all_qubit_quantum_error(depolarizing_error(TWO_QUBITS, 2), ["cx"])
    return noise


def aer(circuit: Circuit) -> Drawn:
    native = Aer().translate(circuit)
    native.measure_all()
    simulator = AerSimulator(method="statevector", noise_model=aer_noise(), **AER_SETTINGS)
    seconds, result = timed(
        lambda: simulator.run(native, shots=AER_SHOTS, seed_simulator=42).result()
    )
    return seconds * SHOTS / AER_SHOTS, indices(result.get_counts())


def indices(counts: dict[str, int]) -> list[int]:
    return [int(key, 2) for key, count in counts.items() for _ in range(count)]


def same_means(circuit: Circuit, ours: list[int], theirs: list[int], peer: str) -> None:
    """Fail if the mean of a statistic differs by more than 4.5 standard errors.

    Single bits and neighbours' parities test the circuit, but hardly feel noise this weak. The log
    of a shot's probability without noise does.
    """
    state = prism_q.simulate(prism_q.parse_qasm(circuit.qasm())).state_vector()
    index = numpy.arange(len(state))
    statistics = {"log probability": numpy.log(numpy.abs(state) ** 2)}
    for qubit in range(QUBITS):
        statistics[f"bit {qubit}"] = index >> qubit & 1
        if qubit:
            statistics[f"parity of {qubit - 1} and {qubit}"] = (index ^ index << 1) >> qubit & 1
    for name, values in statistics.items():
        a, b = values[ours], values[theirs]
        error = (values[ours + theirs].var() * (1 / len(a) + 1 / len(b))) ** 0.5
        if not abs(a.mean() - b.mean()) <= 4.5 * error:
            raise AssertionError(f"mean {name} is {a.mean():.3f}, but {b.mean():.3f} in {peer}")
