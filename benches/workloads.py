"""Shotbook's side of each benchmark, without its peers.

`python -m benches.workloads GROUP` prints the seconds of each piece of work as JSON.
"""

import json
import random
import sys
from collections.abc import Callable
from pathlib import Path

from benches import cluster, growth, registry, sweep
from benches.circuits import far_apart, fourier, layered
from benches.deployment import deployed
from benches.harness import median, on_file, run_fresh, scratch, shotbook

Seconds = dict[str, float]


def engines() -> Seconds:
    def sample(qasm: str, *flags: str) -> float:
        return on_file(qasm, "sample", *flags).seconds

    def run(circuit: str, qubits: int, shots: int, **parameters: int) -> float:
        entry = {"circuit": circuit, "num_qubits": qubits, "shots": shots, "parameters": parameters}
        return run_fresh(entry, repeats=1)[0].seconds

    noise = ["--noise=depol_medium", "--shots=2000"]
    return {
        "24 qubits, 20 layers": sample(layered(24, 20).qasm(measured=True), "--shots=10"),
        "24 qubits, QFT": sample(fourier(24).qasm(measured=True), "--shots=10"),
        "24 qubits, far-apart pairs": sample(far_apart(24, 20).qasm(measured=True), "--shots=10"),
        "16 qubits under noise": sample(layered(16, 8).qasm(measured=True), *noise),
        "A dynamic circuit": on_file(feedback(), "sample", "--shots=100000", repeats=5).seconds,
        "Shadows of 20 qubits": run("hardware_efficient", 20, 10_000, layers=8),
        "Shadows of 100 Clifford qubits": run("random_clifford", 100, 100_000, layers=30),
        "Shadows of 1,000 GHZ qubits": run("ghz", 1000, 10_000),
        "10^6 shots of 3 qubits": run("ghz", 3, 10**6),
        "10^6 shots of 12 qubits": run("hardware_efficient", 12, 10**6),
    }


def feedback() -> str:
    """Twelve qubits. Between layers, a measured qubit decides a turn of another."""
    lines = ["qubit[12] q; bit[6] m; bit[12] c;"]
    for layer in range(7):
        lines += [f"ry({layer + q / 7}) q[{q}]; rz({q + layer / 7}) q[{q}];" for q in range(12)]
        lines += [f"cx q[{q}], q[{q + 1}];" for q in range(layer % 2, 11, 2)]
        if layer < 6:
            turn = f"if (m[{layer}]) ry(1) q[{2 * layer + 1}];"
            lines.append(f"m[{layer}] = measure q[{2 * layer}]; {turn}")
    return "\n".join([*lines, "c = measure q;"])


def estimation() -> Seconds:
    draw = random.Random(1)

    def strings(count: int, qubits: int) -> list[str]:
        places = (draw.sample(range(qubits), draw.randint(2, 4)) for _ in range(count))
        return [" ".join(f"{draw.choice('XYZ')}{q}" for q in each) for each in places]

    stored = {"reference_slug": "s", "circuit": "ghz", "num_qubits": 50, "shots": 500_000}
    tailored = {"circuit": "ghz", "num_qubits": 16, "shots": 1000, "scheme": "tailored"}
    files = {
        "stored.json": json.dumps({"runs": [stored]}),
        "tailored.json": json.dumps({"runs": [{**tailored, "hamiltonian": "terms.txt"}]}),
        "strings.txt": "\n".join(strings(10_000, 50)),
        "terms.txt": "\n".join(f"{draw.random()} {term}" for term in strings(3000, 16)),
    }
    commands = {
        "Planning for 3,000 terms": "run tailored.json",
        "500,000 shots of 50 qubits": "run stored.json",
        "10,000 observables from them": "estimate s --observables strings.txt",
        "Those shots to `.npz`": "export s --out shots.npz",
        "And back": "import shots.npz",
    }
    with scratch() as name:
        for file, text in files.items():
            (Path(name) / file).write_text(text)
        return {work: shotbook(Path(name), *it.split()).seconds for work, it in commands.items()}


def commands() -> Seconds:
    times = {f"`{it.split()[0]}`": seconds for it, seconds in growth.medians(growth.USUAL).items()}
    return {"The reference experiment": run_fresh(None, repeats=21)[0].seconds, **times}


def sweeps() -> Seconds:
    generated, replayed = sweep.sweep(1000)
    return {
        "A sweep of 1,000 points": generated,
        "The same, replayed": replayed,
        "`diff` of 100,000 gates": sweep.diff_seconds(sweep.GATES // 10),
    }


def catalogue() -> Seconds:
    with scratch() as name:
        folder = Path(name)
        registry.fill(folder, 20_000)
        times = {"Indexing 20,000 datasets": shotbook(folder, "search").seconds}
        for query in ["search", "search ground energy"]:
            runs = [shotbook(folder, *query.split()) for _ in range(21)]
            times[f"`{query}` among them"] = median(runs).seconds
        times["A new `run` among them"] = registry.new_runs(folder, "new")
    moves, _ = registry.push_and_pull(megabytes=100)
    return times | {f"`{verb}` of 100 MB": move.seconds for verb, move in moves.items()}


def on_a_cluster() -> Seconds:
    with deployed(simulators=2) as services:
        long = services.run([{**cluster.LONG, "shadow_size": 10**6}])
        many = services.run([{**cluster.LIGHT, "reference_slug": f"r{k}"} for k in range(100)])
    with deployed(simulators=2, workers=8, shard_size=64) as services:
        shards = services.run([{**cluster.LIGHT, "shadow_size": 2000 * 64}])
    return {
        "On a cluster, 10^6 shots": long.seconds,
        "On a cluster, 100 runs": many.seconds,
        "On a cluster, 2,000 shards": shards.seconds,
    }


GROUPS: dict[str, Callable[[], Seconds]] = {
    "commands": commands,
    "engines": engines,
    "estimation": estimation,
    "sweeps": sweeps,
    "catalogue": catalogue,
    "cluster": on_a_cluster,
}

if __name__ == "__main__":
    print(json.dumps(GROUPS[sys.argv[1]]()))
