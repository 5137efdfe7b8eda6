"""What the tests of the Python package share."""

import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import warnings
from contextlib import chdir
from pathlib import Path
from unittest import mock

import shotbook

ROOT = Path(__file__).resolve().parents[2]
# Qubit 0 is 1, qubit 1 is +, and qubit 2 is 0.
QASM = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nx q[0];\nh q[1];\n'

# A shell starts background jobs deaf to Ctrl-C, and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


def command(*arguments):
    done = subprocess.run(["shotbook", *arguments, "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def values(estimates):
    return [estimate.value for estimate in estimates]


def software(dataset):
    found = dataset.manifest["provenance"]["authorship"]["environment"]["software"]
    return {item["name"]: item["version"] for item in found}


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(chdir(self.folder))
        self.enterContext(mock.patch.dict(os.environ, XDG_CACHE_HOME=str(self.folder / "cache")))
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", shotbook.Note)

    def serve(self, arguments, ready):
        """Starts a server, and returns the first group of `ready` once its log has that."""
        log = self.folder / f"{Path(arguments[0]).name}.log"
        with log.open("w") as file:
            server = subprocess.Popen(arguments, stderr=file)
        self.addCleanup(server.wait)
        self.addCleanup(server.kill)
        deadline = time.monotonic() + 120
        while not (found := re.search(ready, log.read_text(), re.DOTALL)):
            self.assertTrue(server.poll() is None and time.monotonic() < deadline, log.read_text())
            time.sleep(0.025)
        return found[1]

    def check_shots(self, dataset):
        """Of `QASM`. The rows must hash to the digest, and the arrays must say the same."""
        rows = dataset.shots().to_pydict()
        pairs = list(zip(rows["measurement_bases"], rows["measurement_outcomes"], strict=True))
        lines = "".join(f"{bases} {outcomes}\n" for bases, outcomes in pairs)
        self.assertEqual(dataset.digest, "sha256:" + hashlib.sha256(lines.encode()).hexdigest())
        bits, recipes = dataset.pennylane()
        self.assertEqual((bits.dtype, recipes.dtype), ("int8", "int8"))
        self.assertEqual(["".join(map(str, row)) for row in bits], rows["measurement_outcomes"])
        self.assertEqual(["".join("XYZ"[k] for k in r) for r in recipes], rows["measurement_bases"])
        self.assertEqual(values(dataset.estimate(["ZII", "X1", "IIZ"])), [-1, 1, 1])

    def cluster(self):
        """Starts NATS and the services, and returns the URL."""
        nats = [Path(sys.executable).with_name("nats-server"), "-js", "-sd", "store"]
        address = self.serve([*nats, "-a", "127.0.0.1", "-p", "-1"], r"connections on (\S+).*ready")
        url = f"nats://{address}"
        roles = ["registry", "planner", "simulator", "estimator", "calibrator"]
        serve = ["shotbook", "serve", *roles, f"--nats={url}", "--data-dir=theirs"]
        self.serve(serve, rf"(ready.*?){{{len(roles)}}}")
        return url

    def gate(self):
        """Writes the keys `author` and `lead` and a policy for `mock:one`, and returns settings."""
        people = {}
        for name in ("author", "lead"):
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", name], check=True)
            people[name] = {"key": Path(f"{name}.pub").read_text().strip(), "roles": ["reviewer"]}
        policy = {
            "people": people,
            "approvers": "reviewer",
            "required": 1,
            "triggers": {"first_run": True},
            "devices": {
                "mock:one": {
                    "adapter": [sys.executable, str(ROOT / "tests/python/mock_adapter.py")],
                    "cost_per_shot": 0.1,
                    "noise": "depol_low",
                }
            },
        }
        Path("policy.yml").write_text(json.dumps(policy))
        return {"policy": "policy.yml", "ssh_key": "author"}
