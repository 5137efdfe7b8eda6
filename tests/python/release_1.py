"""The Python package keeps the names, the parameters and the results of release 1.

It runs in a copy of tests/golden/v1, with the inputs of tests/golden/v1-interface.
"""

import inspect
import json
import sys
import unittest
import warnings
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "python"))

import shotbook  # noqa: E402

FROZEN = json.loads((ROOT / "tests/golden/v1-interface/python.json").read_text())
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
QASM = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nx q[0];\nh q[1];\n'


class Names(unittest.TestCase):
    def test_every_name_is_exported(self):
        self.assertLessEqual({name.split(".")[0] for name in FROZEN}, set(shotbook.__all__))

    def test_every_class_member_and_parameter_is_there(self):
        for name, old in FROZEN.items():
            with self.subTest(name):
                owner, _, member = name.partition(".")
                found = getattr(shotbook, owner)
                if member and old == {}:
                    declared = [inspect.get_annotations(base) for base in found.__mro__]
                    if not any(member in names for names in declared):
                        self.assertFalse(inspect.isfunction(getattr(found, member)))
                    continue
                found = getattr(found, member) if member else found
                bases = {base.__name__ for base in getattr(found, "__mro__", ())}
                self.assertLessEqual(set(old.get("bases", ())), bases)
                if "parameters" in old:
                    self.assert_accepts(inspect.signature(found).parameters, old["parameters"])

    def assert_accepts(self, new, old):
        for place, (name, kind, *default) in enumerate(old):
            if kind in VARIADIC:
                self.assertIn(kind, [it.kind.name for it in new.values()])
                continue
            if kind == "POSITIONAL_OR_KEYWORD":
                self.assertEqual(list(new)[place], name)
            if name != "self":
                self.assertIn(new[name].kind.name, (kind, "POSITIONAL_OR_KEYWORD"), name)
            # None leaves the choice to the package, and the calls below check what it chooses.
            if default and new[name].default is not None:
                self.assertEqual([repr(new[name].default)], default, name)
        for name in new.keys() - {name for name, *_ in old}:
            is_optional = new[name].default is not inspect.Parameter.empty
            self.assertTrue(is_optional or new[name].kind.name in VARIADIC, name)


class Calls(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore", shotbook.Note)

    def test_a_run_is_generated_and_then_replayed(self):
        keys = {"shots": 300, "seed": 1, "slug": "cat", "data_dir": "new", "num_qubits": 3}
        for status in ("generated", "replayed"):
            result = shotbook.run("ghz", ["XXX", {"ZZI": 1.0, "X0": 0.5}], **keys)
            [run] = result
            self.assertEqual((result.status, run.slug, run.version), (status, "cat", 1))
        self.assertEqual((run.error, run.request, dict(run.parameters)), (None, None, {}))
        self.assertEqual([it.observable for it in result.estimates], ["XXX", "energy"])
        self.assertAlmostEqual(result.estimates[1].value, 0.9431818182)
        self.assertEqual(
            result.dataset.digest,
            "sha256:4bc8f2c3508f05621ca7f6e17c74caa90c4e80560bcc087399a20a7e4664aea6",
        )

    def test_text_and_files_are_run(self):
        result = shotbook.run(QASM, "Z0", shots=50, data_dir="new", settings={"threads": 1})
        self.assertEqual(result.estimates[0].value, -1)
        # Another name would draw a notebook's shots again.
        self.assertEqual(result[0].slug, "adhoc-circuit-b08e995cde-v0-n2-s50")
        points = shotbook.run("sweep.yml", seed=7, data_dir="new")
        self.assertEqual([point.parameters["theta"] for point in points], [0.5, 1.5])

    def test_stored_shots_answer_questions(self):
        dataset = shotbook.open("b-full-matrix@1", data_dir="data")
        self.assertEqual((dataset.slug, dataset.version), ("b-full-matrix", 1))
        self.assertEqual((dataset.num_qubits, dataset.num_shots), (2, 200))
        self.assertEqual((dataset.id, dataset.physical_qubits), (dataset.manifest["id"], ()))
        self.assertEqual([it.coefficient for it in dataset.estimates], [1, -0.5])
        self.assertAlmostEqual(dataset.estimate("XX").value, dataset.estimates[0].value)
        [raw] = dataset.estimate(
            ["ZZ"], estimator="inverse", pauli_order="qiskit", mitigation=False, simultaneous=True
        )
        self.assertAlmostEqual(raw.value, 0.765)
        self.assertAlmostEqual(dataset.entropy([0]).purity, 0.522038626)
        self.assertAlmostEqual(dataset.fidelity("bell").value, 0.9997609372)
        self.assertEqual(shotbook.open("e-counts").counts(), {"0 00": 138, "0 10": 34, "1 10": 28})
        self.assertIsNone(dataset.verify(regenerate=True))

    def test_a_dataset_is_handed_on(self):
        dataset = shotbook.open("data/manifests/a-plain@1.json")
        columns = {"shadow_index", "num_qubits", "measurement_bases", "measurement_outcomes"}
        self.assertLessEqual(columns, set(dataset.shots().column_names))
        self.assertEqual(len(dataset.shots("pandas")), 200)
        self.assertEqual([array.shape for array in dataset.pennylane()], [(200, 3)] * 2)
        columns = {"observable", "coefficient", "value", "stderr", "ci_low", "ci_high", "shots"}
        self.assertLessEqual(columns, set(dataset.estimates.to_pandas()))
        self.assertIn("descriptive", dataset.metadata)
        self.assertTrue(dataset.cite("bibtex").startswith("@"))
        self.assertIn("<svg", dataset.report("report.html", figures="figures").read_text())

    def test_errors_keep_their_classes(self):
        self.assertRaises(shotbook.BadInput, shotbook.open, "no-such-dataset")
        with self.assertRaises(shotbook.Failed) as caught:
            shotbook.run("bell", shots=300, expect={"ZZ": -1}, data_dir="new")
        self.assertEqual(caught.exception.result.dataset.num_shots, 300)
        self.assertEqual(caught.exception.output["runs"][0]["status"], "failed")


if __name__ == "__main__":
    unittest.main()
