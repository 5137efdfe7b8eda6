"""The dense peers behind one interface, each with the settings that were fastest on two cores."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import cirq
import prism_q
import qsimcirq
import qulacs
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli as QiskitPauli
from qiskit_aer import AerSimulator
from qulacs.circuit import QuantumCircuitOptimizer

from benches.circuits import Circuit
from benches.harness import CORES, named

# The qubit and letter of each factor.
Pauli = list[tuple[int, str]]


class Peer(Protocol):
    title: str
    double_precision: bool

    def samplers(self, circuit: Circuit, shots: int) -> list[Callable[[], object]]:
        """A call for each setting worth trying, which fuses, evolves and measures every qubit.

        The circuit is already in the peer's own form, so building it is not timed.
        """

    def expectations(self, circuit: Circuit, paulis: list[Pauli]) -> list[float]: ...


class Prism:
    title = named("prism-q", "prism-q")
    double_precision = True

    def samplers(self, circuit: Circuit, shots: int) -> list[Callable[[], object]]:
        native = prism_q.parse_qasm(circuit.qasm(measured=True))
        simulation = prism_q.simulate(native).backend(prism_q.BackendKind.statevector())
        return [partial(simulation.seed(42).shots, shots)]

    def expectations(self, circuit: Circuit, paulis: list[Pauli]) -> list[float]:
        simulation = prism_q.simulate(prism_q.parse_qasm(circuit.qasm()))
        return list(
            simulation.backend(prism_q.BackendKind.statevector()).expectation_values(paulis)
        )


class Qulacs:
    title = named("qulacs", "Qulacs")
    double_precision = True
    fused_qubits = 2

    def samplers(self, circuit: Circuit, shots: int) -> list[Callable[[], object]]:
        native = self.translate(circuit)
        return [lambda: self.evolve(native).sampling(shots, 42)]

    def expectations(self, circuit: Circuit, paulis: list[Pauli]) -> list[float]:
        state = self.evolve(self.translate(circuit))
        texts = (" ".join(f"{letter} {qubit}" for qubit, letter in pauli) for pauli in paulis)
        return [qulacs.PauliOperator(text, 1).get_expectation_value(state).real for text in texts]

    def translate(self, circuit: Circuit) -> Any:
        kinds = {"ry": qulacs.gate.RotY, "rz": qulacs.gate.RotZ, "cx": qulacs.gate.CNOT}
        native = qulacs.QuantumCircuit(circuit.qubits)
        for name, qubits, angles in circuit.gates:
            native.add_gate(kinds[name](*qubits, *angles))
        return native

    def evolve(self, native: Any) -> Any:
        fused = native.copy()
        QuantumCircuitOptimizer().optimize(fused, self.fused_qubits)
        state = qulacs.QuantumState(native.get_qubit_count())
        fused.update_quantum_state(state)
        return state


class Aer:
    title = named("qiskit-aer", "Aer")
    double_precision = True
    fused_qubits = 5

    def samplers(self, circuit: Circuit, shots: int) -> list[Callable[[], object]]:
        native = self.translate(circuit)
        native.measure_all()
        return [partial(self.run, native, shots)]

    def expectations(self, circuit: Circuit, paulis: list[Pauli]) -> list[float]:
        native = self.translate(circuit)
        for index, pauli in enumerate(paulis):
            operator = QiskitPauli("".join(letter for _, letter in reversed(pauli)))
            native.save_expectation_value(operator, [qubit for qubit, _ in pauli], f"p{index}")
        data = self.run(native, 1).data()
        return [data[f"p{index}"] for index in range(len(paulis))]

    def translate(self, circuit: Circuit) -> Any:
        native = QuantumCircuit(circuit.qubits)
        for name, qubits, angles in circuit.gates:
            getattr(native, name)(*angles, *qubits)
        return native

    def run(self, native: Any, shots: int) -> Any:
        simulator = AerSimulator(method="statevector", fusion_max_qubit=self.fused_qubits)
        return simulator.run(native, shots=shots, seed_simulator=42).result()


class Qsim:
    title = f"{named('qsimcirq', 'qsim')}, f32"
    double_precision = False

    def samplers(self, circuit: Circuit, shots: int) -> list[Callable[[], object]]:
        native = self.translate(circuit)
        native.append(cirq.measure(*cirq.LineQubit.range(circuit.qubits), key="c"))
        # A run takes the measurements out of the circuit that it is given.
        return [
            partial(self.simulator(size).run, native.copy(), repetitions=shots)
            for size in (2, 3, 4)
        ]

    def expectations(self, circuit: Circuit, paulis: list[Pauli]) -> list[float]:
        strings: list[Any] = [
            cirq.PauliString({cirq.LineQubit(qubit): letter for qubit, letter in pauli})
            for pauli in paulis
        ]
        values = self.simulator(4).simulate_expectation_values(self.translate(circuit), strings)
        return [value.real for value in values]

    def translate(self, circuit: Circuit) -> Any:
        kinds: dict[str, Callable[..., Any]] = {
            "ry": cirq.ry,
            "rz": cirq.rz,
            "h": lambda: cirq.H,
            "cx": lambda: cirq.CNOT,
            "cp": lambda angle: cirq.CZ ** (angle / math.pi),
            "swap": lambda: cirq.SWAP,
        }
        return cirq.Circuit(
            kinds[name](*angles).on(*map(cirq.LineQubit, qubits))
            for name, qubits, angles in circuit.gates
        )

    def simulator(self, fused_qubits: int) -> Any:
        options = qsimcirq.QSimOptions(
            max_fused_gate_size=fused_qubits, cpu_threads=CORES, denormals_are_zeros=True
        )
        return qsimcirq.QSimSimulator(options, seed=42)
