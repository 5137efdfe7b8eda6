"""What must hold after every scenario, whatever was done to the cluster."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from tests.compose.client import Client, digests
from tests.compose.process import until
from tests.soak.runs import Plan, experiment


def audit(client: Client, plans: list[Plan], results: list[Any]) -> None:
    """`plans` has each plan once, and `results` what the clients were told about each run."""

    def idle() -> bool:
        status = client.json("status")
        assert not status["set_aside"], status["set_aside"]
        busy = any(queue["waiting"] or queue["in_progress"] for queue in status["queues"])
        return not busy and not status["runs"]

    until("the queues to empty", idle)

    folder = client.folder / "embedded"
    folder.mkdir()
    embedded = Client(client.binary, folder).json("run", experiment(folder / "all.json", plans))
    expected = digests(embedded["runs"])
    for run in results:
        assert run["digest"] == expected[run["slug"]], run

    datasets = client.json("list")["datasets"]
    assert digests(datasets) == expected
    assert all(dataset["version"] == 1 for dataset in datasets), datasets
    once_each("dataset", [dataset["slug"] for dataset in datasets], expected)
    once_each("generated run", [r["slug"] for r in results if r["status"] == "generated"], expected)
    for slug in expected:
        assert client.json("verify", slug)["ok"], slug

    events = [json.loads(line) for line in client.text("watch", "--once").splitlines()]
    assert not (failed := [e for e in events if e["event"] == "run.failed"]), failed
    ended = [e["run_id"] for e in events if e["event"] == "run.finished"]
    once_each("run.finished", ended, [run["run_id"] for run in results])
    registered = [e["slug"] for e in events if e["event"] == "dataset.registered"]
    once_each("dataset.registered", registered, expected)


def once_each(what: str, found: list[str], names: Iterable[str]) -> None:
    have, want = Counter(found), Counter(set(names))
    assert have == want, f"{what}: missing {list(want - have)}, surplus {list(have - want)}"
