"""A cluster on one machine: how it scales, what it costs, and how much its hubs can take."""

import json
import statistics
from pathlib import Path
from typing import Any

from benches.deployment import deployed
from benches.harness import Process, Row, duration, scratch, shotbook, speedup

REPEATS = 3
SCALING, OVERHEAD, PEAK_BYTES = 1.7, 0.15, 500e6

# Eight shards of the default size, each of which takes a thread about a second.
HEAVY = {"circuit": "hardware_efficient", "num_qubits": 20, "shadow_size": 8 * 65_536}
LONG = {"circuit": "hardware_efficient", "num_qubits": 12, "shadow_size": 10**7}
LIGHT = {"circuit": "ghz", "num_qubits": 3}

# What all workers share. Estimators and calibrators can be added as workers are.
HUBS = ("planner", "registry", "nats")


def measure() -> list[Row]:
    return [*scaling(), *long_run(), *many_shards(), *many_runs()]


def scaling() -> list[Row]:
    one, two, alone = [], [], []
    # Taking turns spreads the machine's changes of pace over all three.
    for _ in range(REPEATS):
        with deployed(simulators=1) as cluster:
            one.append(cluster.run([HEAVY]))
        with deployed(simulators=2) as cluster:
            two.append(cluster.run([HEAVY]))
            cpu = cluster.cpu_seconds()
        alone.append(embedded([HEAVY]))
        same_digests(one[-1], two[-1], alone[-1])
    work = f"{HEAVY['num_qubits']} qubits, {HEAVY['shadow_size']:,} shots, two one-thread workers"
    cost = median(two) / median(alone) - 1
    return [
        speedup(work, median(two), "one worker", median(one), SCALING),
        Row(
            work,
            duration(median(two)),
            f"one process with two threads: {duration(median(alone))}",
            f"{cost:+.0%}",
            f"at most {OVERHEAD:+.0%}",
            cost <= OVERHEAD,
        ),
        workers_fed(f"{HEAVY['num_qubits']} qubits", cpu),
    ]


def long_run() -> list[Row]:
    with deployed(simulators=2) as cluster:
        done = cluster.run([LONG])
        peaks, cpu = cluster.peak_bytes(), cluster.cpu_seconds()
    same_digests(done, embedded([LONG]))
    nats = peaks.pop("nats")
    memory = Row(
        f"{LONG['num_qubits']} qubits, 10^7 shots: peak memory",
        ", ".join(f"{name} {peak / 1e6:.0f} MB" for name, peak in peaks.items()),
        f"NATS: {nats / 1e6:.0f} MB",
        f"{max(peaks.values()) / 1e6:.0f} MB",
        f"under {PEAK_BYTES / 1e6:.0f} MB",
        max(peaks.values()) < PEAK_BYTES,
    )
    width = f"{LONG['num_qubits']} qubits"
    return [memory, workers_fed(width, cpu), rates(f"Shots of {width}", 10**7, done, cpu)]


def many_shards() -> list[Row]:
    shards, size = 4000, 64
    runs = [{**LIGHT, "shadow_size": shards * size}]
    with deployed(simulators=2, workers=8, shard_size=size) as cluster:
        done, cpu = cluster.run(runs), cluster.cpu_seconds()
    same_digests(done, embedded(runs))
    return [rates(f"Shards of {size} shots, 16 workers", shards, done, cpu)]


def many_runs() -> list[Row]:
    runs = [{**LIGHT, "reference_slug": f"run-{k}", "random_seed": k} for k in range(200)]
    with deployed(simulators=2) as cluster:
        done, cpu = cluster.run(runs), cluster.cpu_seconds()
    same_digests(done, embedded(runs))
    return [rates(f"Runs of 4,096 shots, {len(runs)} at once", len(runs), done, cpu)]


def rates(work: str, count: int, done: Process, cpu: dict[str, float]) -> Row:
    """By the clock, with all on the same cores; and as if each process had a core to itself."""
    each = ", ".join(f"{name} {rounded(count / cpu[name])}" for name in HUBS)
    return Row(work, f"{rounded(count / done.seconds)} a second", result=f"per CPU second: {each}")


def workers_fed(width: str, cpu: dict[str, float]) -> Row:
    """The seconds of drawing that each hub serves with one second of its own."""
    drawing = sum(seconds for name, seconds in cpu.items() if name.startswith("simulator"))
    each = ", ".join(f"{name} {rounded(drawing / cpu[name])}" for name in HUBS)
    return Row(f"One-thread workers that a core feeds at {width}", each)


def rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}"


def embedded(runs: list[dict[str, Any]]) -> Process:
    with scratch() as name:
        (Path(name) / "experiment.json").write_text(json.dumps({"runs": runs}))
        return shotbook(Path(name), "run", "experiment.json", "--threads=2")


def same_digests(*processes: Process) -> None:
    digests = {tuple(run["digest"] for run in process.result["runs"]) for process in processes}
    if len(digests) != 1:
        raise AssertionError(f"the same plans gave different shots: {digests}")


def median(processes: list[Process]) -> float:
    return statistics.median(process.seconds for process in processes)
