"""The PennyLane device and PennyLane's objects, held to `default.qubit`.

PennyLane's own suite for devices takes minutes, and so runs under `make test-wheel`.
"""

import os
import unittest

import numpy as np
import pennylane as qml
import shotbook
from case import Case
from shotbook._from_pennylane import GATES

WIRES = ["b", 7, "a"]
ENERGY = 0.5 * qml.X("a") @ qml.Z(7) - qml.Y("b") + 0.3 * qml.Z("a")
ANGLES = qml.numpy.array([0.4, 1.1, -0.7])


def prepare(angles):
    qml.AngleEmbedding(angles, WIRES)
    qml.CRot(*angles, wires=["a", "b"])
    qml.SingleExcitation(angles[1], [7, "a"])
    qml.MultiControlledX(WIRES, control_values=[0, 1])


def both(measure, shots=None, **options):
    def circuit(angles):
        prepare(angles)
        return measure()

    ours = qml.QNode(circuit, qml.device("shotbook.qubit", wires=WIRES, seed=1, **options))
    return qml.set_shots(ours, shots), qml.QNode(circuit, qml.device("default.qubit", wires=WIRES))


class Device(Case):
    def test_each_gate_has_pennylanes_matrix_and_phase(self):
        start = np.exp(1j * np.arange(8) ** 2) * np.arange(1, 9) / np.sqrt(204)
        for name in GATES:
            kind = getattr(qml, name.removeprefix("Adjoint(").removesuffix(")"))
            gate = kind(*[0.3, 0.5, 0.9][: kind.num_params], wires=[2, 0, 1][: kind.num_wires])
            gates = [qml.StatePrep(start, range(3)), qml.adjoint(gate) if "(" in name else gate]
            tapes = [qml.tape.QuantumScript(gates, [qml.state()])]
            ours, theirs = (
                qml.execute(tapes, qml.device(it)) for it in ("shotbook.qubit", "default.qubit")
            )
            np.testing.assert_allclose(ours, theirs, atol=1e-9, err_msg=name)

    def test_exact_and_sampled_results_agree_on_labelled_wires(self):
        def measure():
            matrix = qml.Hermitian(np.array([[1, 2j], [-2j, 0]]), "b")
            return qml.expval(ENERGY), qml.var(qml.X(7)), qml.probs(["a", "b"]), qml.expval(matrix)

        for shots, tolerance in [(None, 1e-9), (20_000, 0.04)]:
            ours, theirs = both(measure, shots)
            np.testing.assert_allclose(
                np.hstack(ours(ANGLES)), np.hstack(theirs(ANGLES)), atol=tolerance
            )
        ours, _ = both(lambda: (qml.sample(wires=["a"]), qml.counts(qml.Z(7))), [3, 5])
        self.assertEqual(
            [(len(bits), sum(counts.values())) for bits, counts in ours(ANGLES)], [(3, 3), (5, 5)]
        )
        self.assertEqual(os.listdir(), [])

    def test_a_sum_is_sampled_as_a_whole(self):
        for measure in (lambda: qml.var(ENERGY), lambda: (qml.var(ENERGY), qml.expval(ENERGY))):
            ours, theirs = both(measure, 20_000)
            np.testing.assert_allclose(ours(ANGLES), theirs(ANGLES), atol=0.05)

    def test_gradients_agree(self):
        for shots, tolerance in [(None, 1e-8), (5000, 0.06)]:
            ours, theirs = both(lambda: qml.expval(ENERGY), shots)
            np.testing.assert_allclose(
                qml.grad(ours)(ANGLES), qml.grad(theirs)(ANGLES), atol=tolerance
            )

    def test_classical_shadows_give_the_energy(self):
        expected = both(lambda: qml.expval(ENERGY))[1](ANGLES)
        shadow = both(lambda: qml.classical_shadow(WIRES[::-1]), 20_000)[0](ANGLES)
        self.assertEqual((shadow.shape, shadow.dtype), ((2, 20_000, 3), np.int8))
        found = qml.ClassicalShadow(*shadow, wire_map=WIRES[::-1]).expval(ENERGY)
        direct = both(lambda: qml.shadow_expval(ENERGY), 20_000)[0](ANGLES)
        np.testing.assert_allclose([found, direct], expected, atol=0.06)

    def test_noise_mitigation_and_studies_work_as_for_a_run(self):
        options = {"noise": "readout_5e-2", "mitigation": "matrix", "mem_shots": 9000}
        ours, theirs = both(lambda: qml.expval(qml.Z("b")), 20_000, study="kept", **options)
        self.assertAlmostEqual(ours(ANGLES), theirs(ANGLES), delta=0.025)
        self.assertEqual(len(shotbook.open("kept")), 1)
        with self.assertRaisesRegex(qml.exceptions.DeviceError, "set shots"):
            both(qml.state, noise="depol_low")[0](ANGLES)

    def test_a_qnode_is_a_circuit_with_its_own_observables(self):
        _, qnode = both(lambda: (qml.expval(ENERGY), qml.expval(qml.Projector([1], [7]))))
        found = shotbook.exact(qnode, parameters={"angles": ANGLES})
        np.testing.assert_allclose([*map(float, found)], qnode(ANGLES), atol=1e-9)
        result = shotbook.run(qnode, parameters=ANGLES)
        self.assertAlmostEqual(result.estimates[0].value, found[0].value, delta=0.15)
        self.assertEqual(
            result.dataset.estimate(qml.Z(1)).value, result.dataset.estimate("Z1").value
        )
        noisy = qml.tape.QuantumScript([qml.BitFlip(0.1, 0)])
        self.assertRaisesRegex(shotbook.BadInput, "BitFlip", shotbook.run, noisy)


if __name__ == "__main__":
    unittest.main()
