"""A sweep of many small runs, and the diff of two long circuits."""

import json
import random
import subprocess
from pathlib import Path

from benches.harness import BINARY, Row, duration, scratch, shotbook, timed

QUBITS, SHOTS, GATES = 8, 1000, 100_000


def measure() -> list[Row]:
    few, again = sweep(1000)
    many, _ = sweep(10_000)
    work = f"points of {QUBITS} qubits, {SHOTS:,} shots each"
    growth = f"{many / few:.1f}x the time"
    return [
        Row(f"1,000 {work}", duration(few), "", "", "2 s", few <= 2),
        Row("The same again, replayed", duration(again)),
        Row(f"10,000 {work}", duration(many), "", growth, "about 10x", many < 12 * few),
        diff("three edits", edits=3),
        diff("every tenth gate changed", edits=GATES // 10),
    ]


def sweep(points: int) -> tuple[float, float]:
    run = {
        "circuit": "qaoa",
        "num_qubits": QUBITS,
        "parameters": {"layers": 2},
        "shots": SHOTS,
        "sweep": {"gamma": {"from": 0.1, "to": 1.5, "count": points}},
    }
    with scratch() as name:
        (Path(name) / "e.json").write_text(json.dumps({"runs": [run]}))
        first, second = (shotbook(Path(name), "run", "e.json") for _ in range(2))
    assert first.result["sweeps"][0]["statuses"] == {"generated": points}
    return first.seconds, second.seconds


def diff(title: str, edits: int) -> Row:
    seconds = diff_seconds(edits)
    work = f"`diff` of {GATES:,} gates on 14 qubits, {title}"
    return Row(work, duration(seconds), "", "", "under 10 s", seconds < 10)


def diff_seconds(edits: int) -> float:
    draw = random.Random(1)

    def gate() -> str:
        a, b = draw.sample(range(14), 2)
        return draw.choice([f"cx q[{a}], q[{b}];", f"rz({draw.random()}) q[{a}];", f"h q[{a}];"])

    gates = [gate() for _ in range(GATES)]
    with scratch() as name:
        for file in ("old.qasm", "new.qasm"):
            (Path(name) / file).write_text("\n".join(["qubit[14] q;", *gates]))
            for place in draw.sample(range(GATES), edits):
                gates[place] = gate()
        command = [str(BINARY), "diff", "old.qasm", "new.qasm", "--json"]
        seconds, done = timed(lambda: subprocess.run(command, cwd=name, capture_output=True))
    assert json.loads(done.stdout)["equivalent"] is False
    return seconds
