"""Submitting runs, and catching them in the middle."""

import json
from pathlib import Path
from typing import Any

from tests.compose.client import Client
from tests.compose.process import until

Plan = dict[str, Any]


def plan(slug: str, seed: int, shots: int) -> Plan:
    """Cheap shots, so that the time goes into messages, where the faults strike."""
    return {
        "reference_slug": slug,
        "circuit": "w",
        "num_qubits": 4,
        "random_seed": seed,
        "shadow_size": shots,
        "observables": ["ZZZZ", "XXII"],
    }


def experiment(path: Path, plans: list[Plan]) -> Path:
    path.write_text(json.dumps({"experiment_name": "soak", "runs": plans}))
    return path


def detach(client: Client, plan: Plan) -> str:
    file = experiment(client.folder / f"{plan['reference_slug']}.json", [plan])
    return str(client.json("run", file, "--detach")["runs"][0]["run_id"])


def drawn(client: Client, run: str) -> int:
    """The shots so far. Fails if none are left to draw, when a fault would prove nothing."""
    state = until("the run's state", lambda: client.json("status", run))
    assert state["drawn"] < state["shots"] and state["status"] != "failed", f"too late: {state}"
    return int(state["drawn"])


def advances(client: Client, run: str, shots: int) -> int:
    """Waits until this many more shots are drawn, and some are still to come."""
    goal = drawn(client, run) + shots
    return until(f"{goal} shots", lambda: (now := drawn(client, run)) >= goal and now)
