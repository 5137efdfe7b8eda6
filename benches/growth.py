"""The main commands at their usual size, and at ten times that."""

import json
import random
import statistics
from pathlib import Path

from benches.harness import Row, duration, scratch, shotbook

QUBITS = 12
USUAL = {"shots": 20_000, "observables": 2000, "gates": 5000}

# Ten times the job may take this much longer and still count as linear.
LINEAR = 12

COMMANDS = [
    "validate e.json",
    "check e.json",
    "run e.json",
    "estimate it",
    "verify it",
    "report it --out it.html",
    "export it --out it.csv",
    "pack it --out it.zip",
    "import it.zip --data-dir other",
]


def measure() -> list[Row]:
    usual = medians(USUAL)
    larger = {name: medians({**USUAL, name: 10 * size}) for name, size in USUAL.items()}
    rows = []
    for command, seconds in usual.items():
        growth = {name: times[command] / seconds for name, times in larger.items()}
        result = ", ".join(f"{name} {factor:.1f}x" for name, factor in growth.items())
        is_linear = max(growth.values()) <= LINEAR
        work = f"`{command.split()[0]}`"
        rows.append(Row(work, duration(seconds), "", result, f"{LINEAR}x", is_linear))
    return rows


def medians(size: dict[str, int]) -> dict[str, float]:
    rounds = [once(**size) for _ in range(3)]
    return {command: statistics.median(it[command] for it in rounds) for command in COMMANDS}


def once(shots: int, observables: int, gates: int) -> dict[str, float]:
    draw = random.Random(1)

    def gate() -> str:
        a, b = draw.sample(range(QUBITS), 2)
        return draw.choice([f"cx q[{a}], q[{b}];", f"ry({draw.random()}) q[{a}];"])

    def observable() -> str:
        return " ".join(f"{draw.choice('XYZ')}{q}" for q in draw.sample(range(QUBITS), 4))

    run = {
        "reference_slug": "it",
        "circuit": "c.qasm",
        "observables": "o.txt",
        "shots": shots,
        "random_seed": 1,
    }
    files = {
        "c.qasm": [f"qubit[{QUBITS}] q;", *(gate() for _ in range(gates))],
        "o.txt": [observable() for _ in range(observables)],
        "e.json": [json.dumps({"runs": [run]})],
    }
    with scratch() as name:
        for file, lines in files.items():
            (Path(name) / file).write_text("\n".join(lines))
        return {command: shotbook(Path(name), *command.split()).seconds for command in COMMANDS}
