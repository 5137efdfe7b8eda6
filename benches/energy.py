"""The interval of an energy under `scheme: optimized`, beside that of the best tailored bases.

`HAMILTONIANS` names a folder with a file for each name below, in which Pauli strings and
coefficients stand on alternate lines. The five molecules are the Jordan-Wigner Hamiltonians of
Alexander Gresch's ShadowGrouping. The true energies come from SciPy.
"""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.sparse.linalg import eigsh
from shotbook.qiskit import Estimator

from benches.harness import Row, duration, timed

SHOTS, MANY_SHOTS = 1000, 10_000
SEEDS = 400
# The width of a tailored interval hardly varies.
SEEDS_OF_A_RULE = 4
RULES = ["least_error", "shadow_grouping", "derandomization", "grouped"]
FLIP = 0.001
# The half-width that the ground state must reach, in mHa: without entangling gates, and with them.
REQUIRED = {"h2": (90, 38), "lih": (56, 26), "beh2": (133, 44), "h2o": (230, 64), "nh3": (345, 90)}
OTHERS = ["h4_stretched", "h6_stretched", "hubbard"]
# Their runs take long to simulate, so they get only the ground state: without gates, and with them.
LARGE = [{"h2o", "nh3"}, {"beh2", "h2o", "nh3", "h6_stretched"}]
CHEMICAL_PRECISION = 0.0016


@dataclass
class Case:
    name: str
    state: Any
    truth: float
    noise: dict[str, Any] | None = None
    shots: int = SHOTS
    # The half-width of the best tailored rule, once it is known.
    narrowest: float | None = None


def measure() -> list[Row]:
    if "HAMILTONIANS" not in os.environ:
        sys.exit(__doc__)
    rows = []
    for name in [*REQUIRED, *OTHERS]:
        words = (Path(os.environ["HAMILTONIANS"]) / f"{name}.txt").read_text().split()
        # Qiskit writes qubit 0 rightmost.
        terms = [(it[::-1], complex(h).real) for it, h in zip(words[::2], words[1::2], strict=True)]
        hamiltonian = SparsePauliOp.from_list(terms)
        ground, *others = cases(hamiltonian)
        for entangling in (False, True):
            if name == "nh3":
                rows.append(planning(hamiltonian, ground, entangling))
            required = REQUIRED[name][entangling] if name in REQUIRED else None
            rows.append(row(name, hamiltonian, ground, entangling, required))
            if name not in LARGE[entangling]:
                rows += [row(name, hamiltonian, case, entangling, None) for case in others]
        if name == "lih":
            rows.append(precision(hamiltonian, ground))
    return rows


def planning(hamiltonian: SparsePauliOp, case: Case, entangling: bool) -> Row:
    scheme = {"scheme": "optimized", "entangling": entangling}
    seconds, _ = timed(lambda: energies(hamiltonian, case, 1, **scheme))
    work = "nh3, planning and one run" + (", entangling" if entangling else "")
    return Row(work, duration(seconds), "", "", "10 s", seconds <= 10)


def precision(hamiltonian: SparsePauliOp, case: Case) -> Row:
    estimator = Estimator(seed=1, initial_state=case.state, scheme="optimized")
    pub = (QuantumCircuit(hamiltonian.num_qubits), hamiltonian)
    metadata = estimator.run([pub], precision=CHEMICAL_PRECISION / 1.96).result()[0].metadata
    shots, reach = metadata["estimates"].item().shots, np.ptp(metadata["intervals"]) / 2
    found = Row(f"lih, to ±{1000 * CHEMICAL_PRECISION}", f"±{1000 * reach:.2f}")
    found.result, found.target = f"{shots:,} shots", "1,300,000 shots"
    found.met = bool(shots <= 1_300_000 and reach <= CHEMICAL_PRECISION)
    return found


def cases(hamiltonian: SparsePauliOp) -> list[Case]:
    matrix, random = hamiltonian.to_matrix(sparse=True).real, np.random.default_rng(1)
    size, qubits = matrix.shape[0], hamiltonian.num_qubits
    ground = eigsh(matrix, k=1, which="SA", v0=random.normal(size=size), tol=1e-9)[1][:, 0]
    turns = QuantumCircuit(qubits)
    for qubit in range(qubits):
        turns.ry(random.normal(scale=0.3), qubit)
    anywhere = random.normal(size=size) + 1j * random.normal(size=size)

    def case(name: str, state: Any) -> Case:
        state = state.astype(complex) / np.linalg.norm(state)
        return Case(name, state, np.vdot(state, matrix @ state).real)

    # Misreading shrinks a string by a factor for each of its qubits.
    weights = (hamiltonian.paulis.x | hamiltonian.paulis.z).sum(axis=1)
    misread = SparsePauliOp(hamiltonian.paulis, hamiltonian.coeffs * (1 - 2 * FLIP) ** weights)
    noise = {"readout": {"flip_0_to_1": FLIP, "flip_1_to_0": FLIP}}
    first = case("ground state", ground)
    return [
        first,
        Case(f"{MANY_SHOTS:,} shots", first.state, first.truth, shots=MANY_SHOTS),
        Case(
            "weak noise",
            first.state,
            Statevector(first.state).expectation_value(misread).real,
            noise,
        ),
        case("half-optimised", Statevector(ground).evolve(turns).data),
        case("random state", anywhere),
    ]


def energies(hamiltonian: SparsePauliOp, case: Case, seeds: int, **scheme: Any) -> Any:
    """The values, and the intervals' ends."""
    circuit, noise = QuantumCircuit(hamiltonian.num_qubits), case.noise
    if noise and scheme.get("entangling"):
        # Misreading would depend on each setting's gates. This shrinks every string as much.
        circuit.id(circuit.qubits)
        noise = {"after": [{"gate": "id", "pauli": dict.fromkeys("XYZ", FLIP / 2)}]}
        scheme["backend"] = "statevector"
    estimator = Estimator(seed=1, shots=case.shots, initial_state=case.state, noise=noise, **scheme)
    results = estimator.run([(circuit, hamiltonian)] * seeds).result()
    return np.array([[it.data.evs, *it.metadata["intervals"]] for it in results]).T


def row(
    name: str, hamiltonian: SparsePauliOp, case: Case, entangling: bool, required: float | None
) -> Row:
    values, low, high = energies(
        hamiltonian, case, SEEDS, scheme="optimized", entangling=entangling
    )
    reach, errors = 500 * np.mean(high - low), 1000 * (values - case.truth)
    rmse, covered = np.sqrt(np.mean(errors**2)), np.mean((low <= case.truth) & (case.truth <= high))
    bias = np.mean(errors) / rmse * np.sqrt(SEEDS)
    found = Row(f"{name}, {case.name}" + (", entangling" if entangling else ""), f"±{reach:.0f}")
    found.result = f"error {rmse:.0f}; {covered:.0%} covered; bias {bias:+.1f} σ"
    if case.shots == MANY_SHOTS:
        limit = 1.15 * 1.96 * rmse
    else:
        if case.narrowest is None:
            tailored = (energies(hamiltonian, case, SEEDS_OF_A_RULE, tailoring=it) for it in RULES)
            case.narrowest = min(500 * np.mean(high - low) for _, low, high in tailored)
        found.peer, limit = f"tailored: ±{case.narrowest:.0f}", required or case.narrowest
    found.target = f"±{limit:.0f}"
    found.met = bool(reach <= limit and covered >= 0.93 and abs(bias) < 3)
    print(found, file=sys.stderr, flush=True)
    return found
