"""This binary beside an earlier one: `make bench ONLY=baseline BASELINE=BINARY`.

`WORKLOADS` names some of the groups in `workloads.py`, and `ROUNDS` says how often each is run.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from benches.harness import BINARY, Row, duration
from benches.workloads import GROUPS, Seconds

SLOWER_AT_MOST = 0.1


def measure() -> list[Row]:
    if not os.environ.get("BASELINE"):
        sys.exit("name the earlier binary: make bench ONLY=baseline BASELINE=BINARY")
    earlier = Path(os.environ["BASELINE"]).resolve()
    rows = []
    for group in os.environ.get("WORKLOADS", "").split() or GROUPS:
        ours, theirs = [], []
        # Taking turns spreads the machine's changes of pace over both.
        for _ in range(int(os.environ.get("ROUNDS", 3))):
            ours.append(run(group, BINARY))
            theirs.append(run(group, earlier))
        for work in ours[0]:
            now, before = (min(times[work] for times in rounds) for rounds in (ours, theirs))
            change, target = now / before - 1, f"at most {SLOWER_AT_MOST:+.0%}"
            met = change <= SLOWER_AT_MOST
            rows.append(Row(work, duration(now), duration(before), f"{change:+.0%}", target, met))
    return rows


def run(group: str, binary: Path) -> Seconds:
    command = [sys.executable, "-m", "benches.workloads", group]
    variables = {**os.environ, "SHOTBOOK_BINARY": str(binary)}
    seconds: Seconds = json.loads(subprocess.check_output(command, env=variables))
    return seconds
