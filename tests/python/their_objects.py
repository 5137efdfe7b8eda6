"""Other libraries' noise, circuits, operators and states, each held to its own library."""

import json
import os
import subprocess
import unittest
from pathlib import Path

import numpy as np
import shotbook
from case import Case, command, software
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp, Statevector, random_clifford, random_hermitian
from qiskit_aer import AerSimulator
from qiskit_aer import noise as aer

PAULIS = [SparsePauliOp(it) for it in ("IIZ", "IZZ", "XXI", "YZX", "ZIY", "XYZ")]


def exact(circuit, operators, **options):
    return [it.value for it in shotbook.exact(circuit, operators, **options)]


def by_aer(circuit, operators, model):
    saved = circuit.copy()
    for place, operator in enumerate(operators):
        saved.save_expectation_value(operator, saved.qubits, label=str(place))
    found = AerSimulator(method="density_matrix", noise_model=model).run(saved).result().data()
    return [found[str(place)] for place in range(len(operators))]


def mixed_gates():
    circuit = QuantumCircuit(3)
    circuit.u(0.4, 0.3, 0.2, [0, 2])
    circuit.h(1)
    circuit.sx([0, 1])
    circuit.id(0)
    circuit.cx([0, 2], [1, 1])
    circuit.rzz(0.7, 1, 0)
    circuit.sxdg(1)
    circuit.ry(0.9, [0, 1, 2])
    circuit.ccx(0, 1, 2)
    circuit.ecr(2, 0)
    return circuit


class Noise(Case):
    def test_an_aer_model_gives_aers_values(self):
        model = aer.NoiseModel()
        relaxed = aer.thermal_relaxation_error(50, 30, 4)
        model.add_all_qubit_quantum_error(aer.depolarizing_error(0.05, 1), ["u", "sx", "id"])
        model.add_quantum_error(aer.phase_amplitude_damping_error(0.1, 0.2), "ry", [1])
        model.add_all_qubit_quantum_error(
            aer.pauli_error([("XZ", 0.1), ("II", 0.9)]), ["cx", "ecr"]
        )
        pair = relaxed.expand(aer.amplitude_damping_error(0.2))
        model.add_quantum_error(aer.depolarizing_error(0.1, 2).compose(pair), "rzz", [1, 0])
        model.add_all_qubit_quantum_error(aer.pauli_error([("YIX", 0.1), ("III", 0.9)]), "ccx")
        # The circuit has no such gate.
        model.add_all_qubit_quantum_error(
            aer.coherent_unitary_error([[0, 1], [1, 0]] @ ROTATION), "t"
        )
        circuit, expected = mixed_gates(), by_aer(mixed_gates(), PAULIS, model)
        np.testing.assert_allclose(exact(circuit, PAULIS, noise=model), expected, atol=1e-9)

        options = {"noise": model, "backend": "statevector", "scheme": "tailored", "shots": 12_000}
        result = shotbook.run(circuit, PAULIS, **options)
        for estimate, value in zip(result.estimates, expected, strict=True):
            self.assertAlmostEqual(estimate.value, value, delta=4 * estimate.stderr)
        self.assertEqual(result.dataset.manifest["format_version"], 2)
        result.dataset.verify(regenerate=True)

    def test_folded_gates_suffer_the_error_of_the_gate_that_they_undo(self):
        model, circuit = aer.NoiseModel(), QuantumCircuit(1)
        model.add_all_qubit_quantum_error(aer.depolarizing_error(0.2, 1), "sx")
        circuit.sx(0)
        (found,) = shotbook.run(circuit, "Y", noise=model, zne=[1, 3], scheme="tailored").estimates
        self.assertAlmostEqual(found.raw[3].value, -(0.8**3), delta=0.05)

    def test_aers_errors_of_reading_are_readout_errors(self):
        model, circuit = aer.NoiseModel(), QuantumCircuit(2)
        model.add_readout_error(aer.ReadoutError([[1, 0], [0.3, 0.7]]), [1])
        model.add_all_qubit_quantum_error(aer.pauli_error([("X", 0.1), ("I", 0.9)]), "measure")
        circuit.x(1)
        circuit.measure_all()
        counts = shotbook.sample(circuit, noise=AerSimulator(noise_model=model), shots=20_000)
        self.assertAlmostEqual(counts["10"] / 20_000, 0.9 * 0.63, delta=0.012)

    def test_a_backend_its_properties_and_its_target_agree_with_aer(self):
        from qiskit_ibm_runtime.fake_provider import FakeManilaV2

        device = FakeManilaV2()
        model = aer.NoiseModel.from_backend(device)
        routed = transpile(mixed_gates(), device, initial_layout=[4, 2, 3], seed_transpiler=1)
        operators = [it.apply_layout(routed.layout) for it in PAULIS]
        expected = by_aer(routed, operators, model)
        for noise in (model, device, device.properties(), device.target, {"device": device}):
            np.testing.assert_allclose(exact(routed, operators, noise=noise), expected, atol=1e-6)
        dataset = shotbook.run(routed, noise=device, shots=10).dataset
        self.assertIn("manila", str(dataset.manifest).lower())
        self.assertEqual(shotbook.run(routed, noise=device, shots=10).status, "replayed")

    def test_what_cannot_be_represented_is_refused_by_name(self):
        circuit = mixed_gates()
        circuit.reset(0)
        for error, name, words in [
            (aer.coherent_unitary_error(ROTATION), "h", "on `h` cannot be represented"),
            (aer.reset_error(0, 0.1), "sx", "on `sx`.*towards 1"),
            (aer.depolarizing_error(0.1, 1), "reset", "on `reset`"),
            (aer.depolarizing_error(0.1, 1), "mine", "label `mine`"),
        ]:
            model = aer.NoiseModel()
            model.add_all_qubit_quantum_error(error, name)
            self.assertRaisesRegex(shotbook.BadInput, words, shotbook.run, circuit, noise=model)
        self.assertRaisesRegex(
            shotbook.BadInput, "not a QuantumError", shotbook.run, circuit, noise=error
        )


ROTATION = np.array([[np.cos(0.1), -np.sin(0.1)], [np.sin(0.1), np.cos(0.1)]])


class Circuits(Case):
    def test_gates_that_qiskit_cannot_export_are_synthesised(self):
        from qiskit.circuit import library

        for gate in [
            library.DiagonalGate(list(np.exp(1j * np.arange(8) ** 2))),
            library.HamiltonianGate(random_hermitian(8, seed=1), 0.4),
            random_clifford(3, seed=1),
            library.UCGate([ROTATION, ROTATION.T, np.eye(2), ROTATION @ ROTATION]),
            library.PermutationGate([2, 0, 1]),
            library.RYGate(0.3).control(2, annotated=True),
        ]:
            with self.subTest(type(gate).__name__):
                circuit = mixed_gates()
                circuit.append(gate, [2, 0, 1])
                expected = [Statevector(circuit).expectation_value(it).real for it in PAULIS]
                np.testing.assert_allclose(exact(circuit, PAULIS), expected, atol=1e-7)

    def test_an_evolution_that_is_not_exact_says_so(self):
        from qiskit.circuit.library import PauliEvolutionGate

        circuit = QuantumCircuit(1)
        circuit.append(PauliEvolutionGate(SparsePauliOp(["X", "Z"]), 1.0), [0])
        with self.assertWarnsRegex(shotbook.Note, "product formula"):
            self.assertAlmostEqual(exact(circuit, ["Z"])[0], np.cos(2))

    def test_the_command_reads_qpy_through_the_package_or_says_how(self):
        circuit = QuantumCircuit(2)
        circuit.rx(Parameter("θ[0]"), 1)
        with open("saved.QPY", "wb") as file:
            qpy.dump(circuit, file)
        (run,) = command("run", "saved.QPY", "--param", "θ[0]=pi", "--scheme=counts")["runs"]
        self.assertEqual(run["counts"], {"10": 4096})
        self.assertEqual(exact("saved.QPY", ["Z1"], parameters={"θ[0]": 0}), [1])

        circuit.barrier()
        with open("same.qpy", "wb") as file:
            qpy.dump(circuit, file)
        compared = subprocess.run(
            ["shotbook", "diff", "saved.QPY", "same.qpy", "--json"], capture_output=True
        )
        self.assertTrue(json.loads(compared.stdout)["equivalent"])
        command("validate", "saved.QPY")

        Path("cut.qpy").write_bytes(Path("saved.QPY").read_bytes()[:60])
        for file, changes, words in [
            ("cut.qpy", {}, "qiskit.qpy.dump"),
            ("saved.QPY", {"SHOTBOOK_PYTHON": "no-such-python"}, "qiskit.qasm3.dump"),
        ]:
            done = subprocess.run(
                ["shotbook", "sample", file],
                env=os.environ | changes,
                capture_output=True,
                text=True,
            )
            self.assertEqual(done.returncode, 2)
            self.assertRegex(done.stderr, f"(?s)cannot read `{file}`.*{words}")

    def test_a_state_is_a_source_a_start_and_a_target(self):
        state = Statevector(mixed_gates())
        result = shotbook.run(state, PAULIS, shots=9000, fidelity=[state.data, mixed_gates()])
        expected = [state.expectation_value(it).real for it in PAULIS] + [1, 1]
        for estimate, value in zip(result.estimates, expected, strict=True):
            self.assertAlmostEqual(estimate.value, value, delta=4 * estimate.stderr)
        undone = shotbook.sample(mixed_gates().inverse(), initial_state=state, shots=20)
        self.assertEqual(undone, {"000": 20})
        np.testing.assert_allclose(exact(state, PAULIS), expected[:-2], atol=1e-9)
        self.assertRaisesRegex(shotbook.BadInput, r"shape \(2, 2\)", shotbook.run, np.eye(2))

    def test_cirq_and_openfermion_keep_their_qubits(self):
        import cirq
        import openfermion
        import sympy

        for a, b, c in (cirq.LineQubit.range(0, 6, 2), cirq.GridQubit.rect(3, 1)):
            circuit = cirq.Circuit(
                cirq.H(c),
                cirq.X(a) ** sympy.Symbol("t"),
                cirq.FSimGate(0.4, 0.3)(a, c),
                cirq.ISWAP(c, b) ** 0.3,
            )
            operators = [0.5 * cirq.Z(a) - cirq.X(c) * cirq.Y(a) + 2, cirq.Z(b)]
            expected = cirq.Simulator(dtype=complex).simulate_expectation_values(
                circuit, operators, {"t": 0.3}
            )
            np.testing.assert_allclose(
                exact(circuit, operators, parameters={"t": 0.3}), np.real(expected), atol=1e-9
            )
        self.assertRaisesRegex(shotbook.BadInput, "`t` has no value", shotbook.run, circuit)
        noisy = cirq.Circuit(cirq.depolarize(0.1)(a))
        self.assertRaisesRegex(shotbook.BadInput, "depolarize", shotbook.run, noisy)

        dataset = shotbook.run(cirq.Circuit(cirq.X(cirq.LineQubit(1))), shots=200).dataset
        self.assertEqual(software(dataset)["cirq"], cirq.__version__)
        occupied = openfermion.FermionOperator("1^ 1")
        self.assertEqual(dataset.estimate(openfermion.jordan_wigner(occupied)).value, 1)
        self.assertRaisesRegex(shotbook.BadInput, "jordan_wigner", dataset.estimate, occupied)
        self.assertRaisesRegex(shotbook.BadInput, "only numbers", dataset.estimate, cirq.Z(a))


if __name__ == "__main__":
    unittest.main()
