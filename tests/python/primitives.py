"""Qiskit's primitives, held to Qiskit's own and to Aer. Arguments name the suites."""

import math
import os
import pickle
import signal
import subprocess
import threading
import unittest

import numpy as np
import shotbook
from case import Case, command
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Clbit, Parameter
from qiskit.circuit.library import HamiltonianGate, efficient_su2
from qiskit.primitives import BaseEstimatorV2, BaseSamplerV2, StatevectorEstimator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp
from shotbook.qiskit import Estimator, Sampler

ANSATZ = efficient_su2(3, reps=1)
ANGLES = np.random.default_rng(1).uniform(-2, 2, (4, ANSATZ.num_parameters))
ENERGY = SparsePauliOp(["ZZI", "IXX", "YIY", "IIZ", "III"], [1, -0.7, 0.4, 0.2, 3])
PUB = (ANSATZ, ENERGY, ANGLES[0])


def data(primitive, pub, **amount):
    return primitive.run([pub], **amount).result()[0].data


def truth(pub):
    return data(StatevectorEstimator(), pub).evs


class Estimates(Case):
    def test_vqe_finds_the_energy_of_hydrogen(self):
        from qiskit_algorithms import VQE
        from qiskit_algorithms.optimizers import NFT

        # Two qubits, by the parity mapping at 0.735 Å.
        weights = [-1.05237325, 0.39793742, -0.39793742, -0.0112801, 0.1809312]
        hydrogen = SparsePauliOp(["II", "IZ", "ZI", "ZZ", "XX"], weights)
        ansatz, estimator = efficient_su2(2, su2_gates=["ry"], reps=1), Estimator(seed=1)
        self.assertIsInstance(estimator, BaseEstimatorV2)
        vqe = VQE(estimator, ansatz, NFT(maxiter=60), initial_point=[0.1] * 4)
        found, ground = vqe.compute_minimum_eigenvalue(hydrogen), np.linalg.eigvalsh(hydrogen)[0]
        self.assertAlmostEqual(found.eigenvalue, ground, delta=0.02)
        self.assertAlmostEqual(truth((ansatz, hydrogen, found.optimal_point)), ground, delta=0.0016)
        self.assertEqual(os.listdir(), [])

    def test_the_errors_of_200_calls_have_mean_0_and_spread_1(self):
        estimator, exact = Estimator(seed=2, shots=500), truth(PUB)
        results = [estimator.run([PUB]).result()[0] for _ in range(200)]
        errors = [(it.data.evs - exact) / it.data.stds for it in results]
        self.assertAlmostEqual(np.mean(errors), 0, delta=3 / math.sqrt(200))
        self.assertAlmostEqual(np.std(errors), 1, delta=3 / math.sqrt(400))
        low, high = np.transpose([it.metadata["intervals"] for it in results])
        self.assertGreaterEqual(np.mean((low <= exact) & (exact <= high)), 0.91)

    def test_each_pub_has_its_own_streams_and_a_seed_repeats_them(self):
        def values(estimator):
            return [float(it.data.evs) for it in estimator.run([PUB, PUB]).result()]

        first = Estimator(shots=500)
        drawn = values(first)
        self.assertNotEqual(*drawn)
        self.assertEqual(values(Estimator(shots=500, seed=first.seed)), drawn)
        self.assertEqual(values(pickle.loads(pickle.dumps(first))), values(first))
        self.assertNotEqual(values(Estimator(shots=500)), drawn)

    def test_observables_and_parameters_are_broadcast(self):
        operators = [ENERGY, "IZI", {"XXI": 2, "ZIZ": 1}, SparsePauliOp("III", 2)]
        for pub in [
            (ANSATZ, [[it] for it in operators], ANGLES),
            (ANSATZ, operators, ANGLES),
            (ANSATZ, ENERGY, ANGLES.reshape(2, 2, -1)),
            (ANSATZ.assign_parameters(ANGLES[0]), operators),
            (ANSATZ, "IZX", dict(zip(ANSATZ.parameters[::-1], ANGLES[0], strict=True))),
        ]:
            expected = truth(pub)
            exact, sampled = (data(Estimator(seed=3), pub, precision=it) for it in (0, 0.03))
            self.assertEqual((sampled.evs.shape, sampled.stds.shape), (expected.shape,) * 2)
            np.testing.assert_allclose(exact.evs, expected, atol=1e-9)
            np.testing.assert_array_less(abs(sampled.evs - expected), 4 * sampled.stds + 1e-9)
            np.testing.assert_array_less(sampled.stds, 0.033)

    def test_a_laid_out_circuit_takes_laid_out_operators(self):
        routed = transpile(
            ANSATZ, GenericBackendV2(40, seed=1), initial_layout=[30, 4, 17], seed_transpiler=1
        )
        found = data(Estimator(), (routed, ENERGY.apply_layout(routed.layout), ANGLES), precision=0)
        np.testing.assert_allclose(found.evs, truth((ANSATZ, ENERGY, ANGLES)), atol=1e-9)
        idle = [letter + "I" * 39 for letter in "ZX"]
        self.assertEqual(list(data(Estimator(), (routed, idle, ANGLES[0])).evs), [1, 0])

    def test_an_optimized_scheme_gives_a_narrower_error(self):
        circuit = QuantumCircuit(1)
        circuit.ry(0.2, 0)
        pub = (circuit, SparsePauliOp(["Z", "X"], [1, 0.1]))
        grouped, optimized = (data(Estimator(seed=1, **it), pub) for it in ({}, {"prior": "ideal"}))
        self.assertLess(optimized.stds, 0.9 * grouped.stds)
        self.assertAlmostEqual(optimized.evs, truth(pub), delta=4 * optimized.stds)

    def test_entangling_settings_and_stages_are_the_same_stored_or_not(self):
        keys = {"seed": 1, "entangling": True, "default_precision": 0.03}
        unstored, stored = (data(Estimator(**keys, **it), PUB) for it in ({}, {"study": "s"}))
        self.assertEqual(unstored.evs, stored.evs)
        self.assertLessEqual(unstored.stds, 0.03)
        self.assertAlmostEqual(unstored.evs, truth(PUB), delta=0.12)

    def test_intervals_cover_though_the_shots_decide_when_a_run_ends(self):
        estimator = Estimator(seed=2, scheme="optimized", default_precision=0.04)
        ends = np.array([it.metadata["intervals"] for it in estimator.run([PUB] * 400).result()])
        self.assertGreaterEqual(
            np.mean((ends[:, 0] < truth(PUB)) & (truth(PUB) < ends[:, 1])), 0.93
        )
        self.assertLessEqual(np.ptp(ends, axis=1).max() / 2, 1.96 * 0.04)

    def test_a_circuit_that_has_changed_is_read_again(self):
        estimator, circuit = Estimator(default_precision=0), QuantumCircuit(1)
        circuit.rx(1.0, 0)
        self.assertAlmostEqual(data(estimator, (circuit, "Z")).evs, math.cos(1))
        circuit.data[0] = circuit.data[0].replace(params=[2.0])
        self.assertAlmostEqual(data(estimator, (circuit, "Z")).evs, math.cos(2))
        circuit.append(HamiltonianGate(np.array([[0, 1], [1, 0]]), Parameter("t")), [0])
        np.testing.assert_allclose(
            data(estimator, (circuit, "Z", [[0.5], [1]])).evs, np.cos([3, 4])
        )

    def test_noise_is_mitigated_and_extrapolated(self):
        circuit = QuantumCircuit(2)
        circuit.h(0)
        circuit.cx(0, 1)
        noise = {"readout": {"flip_1_to_0": 0.1}, "depolarizing": {"two_qubit": 0.1}}
        for options, expected in [
            ({}, 0.9 * 0.81 + 0.01),
            ({"mitigation": "matrix"}, 0.9),
            ({"mitigation": "twirled", "zne": [1, 3, 5]}, 1),
        ]:
            options |= {"mem_shots": 20_000} if options else {}
            estimator = Estimator(seed=4, shots=40_000, noise=noise, **options)
            self.assertAlmostEqual(data(estimator, (circuit, "XX")).evs, expected, delta=0.03)

    def test_what_cannot_work_is_refused_by_name(self):
        for options, words in [
            ({"study": "s", "default_precision": 0}, "exact values have no shots"),
            ({"zne": [1, 3], "default_precision": 0}, "`zne` corrects estimates"),
            ({"fidelity": "ideal"}, "from stored shots only"),
            ({"noise": "depol_huge"}, "the argument `noise`"),
            ({"shots": 10**10, "settings": {"memory_limit": "1GiB"}}, "name a `study`"),
            ({"backend": GenericBackendV2(3)}, "noise=backend"),
            ({"seed": -1}, "whole number"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(shotbook.BadInput, words):
                Estimator(**options).run([PUB])

    def test_ctrl_c_ends_a_call_and_its_steps_are_taken_again(self):
        estimator = Estimator(seed=5, shots=500)
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        with self.assertRaises(KeyboardInterrupt):
            while True:
                estimator.run([(ANSATZ, ENERGY, np.tile(ANGLES, (50_000, 1)))])
        self.assertEqual(data(estimator, PUB).evs, data(Estimator(seed=5, shots=500), PUB).evs)


class Samples(Case):
    def test_each_register_has_its_bits_in_qiskits_order(self):
        qubits, wide, flag = (
            QuantumRegister(11),
            ClassicalRegister(10, "Wide"),
            ClassicalRegister(1, "x"),
        )
        circuit, angle = QuantumCircuit(qubits, [Clbit()], wide, flag), Parameter("θ")
        circuit.x([0, 9])
        circuit.rx(angle, 10)
        circuit.measure(10, flag[0])
        with circuit.if_test((flag, 1)):
            circuit.x(2)
        circuit.measure(range(10), wide)
        sampler = Sampler(seed=1)
        self.assertIsInstance(sampler, BaseSamplerV2)
        found = data(sampler, (circuit, [[0], [math.pi], [math.pi / 2]], 400))
        self.assertEqual((found.Wide.shape, list(found)), ((3,), ["Wide", "x"]))
        self.assertEqual(found.Wide.get_counts(0), {"1000000001": 400})
        self.assertEqual(found.Wide.get_counts(1), {"1000000101": 400})
        self.assertEqual([it[-3] for it in found.Wide.get_bitstrings(2)], found.x.get_bitstrings(2))
        self.assertAlmostEqual(found.x.get_counts(2)["1"], 200, delta=40)
        with self.assertRaisesRegex(shotbook.BadInput, "`mitigation` corrects expectation values"):
            Sampler(mitigation="matrix").run([(circuit, [0])])


class Stored(Case):
    def loop(self, **place):
        """Each step depends on the one before, as an optimiser's do."""
        estimator, angles, values = Estimator(seed=6, shots=300, **place), ANGLES[0], []
        for _ in range(3):
            values += list(data(estimator, (ANSATZ, [ENERGY, "ZII", 2 * ENERGY], angles)).evs)
            angles = angles + 0.1 * values[-1]
        return values

    def samples(self, **place):
        circuit = ANSATZ.measure_all(inplace=False)
        return data(Sampler(seed=6, **place), (circuit, ANGLES[:2], 50)).meas

    def test_a_loop_is_one_study_with_the_same_numbers_and_is_replayed(self):
        self.assertEqual(self.loop(study="vqe"), self.loop())
        study = shotbook.open("vqe")
        self.assertEqual([point.cells["step"] for point in study], [0, 1, 2])
        self.assertEqual(study[0].parameters["θ[11]"], ANGLES[0][11])
        self.assertEqual(study.plot().get_xlabel(), "step")
        self.assertEqual(self.loop(study="vqe"), self.loop())
        self.assertEqual([it.name for it in shotbook.open("vqe")], [it.name for it in study])
        self.assertEqual(len(os.listdir("data/shots")), 3)
        self.assertEqual(self.samples(study="bits"), self.samples())

    def test_one_argument_sends_a_loop_to_a_cluster_or_a_gateway(self):
        url = self.cluster()
        with self.assertWarnsRegex(shotbook.Note, "in the study loop-"):
            self.assertEqual(self.loop(backend=url), self.loop())
        self.assertEqual(self.samples(backend=url), self.samples())
        optimized = [Estimator(seed=1, scheme="optimized", backend=it) for it in (url, None)]
        self.assertEqual(*(data(estimator, PUB).evs for estimator in optimized))
        self.assertFalse(os.path.exists("data"))
        token = ["token", "create", "--user=u", "--lab=l", "--role=admin", f"--nats={url}"]
        token = command(*token)["token"]
        serve = ["shotbook", "serve", "gateway", f"--nats={url}", "--listen=127.0.0.1:0"]
        place = {"backend": self.serve(serve, r"listening on (http://[\d.:]+)\D"), "token": token}
        self.assertEqual(self.loop(study="far", **place), self.loop())
        self.assertEqual(self.samples(study="far-bits", **place), self.samples())

    def test_a_call_for_a_device_waits_for_approval_and_is_then_repeated(self):
        estimator = Estimator(backend="mock:one", shots=100, settings=self.gate())
        circuit = QuantumCircuit(1)
        circuit.id(0)
        with self.assertRaises(shotbook.AwaitingApproval) as caught:
            estimator.run([(circuit, "Z")])
        approve = ["approvals", "approve", caught.exception.result[0].request, "--ssh-key=lead"]
        subprocess.run(
            ["shotbook", *approve, "--policy=policy.yml"], check=True, capture_output=True
        )
        (result,) = estimator.run([(circuit, "Z")]).result()
        self.assertEqual(result.data.evs, 1)
        dataset = shotbook.open(result.metadata["datasets"].item())
        self.assertEqual(
            (dataset.manifest["plan"]["backend"], len(os.listdir("jobs"))), ("mock:one", 1)
        )


if __name__ == "__main__":
    unittest.main()
