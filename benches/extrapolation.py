"""Zero-noise extrapolation: its error, its coverage, and its agreement with Mitiq.

If KICKED_ISING names a folder as for `kicked_ising`, IBM's measured values are extrapolated too.
"""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy
from scipy.interpolate import CubicSpline

from benches.circuits import kicked
from benches.harness import ROOT, Row, scratch, shotbook

SEEDS, SHOTS, GAINS = 100, 250_000, [1, 1.2, 1.6]
CHAIN = [[qubit, qubit + 1] for qubit in range(4)]
ISING = [f"Z{a} Z{b}" for a, b in CHAIN] + [f"0.5 X{qubit}" for qubit in range(5)]
CIRCUITS: dict[str, dict[str, Any]] = {
    "GHZ, XXXXX": {"circuit": "ghz", "hamiltonian": ["XXXXX"]},
    "W, ZZZZZ": {"circuit": "w", "hamiltonian": ["ZZZZZ"]},
    "QAOA, Ising energy": {"circuit": "qaoa", "hamiltonian": ISING},
    "Quench, magnetisation": {"circuit": "quench.qasm", "hamiltonian": [f"Z{q}" for q in range(5)]},
    "Kicked chain, Z1 Z2": {"circuit": "kicked.qasm", "hamiltonian": ["Z1 Z2"]},
}
SNAPSHOT = "lib/*/site-packages/qiskit_ibm_runtime/fake_provider/backends/manila/props_manila.json"


def measure() -> list[Row]:
    device = {"device": str(next((ROOT / ".venv").glob(SNAPSHOT))), "clamp_t2": True}
    noises: dict[str, dict[str, Any]] = {
        "`depol_medium`": {"noise": "depol_medium"},
        "Manila's calibration": {"noise": device, "variant": "v1", "mem_shots": SHOTS},
    }
    rows, samples = [], []
    with scratch() as name:
        folder = Path(name)
        (folder / "quench.qasm").write_text(kicked(5, CHAIN, 4, 0.3, 0.4).qasm())
        (folder / "kicked.qasm").write_text(kicked(5, CHAIN, 3, 0.4, -1.5).qasm())
        for title, circuit in CIRCUITS.items():
            truth = exact(folder, circuit)
            for noise_title, noise in noises.items():
                estimates = extrapolated(folder, circuit | noise)
                rows.append(judged(f"{title}, {noise_title}", estimates, truth))
                samples += [it["extrapolation"]["raw"] for it in estimates[:2]]
        rows += beside_mitiq(folder, samples)
        if data := os.environ.get("KICKED_ISING"):
            rows += on_ibms_values(folder, Path(data))
    return rows


def exact(folder: Path, circuit: dict[str, Any]) -> float:
    (folder / "sum.txt").write_text("\n".join(circuit["hamiltonian"]))
    arguments = [circuit["circuit"], "--qubits=5", "--hamiltonian=sum.txt"]
    return float(shotbook(folder, "exact", *arguments).result["estimates"][0]["value"])


def extrapolated(folder: Path, keys: dict[str, Any]) -> list[Any]:
    """The estimate for each seed. Each has a readout calibration of its own, where there is one."""
    run = keys | {"num_qubits": 5, "scheme": "tailored", "shots": SHOTS, "zne": [1, 3, 5]}
    run["sweep"] = {"seed": list(range(SEEDS))}
    (folder / "e.json").write_text(json.dumps({"runs": [run]}))
    runs = shotbook(folder, "run", "e.json", "--force-new-calibration").result["runs"]
    return [it["estimates"][0] for it in runs]


def judged(work: str, estimates: list[Any], truth: float) -> Row:
    error = numpy.sqrt(numpy.mean([(it["value"] - truth) ** 2 for it in estimates]))
    bias = abs(numpy.mean([it["extrapolation"]["raw"][0]["value"] for it in estimates]) - truth)
    covered = numpy.mean([it["ci"][0] - 1e-9 <= truth <= it["ci"][1] + 1e-9 for it in estimates])
    reach = numpy.mean([(it["ci"][1] - it["ci"][0]) / 2 for it in estimates])
    ours = f"error {error:.4f}, interval ±{reach:.4f}"
    result = f"{error / bias:.2f} of it; {covered:.0%} covered"
    met = bool(error <= 0.4 * bias and covered >= 0.9)
    return Row(work, ours, f"raw bias {bias:.4f}", result, "0.4; 90%", met)


def fitted(folder: Path, factors: Any, values: Any, errors: Any, *flags: str) -> Any:
    lists = {"factors": factors, "values": values, "errors": errors}
    given = [f"--{name}={','.join(map(str, numbers))}" for name, numbers in lists.items()]
    return shotbook(folder, "extrapolate", *given, *flags).result


def beside_mitiq(folder: Path, samples: list[Any]) -> list[Row]:
    """Mitiq's fits weigh every value alike, so ours get equal errors."""
    data = [[[it["factor"] for it in raw], [it["value"] for it in raw]] for raw in samples]
    command = [ROOT / ".venv-mitiq/bin/python", ROOT / "benches/mitiq_fits.py"]
    done = subprocess.run(
        command, input=json.dumps(data).encode(), stdout=subprocess.PIPE, check=True
    )
    peer, rows = json.loads(done.stdout), []
    for fit, theirs in peer["fits"].items():
        flags = [f"--fit={fit}", "--least=-10", "--most=10"]
        ours = [fitted(folder, factors, values, [1e-3] * 3, *flags) for factors, values in data]
        assert all(it["extrapolation"]["fit"] == fit for it in ours)
        off = max(abs(it["value"] - value) for it, value in zip(ours, theirs, strict=True))
        work = f"The {fit} fit of {len(data)} of those runs"
        rows.append(Row(work, "", peer["name"], f"{off:.0e} apart at most", "10^-6", off < 1e-6))
    return rows


def on_ibms_values(folder: Path, data: Path) -> list[Row]:
    published = numpy.genfromtxt(data / "exact.csv", delimiter=",", names=True)
    # The error of a line's value at 0, for an error of 1 in each value that it is fitted to.
    growth = numpy.linalg.norm(numpy.linalg.pinv(numpy.vander(GAINS, 2))[1])
    rows, error_of_weight_17 = [], 0.0
    for figure, column in [("3b", "4b"), ("3c", "4c"), ("4a", "4d"), ("4b", None)]:
        measured = numpy.loadtxt(data / f"ibm/fig{figure}_experiment_unmit.txt", delimiter=",")
        kicks, theirs = measured[:, 0], ""
        truths: Any = (
            CubicSpline(published["theta_h"], published[column])(kicks) if column else None
        )
        if (file := data / f"ibm/fig{figure}_experiment_mit.txt").exists():
            linear = numpy.loadtxt(file, delimiter=",")
            errors = linear[:, 2] / growth
            error_of_weight_17 = float(numpy.median(errors))
            theirs = f"IBM's linear fit: {sum(abs(linear[:, 1] - truths) <= 1.96 * linear[:, 2])}"
        else:
            errors = numpy.full(len(kicks), error_of_weight_17)
        found = [
            fitted(folder, GAINS, values, [error] * 3)
            for values, error in zip(measured[:, 1:], errors, strict=True)
        ]
        low, high = numpy.array([it["ci"] for it in found]).T
        outside = int(sum((low > 1) | (high < -1)))
        ours = f"intervals of ±{numpy.median(high - low) / 2:.2f} in the median"
        if truths is not None:
            held = sum((low - 1e-3 <= truths) & (truths <= high + 1e-3))
            ours = f"{held} of {len(kicks)} hold the exact value; {ours}"
        result = f"{outside} of {len(kicks)} beyond [-1, 1]"
        rows.append(Row(f"IBM's figure {figure}", ours, theirs, result, "0", outside == 0))
    return rows
