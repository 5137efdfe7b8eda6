"""Tests of the Python package, as `install.py` lays it out. Arguments name the suites."""

import json
import math
import multiprocessing
import os
import platform
import shutil
import signal
import subprocess
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import shotbook
from case import QASM, ROOT, Case, command, software, values


class Folder(Case):
    def test_an_entropy_is_corrected_for_readout_error_on_request(self):
        noise = {"readout": {"flip_1_to_0": 0.2}}
        dataset = shotbook.run(
            "bell", noise=noise, variant="v1", shots=9000, mem_shots=9000
        ).dataset
        with self.assertWarnsRegex(shotbook.Note, "mitigation=True"):
            self.assertAlmostEqual(dataset.entropy([0]).purity, (1 + 3 * 0.2**2) / 2, delta=0.02)
        self.assertAlmostEqual(dataset.entropy([0], mitigation=True).purity, 0.5, delta=0.005)

    def test_a_run_is_stored_replayed_and_equal_to_the_commands(self):
        first = shotbook.run(QASM, "Z0", shots=500, seed=3)
        again = shotbook.run(QASM, ["X1", {"Z0": 2, "Z2": 0.5}, "-3 Z2"], shots=500, seed=3)
        self.assertEqual((first.status, again.status), ("generated", "replayed"))
        self.assertEqual(values(again.estimates), [1, -1.5, -3])
        Path("c.qasm").write_text(QASM)
        theirs = command("run", "c.qasm", "--shots=500", "--seed=3")["runs"][0]
        self.assertEqual(first.dataset.digest, theirs["digest"])
        self.assertEqual(shotbook.run("c.qasm", shots=500, seed=3).status, "replayed")
        self.assertEqual(shotbook.run(QASM, shots=500, seed=4).status, "generated")
        self.check_shots(shotbook.open(first.dataset.slug))

    def test_a_dataset_answers_new_questions(self):
        dataset = shotbook.run("bell", slug="bell", metadata={"title": "A pair"}).dataset
        self.assertEqual(dataset.estimate("YY").value, -1)
        self.assertEqual(dataset.estimate([]), ())
        self.assertEqual(dataset.estimate(), dataset.estimates)
        wide, narrow = (dataset.estimate(["Z0", "Z1"], simultaneous=s)[0] for s in (True, False))
        self.assertLess(wide.ci[0], narrow.ci[0])
        self.assertAlmostEqual(dataset.entropy([1]).value, 1, delta=0.05)
        self.assertAlmostEqual(dataset.fidelity().value, 1, delta=0.01)
        self.assertEqual(dataset.shots("pandas").shape, (4096, 4))
        self.assertEqual(dataset.metadata["descriptive"]["title"], "A pair")
        self.assertIn("A pair", dataset.cite("bibtex"))
        self.assertEqual(json.loads(dataset.cite("datacite"))["titles"][0]["title"], "A pair")
        dataset.verify(regenerate=True)

    def test_what_was_not_measured_has_no_value(self):
        dataset = shotbook.run(QASM, ["X0"], scheme="counts", shots=100).dataset
        self.assertEqual(set(dataset.counts()), {"001", "011"})
        self.assertIsNone(dataset.estimates[0].value)
        self.assertTrue(math.isnan(dataset.estimates.to_pandas()["value"][0]))
        self.assertIn("no data", dataset._repr_html_())

    def test_a_dataset_keeps_its_version_and_its_folder(self):
        old = shotbook.run(QASM, slug="a", shots=300).dataset
        new = shotbook.run("bell", slug="a", force=True).dataset
        os.mkdir("elsewhere")
        os.chdir("elsewhere")
        self.assertEqual((old.version, new.version), (1, 2))
        self.check_shots(old)
        self.check_shots(shotbook.open(Path("../data/manifests/a@1.json")))
        Path("shotbook.toml").write_text('nats = "not a URL"')
        self.assertEqual(shotbook.open("a", data_dir="../data").id, new.id)

    def test_an_experiment_file_gives_each_run_and_takes_flags(self):
        Path("-e.yml").write_text(
            "runs: [{circuit: bell}, {circuit: qaoa, num_qubits: 3, sweep: {gamma: [0, 1]}}]"
        )
        result = shotbook.run("-e.yml", shots=50, parameters={"beta": 0.25}, variant="v1")
        self.assertEqual([run.parameters for run in result], [{}, {"gamma": 0}, {"gamma": 1}])
        self.assertEqual(result[2].dataset.manifest["circuit"]["parameters"]["beta"], 0.25)
        self.assertEqual(result[0].dataset.num_shots, 50)
        self.assertIn("gamma=1", result._repr_html_())
        self.assertRaisesRegex(shotbook.BadInput, "3 runs", lambda: result.dataset)

    def test_files_are_relative_to_the_caller(self):
        Path("flip.yml").write_text("readout: {flip_0_to_1: 0.25, flip_1_to_0: 0}")
        estimate = shotbook.run(QASM, "Z2", noise="flip.yml").estimates[0]
        self.assertAlmostEqual(estimate.value, 0.5, delta=0.1)

    def test_errors_have_the_commands_text(self):
        with self.assertRaisesRegex(shotbook.BadInput, r"(?s)hh.*--> line 6 of the circuit"):
            shotbook.run(QASM + "hh q[0];")
        with self.assertRaisesRegex(shotbook.BadInput, "shots"):
            shotbook.run(QASM, shotz=5)
        with self.assertRaisesRegex(shotbook.Failed, "expect ZII") as caught:
            shotbook.run(QASM, expect={"ZII": 1})
        with self.assertRaisesRegex(shotbook.BadInput, "2 letters, but the circuit has 3"):
            caught.exception.result.dataset.estimate("ZZ")
        for bad in ([3], {"Z0": math.nan}, {"Z0": 1j}, {}):
            self.assertRaises(shotbook.BadInput, shotbook.run, QASM, bad)

    def test_a_run_for_a_device_awaits_approval(self):
        settings = self.gate()
        with self.assertRaises(shotbook.AwaitingApproval) as caught:
            shotbook.run("bell", backend="mock:one", shots=100, settings=settings)
        self.assertIn(f"approve {caught.exception.result[0].request}", str(caught.exception))

    def test_text_is_never_a_flag(self):
        self.assertRaisesRegex(shotbook.BadInput, "slug", shotbook.open, "--help")
        dataset = shotbook.run(QASM, shots=100).dataset
        self.assertRaises(shotbook.BadInput, dataset.estimate, "--out=x.csv")
        self.assertEqual(dataset.estimate("-2 Z0").value, 2)
        self.assertFalse(Path("x.csv").exists())

    def test_damage_is_found_on_opening_and_on_reading(self):
        dataset = shotbook.run(QASM, slug="a", shots=100).dataset
        other = shotbook.run(QASM, shots=100, seed=1).dataset
        shutil.copy(*(Path("data", it.manifest["shot_data"]["path"]) for it in (other, dataset)))
        self.assertRaisesRegex(shotbook.Failed, "shot_file", shotbook.open, "a")
        for read in (dataset.shots, dataset.pennylane, dataset.estimate):
            self.assertRaises(shotbook.Failed, read)

    def test_versions_join_the_software_that_is_set(self):
        os.environ["SHOTBOOK_SOFTWARE"] = "python=2, lab=7"
        found = software(shotbook.run(QASM, shots=10).dataset)
        self.assertEqual((found["python"], found["lab"]), (platform.python_version(), "7"))

    def test_the_display_is_escaped_and_bounded(self):
        estimate = shotbook.Estimate("<script>" + "Z" * 1000, 0.5, 0.1, (0, 1), 10)
        html = shotbook.Estimates([estimate] * 10_000)._repr_html_()
        self.assertNotIn("<script", html)
        self.assertIn("9,980 more", html)
        self.assertLess(len(html), 10_000)

    def test_a_report_is_written_and_its_figure_is_displayed(self):
        dataset = shotbook.run(QASM, shots=200).dataset
        self.assertIn(dataset.slug, dataset.report("r.html", figures="figures").read_text())
        self.assertTrue(Path("figures/estimates.svg").is_file())
        self.assertIn("<svg", dataset._repr_html_())

    def test_the_package_needs_no_other(self):
        code = f"import shotbook; print(shotbook.run({QASM!r}, 'Z0').dataset.shots())"
        done = subprocess.run([sys.executable, "-S", "-c", code], capture_output=True, text=True)
        self.assertIn("this needs pyarrow", done.stderr)

    @mock.patch("shotbook._binary.HAS_NATIVE", False)
    def test_without_the_native_module_the_binary_can_be_named(self):
        os.environ.update(SHOTBOOK_BINARY=shutil.which("shotbook"), PATH="")
        self.assertEqual(shotbook.run("bell", shots=10).status, "generated")
        del os.environ["SHOTBOOK_BINARY"]
        with mock.patch("sysconfig.get_path", return_value=str(self.folder)):
            self.assertRaisesRegex(shotbook.Error, "pip install", shotbook.open, "a")


class Native(Case):
    def test_no_call_starts_a_process_and_shots_are_not_copied(self):
        import pyarrow.parquet

        with mock.patch("subprocess.Popen") as started:
            dataset = shotbook.run(QASM, shots=100_000, scheme="counts", zne=[1, 3]).dataset
            before = pyarrow.total_allocated_bytes()
            table = dataset.shots()
            # Arrow's own memory holds just the two columns of constants.
            self.assertLess(pyarrow.total_allocated_bytes() - before, 17 * len(table))
            self.assertFalse(any(array.flags.owndata for array in dataset.pennylane()))
        self.assertFalse(started.called)
        stored = pyarrow.parquet.read_table(Path("data", dataset.manifest["shot_data"]["path"]))
        self.assertTrue(table.equals(stored))

    def test_other_threads_go_on_and_one_of_them_can_interrupt(self):
        def interrupt_once_there_is_work():
            while not any(Path("data").glob("staging/*")):
                time.sleep(0.01)
            signal.raise_signal(signal.SIGINT)

        threading.Thread(target=interrupt_once_there_is_work, daemon=True).start()
        with self.assertRaises(KeyboardInterrupt):
            shotbook.run("ghz", num_qubits=3, shots=10**9)
        self.assertEqual(command("list")["datasets"], [])
        self.assertEqual(shotbook.run("bell", "ZZ", shots=99).estimates[0].value, 1)

    def test_threads_and_forked_children_run_side_by_side(self):
        with ThreadPoolExecutor(4) as threads:
            ours = list(threads.map(digest_with_seed, range(4)))
        with multiprocessing.get_context("fork").Pool(2) as children:
            self.assertEqual(children.map_async(digest_with_seed, range(4)).get(120), ours)
        self.assertEqual(len(set(ours)), 4)

    def test_the_package_is_the_command_too(self):
        launch = [sys.executable, "-c", "import _shotbook_command as it; exit(it.main())"]
        done = subprocess.run([*launch, "exact", "bell", "XX", "--json"], capture_output=True)
        self.assertAlmostEqual(json.loads(done.stdout)["estimates"][0]["value"], 1)
        self.assertEqual(subprocess.run([*launch, "show", "x"], capture_output=True).returncode, 2)

    def test_exact_values_and_counts_store_nothing(self):
        found = shotbook.exact(QASM, [{"Z0": 2, "X1": 1}, "-3 Z2", {"Z0": 1, "Z2": 5}])
        self.assertEqual([*map(float, found)], [-1, -3, 4])
        noise = {"depolarizing": {"one_qubit": 0.25}}
        self.assertAlmostEqual(shotbook.exact(QASM, "Z0", noise=noise).value, -0.75)
        self.assertAlmostEqual(shotbook.exact(QASM, "Z0", initial_state=[0, 1] + [0] * 6).value, 1)
        self.assertEqual(shotbook.sample(QASM, shots=50).keys(), {"001", "011"})
        self.assertEqual(sum(shotbook.sample("ghz", num_qubits=4, shots=50).values()), 50)
        self.assertEqual(os.listdir(), [])

    def test_a_study_is_found_and_drawn(self):
        sweep = {"gamma": [0.1, 0.2, 0.3], "beta": [0.4, 0.5]}
        shotbook.run("qaoa", "Z0 Z1", num_qubits=3, sweep=sweep, metadata={"title": "Ripples"})
        shotbook.run("bell", shots=10)
        hits = shotbook.search("ripples", qubits="3..")
        self.assertEqual((hits.total, list(hits.to_pandas().title)), (1, ["Ripples"]))
        study = hits[0].open()
        axes = study.plot()
        labels = [text.get_text() for text in axes.get_legend().get_texts()]
        self.assertEqual(labels, ["Z0 Z1, beta = 0.4", "Z0 Z1, beta = 0.5"])
        expected = [it.estimates[0].value for it in study if it.parameters["beta"] == 0.4]
        self.assertEqual((axes.get_xlabel(), list(axes.lines[0].get_ydata())), ("gamma", expected))
        self.assertRaisesRegex(shotbook.BadInput, "no `time`", study.plot, "time")

    def test_an_automatic_seed_follows_from_the_plan(self):
        def run(gamma):
            return shotbook.run(
                "qaoa", num_qubits=2, parameters={"gamma": gamma}, seed="auto", shots=50
            )

        first, other, again = run(0.1), run(0.2), run(0.1)
        self.assertEqual((again.status, again.dataset.id), ("replayed", first.dataset.id))
        bases = [it.dataset.shots()["measurement_bases"] for it in (first, other)]
        self.assertNotEqual(*bases)
        Path("e.yml").write_text("runs: [{circuit: qaoa, num_qubits: 2, shots: 50}]")
        flagged = command("run", "e.yml", "--seed=auto", "--param=gamma=0.1")["runs"][0]
        self.assertEqual(flagged["digest"], first.dataset.digest)

    def test_messages_name_arguments_and_no_scratch_file(self):
        dataset = shotbook.run(QASM, shots=10).dataset
        for call, words in [
            (lambda: shotbook.run(QASM, shots=-1), "the argument `shots`"),
            (lambda: shotbook.run(QASM, seed="soon"), "the argument `seed`"),
            (lambda: shotbook.run(QASM, "ZZ"), "the argument `observables`"),
            (lambda: shotbook.run(QASM, noise={"readout": {"flip_0_to_1": 7}}), "argument `noise`"),
            (lambda: shotbook.run(QASM, parameters={"phi": 1}), "the circuit has no input `phi`"),
            (lambda: shotbook.run(QASM, initial_state=[1, 0]), "the argument `initial_state`"),
            (lambda: shotbook.exact(QASM, "Z0", noise={"redout": 1}), "the noise"),
            (lambda: dataset.estimate(["Z0", "Z7"]), "the observables"),
            (lambda: dataset.estimate({"Z0": 1, "Q1": 1}), "the sum"),
            (lambda: dataset.entropy([9]), "the qubits"),
            (lambda: shotbook.import_shots({"0x": 1}), "the result"),
            (lambda: shotbook.import_shots({"01": 1}), "bit_order"),
            (lambda: shotbook.open("nothing"), "`data_dir`"),
            (lambda: shotbook.search(qubit=3), "`qubit`"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(shotbook.BadInput, words) as caught:
                call()
            self.assertNotRegex(str(caught.exception), r"\.(json|qasm|npy|txt)\b|shotbook-|--\w")


def digest_with_seed(seed):
    return shotbook.run(
        "ghz", num_qubits=12, shots=20_000, seed=seed, slug=f"s{seed}", force=True
    ).dataset.digest


class Qiskit(Case):
    def setUp(self):
        super().setUp()
        from qiskit import QuantumCircuit
        from qiskit.quantum_info import SparsePauliOp

        self.circuit = QuantumCircuit(4)
        self.circuit.ry(0.6, 0)
        self.circuit.x(1)
        self.circuit.cx(0, 2)
        self.circuit.rx(0.9, 1)
        self.circuit.cry(0.8, 2, 1)
        self.circuit.cz(0, 1)
        self.operators = [
            SparsePauliOp(["IIIZ", "IIYI", "IIII"], [0.5, -1, 2]),
            SparsePauliOp("IIZI", -2),
            SparsePauliOp(["ZIII", "IZIZ", "IIZI"], [1, 0.3, 0.7]),
            SparsePauliOp("ZIII"),
            SparsePauliOp("IIII", 3),
        ]

    def test_an_initialized_state_runs_and_a_circuit_is_a_target(self):
        from qiskit import QuantumCircuit
        from qiskit.quantum_info import SparsePauliOp, Statevector, state_fidelity

        circuit, target = QuantumCircuit(2), QuantumCircuit(2)
        circuit.initialize([0.6, 0, 0, 0.8j])
        target.x([0, 1])
        dataset = shotbook.run(circuit, shots=20_000).dataset
        operators = [SparsePauliOp("XY"), SparsePauliOp("IZ")]
        self.check(dataset.estimate(operators), circuit, operators)
        exact = state_fidelity(Statevector(circuit), Statevector(target))
        self.assertAlmostEqual(dataset.fidelity(target).value, exact, delta=0.03)
        self.assertAlmostEqual(dataset.fidelity(Statevector(target)).value, exact, delta=0.03)

    def check(self, estimates, circuit=None, operators=None):
        from qiskit.quantum_info import Statevector

        state = Statevector(circuit or self.circuit)
        for estimate, operator in zip(estimates, operators or self.operators, strict=True):
            exact = state.expectation_value(operator).real
            self.assertLess(estimate.stderr, 0.03)
            self.assertAlmostEqual(estimate.value, exact, delta=4 * estimate.stderr + 1e-3)

    def test_operators_keep_their_qubits(self):
        import qiskit
        from qiskit.quantum_info import Pauli, PauliList, SparseObservable

        for options in ({}, {"scheme": "tailored"}, {"pauli_order": "qiskit"}):
            result = shotbook.run(self.circuit, self.operators, shots=20_000, **options)
            self.check(result.estimates)
            self.check(result.dataset.estimate(self.operators))
        dataset = result.dataset
        self.assertEqual(software(dataset)["qiskit"], qiskit.__version__)
        z1 = dataset.estimate("Z1").value
        self.assertEqual(dataset.estimate(Pauli("-IIZI")).value, -z1)
        self.assertEqual(values(dataset.estimate(PauliList(["IIZI", "IIZI"]))), [z1, z1])
        self.assertEqual(dataset.estimate("IIZI", pauli_order="qiskit").value, z1)
        self.assertAlmostEqual(dataset.estimate(SparseObservable("II1I")).value, (1 - z1) / 2)
        text = qiskit.qasm2.dumps(self.circuit)
        self.check(shotbook.run(text, self.operators, shots=20_000).estimates)

    def test_what_is_no_observable_of_the_circuit_is_refused(self):
        from qiskit.circuit import Parameter
        from qiskit.quantum_info import SparsePauliOp

        for source, operator, words in [
            (self.circuit, SparsePauliOp("IIIZ", 1j), "are real"),
            (self.circuit, SparsePauliOp("IZ"), "2 qubits, but the circuit has 4"),
            (self.circuit, SparsePauliOp(["IIIZ"], [Parameter("a")]), "parameters"),
            (QASM, SparsePauliOp("IZ"), "3"),
        ]:
            self.assertRaisesRegex(shotbook.BadInput, words, shotbook.run, source, operator)

    def test_parameters_are_bound_or_swept(self):
        from qiskit import QuantumCircuit
        from qiskit.circuit import Parameter
        from qiskit.circuit.library import efficient_su2

        ansatz = efficient_su2(4, reps=1)
        angles = [0.2 * k for k in range(ansatz.num_parameters)]
        result = shotbook.run(ansatz, self.operators, parameters=angles, shots=20_000)
        self.check(result.estimates, ansatz.assign_parameters(angles))
        theta, circuit = Parameter("theta"), QuantumCircuit(1)
        circuit.rx(2 * theta, 0)
        for key in (theta, "theta"):
            result = shotbook.run(circuit, "Z", parameters={key: math.pi / 2})
            self.assertEqual(values(result.estimates), [-1])
        points = shotbook.run(circuit, "Z", sweep={theta: [0, math.pi / 2]})
        self.assertEqual([point.estimates[0].value for point in points], [1, -1])
        self.assertRaisesRegex(shotbook.BadInput, "theta", shotbook.run, circuit)
        self.assertRaises(shotbook.BadInput, shotbook.run, circuit, parameters={"phi": 1})
        odd = QuantumCircuit(2)
        odd.rx(Parameter("θ[0]"), 0)
        odd.rx(Parameter("t"), 1)
        (point,) = shotbook.run(odd, ["Z0", "Z1"], sweep={"θ[0]": [0], "t": [math.pi]})
        self.assertEqual((values(point.estimates), point.parameters["θ[0]"]), ([1, -1], 0))

    def test_a_sweep_is_a_study_with_qiskits_names(self):
        from qiskit import QuantumCircuit
        from qiskit.circuit import Parameter, ParameterVector
        from qiskit.quantum_info import SparsePauliOp

        theta, t, circuit = ParameterVector("θ", 1), Parameter("t"), QuantumCircuit(2)
        circuit.rx(theta[0], 0)
        circuit.rx(t, 1)
        sweep = {"zip": {theta[0]: [0, math.pi], t: [math.pi, 0]}}
        total = SparsePauliOp(["IZ", "ZI"], [2, 1])
        result = shotbook.run(circuit, "Z0", sweep=sweep, sums={"total": total}, slug="zipped")
        self.assertEqual([values(run.estimates) for run in result], [[1, 1], [-1, -1]])
        study = shotbook.open("zipped")
        self.assertEqual((study.id, study.parameters), (result.study.id, ("θ[0]", "t")))
        self.assertEqual(study[1].dataset.id, result[1].dataset.id)
        frame = study.estimate([total, "Z1"], sums={"one": "Z0"}, entropies=[[0]]).to_pandas()
        self.assertEqual(list(frame.columns[:3]), ["θ[0]", "t", "observable"])
        self.assertEqual(list(frame.observable[:4]), ["energy", "Z1", "one", "entropy 0"])
        self.assertEqual(list(frame.value[4:7]), [-1, 1, -1])
        self.assertIn(study.id, study.cite())
        self.assertIn("θ[0]=0", study._repr_html_())

        for step in range(3):
            done = shotbook.run(
                circuit, "Z0", parameters=[0, step], study="loop", step=step, loss=-step
            )
        trace = done.study.to_pandas()
        self.assertEqual((list(trace["θ[0]"]), list(trace.loss)), ([0, 1, 2], [0, -1, -2]))
        self.assertEqual(len(shotbook.remove("loop")), 4)
        self.assertRaises(shotbook.BadInput, shotbook.open, "loop")
        shotbook.remove("loop", undo=True)
        self.assertEqual(len(shotbook.open("loop")), 3)

    def test_extrapolated_estimates_have_their_raw_values(self):
        options = {"noise": "depol_high", "scheme": "tailored", "shots": 20_000}
        done = shotbook.run("bell", "XX", zne={"factors": [1, 3]}, **options)
        (estimate,) = done.estimates
        self.assertLess(estimate.raw[3].value, estimate.raw[1].value)
        self.assertLess(abs(estimate.value - 1), (1 - estimate.raw[1].value) / 3)
        self.assertEqual(done.dataset.estimate("XX", fit="linear").fit, "linear")
        self.assertEqual(done.estimates.to_pandas().raw_1[0], estimate.raw[1].value)

    def test_pubs_go_to_any_sampler_and_their_results_come_back(self):
        from qiskit import QuantumCircuit, transpile
        from qiskit.quantum_info import SparsePauliOp
        from qiskit_aer import AerSimulator
        from qiskit_aer.noise import NoiseModel, ReadoutError
        from qiskit_aer.primitives import SamplerV2

        circuit = QuantumCircuit(2)
        circuit.x(0)
        circuit.h(1)
        circuit.s(1)
        circuit.measure_all()
        noise = NoiseModel()
        noise.add_all_qubit_readout_error(ReadoutError([[0.95, 0.05], [0.15, 0.85]]))
        pubs = shotbook.measurement_pubs(circuit, shots=9000, variant="v1", mem_shots=4000)
        self.assertEqual(sum(shots for _, _, shots in pubs), 9000 + 4 * 4000)
        pubs = [
            (transpile(it, basis_gates=["rz", "sx", "x"]), None, shots) for it, _, shots in pubs
        ]
        result = (
            SamplerV2(seed=1, options={"backend_options": {"noise_model": noise}})
            .run(pubs)
            .result()
        )
        dataset = shotbook.import_shots(result, circuit=circuit)
        self.assertEqual(shotbook.import_shots(result, circuit=circuit).id, dataset.id)
        self.assertAlmostEqual(dataset.fidelity().value, 1, delta=0.06)
        self.assertAlmostEqual(dataset.estimate(SparsePauliOp("YZ")).value, -1, delta=0.12)
        self.assertAlmostEqual(dataset.estimate("Z0", mitigation=False).value, -0.7, delta=0.06)

        ((only, _, _),) = shotbook.measurement_pubs(circuit, "Y1", scheme="tailored", shots=50)
        result = AerSimulator().run(only).result()
        self.assertEqual(shotbook.import_shots(result).estimate("Y1").value, 1)
        counts = shotbook.import_shots(result.get_counts(), bases=["ZY"])
        self.assertEqual(values(counts.estimate(["Z0", "Y1"])), [-1, 1])
        self.assertNotEqual(shotbook.import_shots(result.get_counts(), bases=["ZZ"]).id, counts.id)
        self.assertRaisesRegex(shotbook.BadInput, "found a float", shotbook.import_shots, 1.5)

    def test_final_measurements_are_dropped_or_counted(self):
        from qiskit import QuantumCircuit

        def build():
            circuit = QuantumCircuit(3)
            circuit.x(0)
            circuit.measure_all()
            return circuit

        with self.assertWarnsRegex(shotbook.Note, "measurement") as caught:
            self.assertEqual(values(shotbook.run(build(), "Z0").estimates), [-1])
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(shotbook.run(build()).status, "replayed")
        self.assertEqual(
            shotbook.run(build(), scheme="counts", shots=9).dataset.counts(), {"001": 9}
        )

    def test_a_transpiled_circuit_takes_operators_in_its_layout(self):
        from qiskit import transpile
        from qiskit.providers.fake_provider import GenericBackendV2
        from qiskit.transpiler import CouplingMap

        line = GenericBackendV2(40, coupling_map=CouplingMap.from_line(40), seed=1)
        routed = transpile(
            self.circuit,
            line,
            initial_layout=[12, 9, 8, 30],
            scheduling_method="alap",
            seed_transpiler=1,
        )
        self.assertNotEqual(routed.layout.final_index_layout(), [12, 9, 8, 30])
        operators = [operator.apply_layout(routed.layout) for operator in self.operators]
        result = shotbook.run(routed, operators, shots=20_000)
        self.check(result.estimates)
        dataset = shotbook.open(result.dataset.slug)
        self.assertEqual(dataset.physical_qubits, (8, 9, 10, 11, 12, 30))
        self.check(dataset.estimate(operators))
        for ask in (dataset.estimate, lambda operator: shotbook.run(routed, operator)):
            self.assertRaisesRegex(shotbook.BadInput, "apply_layout", ask, self.operators[0])


class Remote(Case):
    def test_a_dataset_is_pulled_with_a_token_and_verified(self):
        theirs = shotbook.run(QASM, slug="a", shots=300).dataset
        token = command("token", "create", "--user=u", "--lab=l", "--role=admin")["token"]
        serve = ["shotbook", "serve", "all", "--listen=127.0.0.1:0"]
        url = self.serve(serve, r"listening on (http://[\d.:]+)\D")
        os.mkdir("guest")
        os.chdir("guest")
        self.assertRaisesRegex(shotbook.BadInput, "no dataset", shotbook.open, "a", remote=url)
        Path("shotbook.toml").write_text(f'token = "{token}"')
        self.assertRaisesRegex(shotbook.BadInput, "no dataset", shotbook.open, "a", remote=url)
        with mock.patch("subprocess.Popen", wraps=subprocess.Popen) as started:
            ours = shotbook.open("a", remote=url, token=token, settings={"threads": 1})
        self.assertTrue(started.called)
        self.assertNotIn(token, str([call.args for call in started.call_args_list]))
        self.assertEqual(ours.id, theirs.id)
        (hit,) = shotbook.search(remote=url, token=token)
        self.assertEqual(hit.open().id, theirs.id)
        self.check_shots(ours)
        self.assertEqual(len(list(self.folder.glob("cache/shotbook/*/shots/*"))), 1)
        shotbook.run("bell", slug="a", force=True, data_dir="../data")
        os.environ["SHOTBOOK_REMOTE_TOKEN"] = token
        self.assertEqual([shotbook.open(n, remote=url).version for n in ("a", "a@1")], [2, 1])


class Cluster(Case):
    def test_a_cluster_gives_the_same_shots_without_a_local_folder(self):
        url = self.cluster()
        os.mkdir("client")
        os.chdir("client")
        result = shotbook.run(QASM, "Z0", slug="a", shots=300, nats=url)
        self.assertEqual(values(result.estimates), [-1])
        self.assertEqual(software(result.dataset)["python"], platform.python_version())
        self.check_shots(result.dataset)
        token = command("token", "create", "--user=u", "--lab=l", "--role=admin", f"--nats={url}")
        self.assertRaises(shotbook.Error, shotbook.open, "a", nats=url)
        self.check_shots(shotbook.open("a", nats=url, token=token["token"]))
        self.assertEqual(os.listdir(), [])
        self.assertEqual(shotbook.run(QASM, shots=300).dataset.digest, result.dataset.digest)


class Notebook(Case):
    def test_the_example_runs_and_displays_its_results(self):
        import nbformat
        from nbclient import NotebookClient

        notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
        nbformat.validate(notebook)
        self.assertFalse(any(cell.get("outputs") for cell in notebook.cells))
        # Unix sockets in this folder, where TCP ports could be taken by another test.
        client = NotebookClient(notebook, timeout=300)
        client.km = client.create_kernel_manager()
        client.km.transport, client.km.ip = "ipc", str(self.folder / "kernel")
        client.execute(cleanup_kc=True)
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        html = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
        self.assertIn("20,000 shots of 3 qubits", html)


if __name__ == "__main__":
    unittest.main()
