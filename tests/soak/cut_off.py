"""A container loses its network in mid-run, is replaced, and comes back to finish the run.

It is the only one of its role when it is cut off, so it is sure to be the one at work. Its
substitute moves the run on and then leaves, so it comes back with stale work and must do the rest.
"""

import time
from pathlib import Path

from tests.compose.client import Client
from tests.compose.process import output, until
from tests.compose.project import Project, engine_runs, throwaway
from tests.soak import runs
from tests.soak.audit import audit

SHOTS, STEP = 1_000_000, 10_000


def soak(binary: Path, scratch: Path) -> str:
    if not engine_runs():
        return "SKIPPED: no Docker engine is running"
    plans, results = [], []
    with throwaway(binary, scratch, Path(__file__).with_suffix(".yml")) as project:
        project.up()
        client = project.laptop()
        for seed, role in enumerate(["simulator", "planner"]):
            plans.append(runs.plan(f"cut-off-{role}", seed, SHOTS))
            run = runs.detach(client, plans[-1])
            cut_off_and_back(project, client, role, run)
            results += client.json("wait", run)["runs"]
        audit(client, plans, results)
    return f"ok: {len(results)} runs"


def cut_off_and_back(project: Project, client: Client, role: str, run: str) -> None:
    [victim] = project.containers(role)
    host = victim["Config"]["Hostname"]
    runs.advances(client, run, STEP)
    output("docker", "network", "disconnect", project.network, victim["Id"])
    until(f"the {role} to be missed", lambda: not client.hosts(role))
    stalled = runs.drawn(client, run)
    time.sleep(1)
    assert runs.drawn(client, run) == stalled, f"the run goes on without a {role}"

    project.compose("up", "--detach", "--no-deps", "--no-recreate", "--scale", f"{role}=2", role)
    [substitute] = [c["Id"] for c in project.containers(role) if c["Id"] != victim["Id"]]
    runs.advances(client, run, STEP)
    output("docker", "stop", substitute)
    resumed = runs.drawn(client, run)

    output("docker", "network", "connect", project.network, victim["Id"])
    until(f"the {role} to return", lambda: client.hosts(role) == [host])
    until("more shots", lambda: client.json("status", run)["drawn"] > resumed + STEP)

    [survivor] = [c for c in project.containers(role) if c["State"]["Running"]]
    assert survivor["State"]["StartedAt"] == victim["State"]["StartedAt"], "it was restarted"
    print(f"  {role}: cut off at shot {stalled}, back at {resumed}")
