"""The error of molecular energies from 1,000 tailored shots of the exact ground state.

`HAMILTONIANS` names a folder with h2.txt, lih.txt, beh2.txt, h2o.txt and nh3.txt: the Jordan-Wigner
Hamiltonians of Alexander Gresch's ShadowGrouping, with Pauli strings and coefficients on alternate
lines. The true energies come from SciPy.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from scipy.sparse.linalg import eigsh

from benches.harness import Row, duration, run_fresh, scratch, shotbook

SHOTS, SEEDS, SEEDS_A_FILE = 1000, 600, 100

# The required RMSE, and the best published one that we know, in mHa.
MOLECULES = {"h2": (46, 51), "lih": (35, 30), "beh2": (67, 60), "h2o": (120, 93), "nh3": (175, 98)}


def measure() -> list[Row]:
    if "HAMILTONIANS" not in os.environ:
        sys.exit(__doc__)
    folder = Path(os.environ["HAMILTONIANS"]).resolve()
    rows = []
    for name, errors in MOLECULES.items():
        file = folder / f"{name}.txt"
        truth, state = ground_state(file)
        rows += [molecule(file, truth, state, *errors), other_rules(file, state)]
    return rows + planning(folder / "nh3.txt")


def other_rules(file: Path, state: Any) -> Row:
    with scratch() as name:
        np.save(Path(name) / "ground.npy", state)
        (Path(name) / "experiment.json").write_text(json.dumps({"runs": [run(file, 0)]}))
        compared = shotbook(Path(name), "compare", "experiment.json", "--repeats", str(SEEDS))
    scores = {s["scheme"]: s["energy"] for s in compared.result["runs"][0]["schemes"]}
    cells = [f"{k} {1000 * s['error']:.0f} (±{1000 * s['reach']:.0f})" for k, s in scores.items()]
    return Row(f"{file.stem}, by `compare`", "", ", ".join(cells))


def planning(file: Path) -> list[Row]:
    """Whole runs on a GHZ state, whose shots cost next to nothing."""
    cheap = {"circuit": "ghz", "num_qubits": 16, "hamiltonian": str(file), "scheme": "tailored"}
    few, many = (run_fresh({**cheap, "shots": shots}, 5)[0].seconds for shots in (1000, 10_000))
    work = "Planning and running {:,} shots for nh3"
    return [
        Row(work.format(1000), duration(few), "", "", "under 1 s", few < 1),
        Row(work.format(10_000), duration(many), "", f"{many / few:.1f}x", "10x", many < 10 * few),
    ]


def molecule(file: Path, truth: float, state: Any, required: float, published: float) -> Row:
    energies, seconds = [], 0.0
    for first in range(0, SEEDS, SEEDS_A_FILE):
        with scratch() as name:
            np.save(Path(name) / "ground.npy", state)
            runs = [run(file, seed) for seed in range(first, first + SEEDS_A_FILE)]
            (Path(name) / "experiment.json").write_text(json.dumps({"runs": runs}))
            process = shotbook(Path(name), "run", "experiment.json")
        energies += [done["estimates"][-1] for done in process.result["runs"]]
        seconds += process.seconds
    rmse = 1000 * float(np.sqrt(np.mean([(energy["value"] - truth) ** 2 for energy in energies])))
    covered = np.mean([energy["ci"][0] <= truth <= energy["ci"][1] for energy in energies])
    reach = 500 * np.mean([energy["ci"][1] - energy["ci"][0] for energy in energies])
    return Row(
        f"{file.stem}, {energies[0]['terms']['total']:,} terms",
        f"{rmse:.0f} mHa, {duration(seconds / SEEDS)} a run",
        f"best published: {published} mHa",
        f"±{reach:.0f} mHa covers {covered:.0%}",
        f"at most {required} mHa",
        rmse <= required,
    )


def run(hamiltonian: Path, seed: int) -> dict[str, Any]:
    return {
        "reference_slug": f"seed-{seed}",
        "initial_state": "ground.npy",
        "hamiltonian": str(hamiltonian),
        "scheme": "tailored",
        "shots": SHOTS,
        "random_seed": seed,
    }


def ground_state(file: Path) -> tuple[float, Any]:
    """Bit k of an amplitude's index is qubit k, which Qiskit writes rightmost."""
    lines = file.read_text().split()
    terms = [(pauli[::-1], complex(h)) for pauli, h in zip(lines[::2], lines[1::2], strict=True)]
    matrix = SparsePauliOp.from_list(terms).to_matrix(sparse=True).real
    start = np.random.default_rng(1).normal(size=matrix.shape[0])
    values, vectors = eigsh(matrix, k=1, which="SA", v0=start, tol=1e-9)
    return float(values[0]), vectors[:, 0].astype(complex)
