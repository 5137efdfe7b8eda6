"""Shadow shots of wide Clifford states, beside Stim's tableau simulator."""

import json
import multiprocessing
import random
from functools import partial
from pathlib import Path
from typing import Any

import stim
from pyarrow import parquet

from benches.harness import (
    CORES,
    Gate,
    Row,
    gates_of,
    named,
    run_fresh,
    scratch,
    shotbook,
    speedup,
    tenfold,
    timed,
)

# Random pairs spread an operator over 100 qubits in about 12 layers.
SCRAMBLED = {
    "circuit": "random_clifford",
    "num_qubits": 100,
    "parameters": {"layers": 30},
    "shadow_size": 100_000,
}
GHZ = {"circuit": "ghz", "num_qubits": 1000, "shadow_size": 10_000}

# Every shot costs Stim the same, so it draws one in this many and its time is scaled up.
SCALE = 25

CHECKED_SHOTS = 200


def measure() -> list[Row]:
    return [*compare("Random Clifford state", SCRAMBLED), *compare("GHZ", GHZ)]


def compare(title: str, run: dict[str, Any]) -> list[Row]:
    ours, manifest = run_fresh(run, repeats=5)
    gates = gates_of(manifest["plan"]["circuit"]["qasm"])
    preparing, state = timed(lambda: prepare(gates))
    all_possible(state, first_shots(run))
    # Stim has one thread, so it gets the other cores through processes that share out the shots.
    draw = partial(seconds_a_shot, gates, run["shadow_size"] // SCALE)
    with multiprocessing.get_context("spawn").Pool(CORES) as pool:
        together = sum(1 / seconds for seconds in pool.map(draw, range(CORES), chunksize=1))
    alone = 1 / draw(0)
    circuit = f"{title}, {run['num_qubits']:,} qubits"
    work = f"{circuit}, {run['shadow_size']:,} shadow shots"
    rows = []
    for how, rate, target in [("one process", alone, 15), (f"{CORES} processes", together, None)]:
        theirs = preparing + run["shadow_size"] / rate
        rows.append(speedup(work, ours.seconds, f"{named('stim', 'Stim')}, {how}", theirs, target))
    return [*rows, tenfold(circuit, run, ours)]


def prepare(gates: list[Gate]) -> Any:
    lines = (f"{name.upper()} {' '.join(map(str, qubits))}" for name, qubits, _ in gates)
    state = stim.TableauSimulator()
    state.do_circuit(stim.Circuit("\n".join(lines)))
    return state


def seconds_a_shot(gates: list[Gate], shots: int, seed: int) -> float:
    """Copy the state, then rotate and measure it in one call. Choosing the bases is not timed."""
    state = prepare(gates)
    draw = random.Random(seed)
    qubits = range(state.num_qubits)
    measure_all = f"M {' '.join(map(str, qubits))}"
    endings = [
        stim.Circuit(rotation("".join(draw.choices("XYZ", k=len(qubits)))) + measure_all)
        for _ in range(shots)
    ]

    def sample() -> None:
        for shot, ending in enumerate(endings):
            copy = state.copy(seed=seed * shots + shot)
            copy.do_circuit(ending)
            copy.current_measurement_record()

    return timed(sample)[0] / shots


def rotation(bases: str) -> str:
    """Stim's text for the gates that turn each qubit's basis into Z."""
    x, y = (" ".join(str(q) for q, basis in enumerate(bases) if basis == axis) for axis in "XY")
    return f"H {x}\nH_YZ {y}\n"


def first_shots(run: dict[str, Any]) -> list[dict[str, Any]]:
    with scratch() as name:
        folder = Path(name)
        (folder / "experiment.json").write_text(json.dumps({"runs": [run]}))
        stored = shotbook(folder, "run", "experiment.json").result["runs"][0]["shot_data"]
        return list(parquet.read_table(folder / stored).slice(0, CHECKED_SHOTS).to_pylist())


def all_possible(state: Any, shots: list[dict[str, Any]]) -> None:
    """Fail unless Stim can follow each stored shot, and the outcomes left to chance look fair.

    Estimates would show little: in a scrambled state, every observable of low weight is zero. But
    most shots have an outcome that their other outcomes decide.
    """
    free = ones = 0
    for shot in shots:
        copy = state.copy()
        copy.do_circuit(stim.Circuit(rotation(shot["measurement_bases"])))
        for qubit, outcome in enumerate(map(int, shot["measurement_outcomes"])):
            certain = copy.peek_z(qubit)
            if certain == 0:
                copy.postselect_z(qubit, desired_value=bool(outcome))
                free, ones = free + 1, ones + outcome
            elif certain != 1 - 2 * outcome:
                raise AssertionError(f"Stim rules out qubit {qubit} of shot {shot['shadow_index']}")
    if abs(2 * ones - free) > 5 * free**0.5:
        raise AssertionError(f"{ones} of {free} fair outcomes are 1")
