"""Many observables from stored shots, beside NumPy with the shots already in memory."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from benches.harness import Row, duration, median, scratch, shotbook, speedup, timed

QUBITS, SHOTS, OBSERVABLES = 50, 1_000_000, 10_000

# A qubit, and 0, 1 or 2 for X, Y or Z.
Factor = tuple[int, int]


def measure() -> list[Row]:
    rng = np.random.default_rng(1)
    strings = [random_string(rng) for _ in range(OBSERVABLES)]
    with scratch() as name:
        folder = Path(name)
        run = {"reference_slug": "s", "circuit": "ghz", "num_qubits": QUBITS, "shots": SHOTS}
        (folder / "experiment.json").write_text(json.dumps({"runs": [run]}))
        lines = (" ".join(f"{'XYZ'[basis]}{qubit}" for qubit, basis in s) for s in strings)
        (folder / "observables.txt").write_text("\n".join(lines))
        shotbook(folder, "run", "experiment.json")
        command = ["estimate", "s", "--observables", "observables.txt"]
        ours = median([shotbook(folder, *command) for _ in range(5)])
        exported = shotbook(folder, "export", "s", "--out", "shots.npz")
        imported = shotbook(folder, "import", "shots.npz")
        with np.load(folder / "shots.npz") as arrays:
            bits, recipes = arrays["bits"].T.copy(), arrays["recipes"].T.copy()
    seconds, theirs = timed(lambda: [matched_mean(bits, recipes, string) for string in strings])
    np.testing.assert_allclose([e["value"] for e in ours.result["estimates"]], theirs, atol=1e-12)
    work = f"{OBSERVABLES:,} observables of weight 2 to 4, 10^6 shots of {QUBITS} qubits"
    return [
        speedup(work, ours.seconds, f"NumPy {np.__version__}", seconds, 10),
        Row("Those shots to `.npz`", duration(exported.seconds)),
        Row("And back, by `import`", duration(imported.seconds)),
    ]


def random_string(rng: np.random.Generator) -> list[Factor]:
    qubits = rng.choice(QUBITS, rng.integers(2, 5), replace=False)
    return [(int(qubit), int(rng.integers(3))) for qubit in qubits]


def matched_mean(bits: Any, recipes: Any, string: list[Factor]) -> float:
    """Each qubit's shots are one contiguous row of bytes, and nothing is gathered."""
    (qubit, basis), *others = string
    matching, parity = recipes[qubit] == basis, bits[qubit].view(bool).copy()
    for qubit, basis in others:
        matching &= recipes[qubit] == basis
        parity ^= bits[qubit].view(bool)
    return float(1 - 2 * np.count_nonzero(matching & parity) / np.count_nonzero(matching))
