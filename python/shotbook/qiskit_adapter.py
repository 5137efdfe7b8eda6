"""A Shotbook device adapter for IBM Quantum, through qiskit-ibm-runtime's SamplerV2.

The circuit is transpiled once, with a turn of two free angles before each final measurement. A job
is then a single PUB, with a row of angles for each setting. docs/adapters.md is the protocol.
"""

import argparse
import base64
import hashlib
import io
import json
import math
import os
import sys
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

# Run as a script, it would take the package's own `qiskit.py` for Qiskit.
if sys.path and Path(sys.path[0]).resolve() == Path(__file__).resolve().parent:
    del sys.path[0]

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, qasm3, qpy
from qiskit.circuit import ParameterVector
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_ibm_runtime import QiskitRuntimeService, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeProviderForBackendV2

Json = dict[str, Any]

PROTOCOL = 1
READOUT = "shotbook_readout"
# IBM's limit on the circuits times the shots of one Sampler job.
MAX_EXECUTIONS = 10_000_000
# Rz and then Ry by these angles take a basis's +1 eigenstate to |0>.
TURNS = {"X": (math.pi, math.pi / 2), "Y": (math.pi / 2, math.pi / 2), "Z": (0.0, 0.0)}


class Cloud:
    """A device of the account that `QiskitRuntimeService.save_account` has stored."""

    def __init__(self, name: str, account: str | None) -> None:
        self.service = QiskitRuntimeService(name=account)
        self.backend = self.service.backend(name)

    def submit(self, tag: str, pub: Any, shots: int, seed: int) -> str:
        return str(tagged_sampler(self.backend, tag).run([pub], shots=shots).job_id())

    def find(self, tag: str) -> str | None:
        return next((str(job.job_id()) for job in self.service.jobs(job_tags=[tag])), None)

    def result(self, job_id: str) -> Json:
        job = self.service.job(job_id)
        status = job.status()
        if status in ("ERROR", "CANCELLED"):
            return {"status": "failed", "reason": job.error_message() or status}
        return report(job.result()) if status == "DONE" else {"status": "pending"}


class Fake:
    """One of the library's simulated devices. A folder stands in for the provider's memory."""

    def __init__(self, name: str, jobs: Path) -> None:
        self.backend, self.jobs = FakeProviderForBackendV2().backend(name), jobs
        jobs.mkdir(parents=True, exist_ok=True)

    def submit(self, tag: str, pub: Any, shots: int, seed: int) -> str:
        sampler = tagged_sampler(self.backend, tag)
        sampler.options.simulator.seed_simulator = seed
        partial = self.jobs / f"{tag}.partial"
        partial.write_text(json.dumps(report(sampler.run([pub], shots=shots).result())))
        return partial.rename(self.jobs / f"{tag}.json").stem

    def find(self, tag: str) -> str | None:
        return tag if (self.jobs / f"{tag}.json").exists() else None

    def result(self, job_id: str) -> Json:
        return dict(json.loads((self.jobs / f"{Path(job_id).name}.json").read_text()))


class Adapter:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.provider: Cloud | Fake | None = None

    def answer(self, question: Json) -> Json:
        may_have_submitted = False
        try:
            if question["protocol"] != PROTOCOL:
                raise ValueError(f"this adapter speaks protocol {PROTOCOL}")
            provider = self.connect(question["device"])
            match question["command"]:
                case "prepare":
                    return prepare(question, provider.backend, self.options)
                case "submit":
                    pub, seed = bind(question), job_seed(question)
                    may_have_submitted = True
                    return {
                        "job_id": provider.submit(question["tag"], pub, question["shots"], seed)
                    }
                case "find":
                    return {"job_id": provider.find(question["tag"])}
                case "result":
                    return provider.result(question["job_id"])
            raise ValueError(f"unknown command {question['command']}")
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            return {"error": cause, "nothing_submitted": not may_have_submitted}

    def connect(self, device: str) -> Cloud | Fake:
        if self.provider is None:
            name = self.options.backend or device.rpartition(":")[2]
            if name.startswith("fake_"):
                self.provider = Fake(name, self.options.jobs)
            else:
                self.provider = Cloud(name, self.options.account)
        return self.provider


def tagged_sampler(backend: Any, tag: str) -> Any:
    return SamplerV2(mode=backend, options={"environment": {"job_tags": [tag]}})


def prepare(question: Json, backend: Any, options: argparse.Namespace) -> Json:
    width = question["num_qubits"]
    if width > backend.num_qubits:
        raise ValueError(f"the circuit has {width} qubits, and {backend.name} {backend.num_qubits}")
    settings = {
        "optimization_level": options.optimization_level,
        "seed_transpiler": question["seed"],
        "initial_layout": question["layout"] or None,
    }
    body = qasm3.loads(question["qasm"])
    experiment = generate_preset_pass_manager(backend=backend, **settings).run(with_readout(body))
    # Routing moves qubits, and it is those that are read in the end that must be calibrated.
    read = measured_qubits(experiment)
    placed = generate_preset_pass_manager(
        backend=backend, optimization_level=0, initial_layout=read
    )
    file = io.BytesIO()
    qpy.dump([experiment, placed.run(with_readout(QuantumCircuit(width)))], file)
    properties = backend.properties()
    return {
        "prepared": {
            "qpy": base64.b64encode(file.getvalue()).decode(),
            "registers": question["registers"],
            "seed": question["seed"],
        },
        "transpiler": settings | {"operations": dict(experiment.count_ops())},
        "qubits": read,
        "qasm": qasm3.dumps(experiment),
        "calibration": properties and properties.to_dict() | {"dt_seconds": backend.dt},
        "software": [
            {"name": it, "version": version(it)} for it in ("qiskit", "qiskit-ibm-runtime")
        ],
        "limits": {"max_shots": MAX_EXECUTIONS, "max_circuits": options.max_circuits},
    }


def with_readout(body: Any) -> Any:
    circuit, bits = body.copy(), ClassicalRegister(body.num_qubits, READOUT)
    angles = ParameterVector("turn", 2 * body.num_qubits)
    circuit.add_register(bits)
    circuit.barrier()
    for qubit in range(body.num_qubits):
        circuit.rz(angles[2 * qubit], qubit)
        circuit.ry(angles[2 * qubit + 1], qubit)
    circuit.measure(range(body.num_qubits), bits)
    return circuit


def measured_qubits(circuit: Any) -> list[int]:
    steps = (step for step in circuit.data if step.name == "measure")
    qubit_of = {step.clbits[0]: circuit.find_bit(step.qubits[0]).index for step in steps}
    return [qubit_of[bit] for bit in next(it for it in circuit.cregs if it.name == READOUT)]


def bind(job: Json) -> Any:
    """A further half turn about Y is the X gate that a setting's `flips` ask for."""
    if job["shots"] * len(job["settings"]) > MAX_EXECUTIONS:
        raise ValueError(f"a job has at most {MAX_EXECUTIONS} executions")
    experiment, calibration = qpy.load(io.BytesIO(base64.b64decode(job["prepared"]["qpy"])))
    circuit = calibration if job["calibration"] else experiment
    circuit.metadata = {"registers": [] if job["calibration"] else job["prepared"]["registers"]}
    rows = [
        [
            (TURNS[basis][0], TURNS[basis][1] + math.pi * int(flip))
            for basis, flip in zip(setting["bases"], setting["flips"], strict=True)
        ]
        for setting in job["settings"]
    ]
    return circuit, np.reshape(rows, (len(rows), -1))


def job_seed(job: Json) -> int:
    content = json.dumps(
        [job["prepared"]["seed"], job["calibration"], job["shots"], job["settings"]]
    )
    return int.from_bytes(hashlib.sha256(content.encode()).digest()[:4]) >> 1


def report(result: Any) -> Json:
    [pub] = result
    names = [READOUT, *pub.metadata["circuit_metadata"]["registers"]]
    bits = np.concatenate([pub.data[name].to_bool_array(order="little") for name in names], axis=-1)
    digits = bits.astype(np.uint8) + ord("0")
    outcomes = [[shot.tobytes().decode() for shot in setting] for setting in digits]
    return {"status": "done", "outcomes": outcomes, "metadata": str(result.metadata)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--backend", help="default: the device's name after its colon")
    parser.add_argument("--account", help="the name of a saved account")
    parser.add_argument("--optimization-level", type=int, choices=range(4), default=1)
    parser.add_argument("--max-circuits", type=int, default=10_000, help="settings in one job")
    parser.add_argument("--jobs", type=Path, default=Path("fake-jobs"), help="for fake_ devices")
    adapter = Adapter(parser.parse_args())
    warnings.simplefilter("ignore", UserWarning)
    # Whatever a library prints must not pass for an answer.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        for line in sys.stdin:
            print(
                json.dumps(adapter.answer(json.loads(line)), default=str), file=answers, flush=True
            )


if __name__ == "__main__":
    main()
