"""One of three NATS nodes dies in mid-run, and stays dead until the run has ended.

A run's streams may have different leaders, so there is a run for each stream that it lives in.
"""

import time
from pathlib import Path

from tests.compose.client import ROLES
from tests.soak import runs
from tests.soak.audit import audit
from tests.soak.cluster import running

STREAMS = ["shotbook_queue_shards", "shotbook_queue_runs", "KV_shotbook_runs"]
SHARD, SHOTS = 1000, 500_000


def soak(binary: Path, scratch: Path) -> str:
    settings = {"SHOTBOOK_SHARD_SIZE": str(SHARD)}
    plans, results = [], []
    with running(binary, scratch, 3, [*ROLES, "simulator", "planner"], settings) as cluster:
        for seed, stream in enumerate(STREAMS):
            plans.append(runs.plan(f"node-loss-{seed}", seed, SHOTS))
            run = runs.detach(cluster.client, plans[-1])
            follower = cluster.command("wait", run)
            before = runs.advances(cluster.client, run, 20 * SHARD)

            node = cluster.leader(stream)
            node.kill()
            killed = time.monotonic()
            runs.advances(cluster.client, run, 20 * SHARD)
            pause = time.monotonic() - killed
            results += follower.runs()
            print(f"  killed the leader of {stream} at shot {before}; on again in {pause:.1f} s")

            node.start()
            cluster.await_nodes()
        audit(cluster.client, plans, results)
    return f"ok: {len(results)} runs"
