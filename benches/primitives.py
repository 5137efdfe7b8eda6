"""One call of the Qiskit Estimator in an optimiser's loop, beside Qiskit's own and Aer's."""

import statistics
from typing import Any

import numpy as np
from qiskit.circuit.library import efficient_su2
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer.primitives import EstimatorV2 as AerEstimator
from qiskit_aer.primitives import SamplerV2 as AerSampler
from shotbook.qiskit import Estimator, Sampler

from benches.harness import CORES, Row, speedup, timed

SHOTS = 4096
AER = {"backend_options": {"method": "statevector", "max_parallel_threads": CORES}}


def measure() -> list[Row]:
    rows = []
    for qubits, model, targets in [
        (6, "Ising", (1.5, None)),
        (6, "Heisenberg", (1.5, None)),
        (16, "Ising", (None, 3)),
        (16, "Heisenberg", (None, 3)),
        (20, "Heisenberg", (None, None)),
    ]:
        pub = (efficient_su2(qubits, reps=2), chain(qubits, model))
        work = f"{qubits} qubits, {model} chain"
        check_agreement(*pub)
        ours = call_seconds(Estimator(seed=1, shots=SHOTS), *pub)
        aer = call_seconds(AerEstimator(options=AER), *pub)
        if qubits < 16:
            theirs = call_seconds(StatevectorEstimator(), *pub)
            rows.append(
                speedup(
                    f"{work}, {SHOTS:,} shots", ours, "StatevectorEstimator", theirs, targets[0]
                )
            )
        rows.append(speedup(f"{work}, {SHOTS:,} shots", ours, "Aer", aer, targets[1]))
        if model == "Heisenberg":
            exact = call_seconds(Estimator(default_precision=0), *pub)
            rows.append(speedup(f"{work}, exact", exact, "Aer", aer, None))
    for qubits, name, peer in [
        (6, "StatevectorSampler", StatevectorSampler(default_shots=SHOTS)),
        (16, "Aer", AerSampler(default_shots=SHOTS, options=AER)),
    ]:
        circuit = efficient_su2(qubits, reps=2).measure_all(inplace=False)
        ours = call_seconds(Sampler(seed=1, default_shots=SHOTS), circuit)
        work = f"Sampler, {qubits} qubits, {SHOTS:,} shots"
        rows.append(speedup(work, ours, name, call_seconds(peer, circuit), None))
    return rows


def chain(qubits: int, model: str) -> SparsePauliOp:
    couplings = ["ZZ"] if model == "Ising" else ["XX", "YY", "ZZ"]
    terms = [(it, [k, k + 1], 1.0) for it in couplings for k in range(qubits - 1)]
    terms += [("X", [k], 0.5) for k in range(qubits)]
    return SparsePauliOp.from_sparse_list(terms, qubits)


def check_agreement(circuit: Any, observable: SparsePauliOp) -> None:
    angles = np.random.default_rng(2).uniform(-1, 1, (2, circuit.num_parameters))
    ours, theirs = (
        estimator.run([(circuit, observable, angles)]).result()[0].data
        for estimator in (Estimator(seed=1, shots=SHOTS), AerEstimator(options=AER))
    )
    assert (abs(ours.evs - theirs.evs) < 5 * ours.stds).all()


def call_seconds(primitive: Any, circuit: Any, *observable: SparsePauliOp) -> float:
    """The median of calls with new angles each, so without the first, which reads the circuit."""
    calls = 200 if circuit.num_qubits < 16 else 40 if circuit.num_qubits < 20 else 9
    angles = np.random.default_rng(1).uniform(-np.pi, np.pi, (calls, circuit.num_parameters))

    def call(values: Any) -> float:
        return timed(lambda: primitive.run([(circuit, *observable, values)]).result())[0]

    return statistics.median(map(call, angles))
