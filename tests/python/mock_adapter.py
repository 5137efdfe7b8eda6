"""A device on which every qubit reads as its flip. Files in the current folder steer it."""

import json
import os
import sys
import time
from pathlib import Path

JOBS = Path("jobs")


def hold_at(point):
    """Once, and until the dispatcher is gone."""
    if Path(point).exists():
        parent = os.getppid()
        Path(point).rename("holding")
        while os.getppid() == parent:
            time.sleep(0.02)
        sys.exit()


def answer(question):
    match question["command"]:
        case "prepare":
            return {"prepared": {}, "limits": {"max_circuits": 4}, "transpiler": {"level": 0}}
        case "submit":
            if Path("closed").exists():
                return {"error": "closed for the night", "nothing_submitted": True}
            hold_at("hold-before-submit")
            JOBS.mkdir(exist_ok=True)
            (JOBS / question["tag"]).write_text(json.dumps(question))
            hold_at("hold-after-submit")
            return {"job_id": question["tag"]}
        case "find":
            if Path("blind").exists():
                return {"job_id": None}
            return {"job_id": question["tag"] if (JOBS / question["tag"]).exists() else None}
        case "result":
            hold_at("hold-before-result")
            if Path("broken").exists():
                return {"status": "failed", "reason": "the fridge is warm"}
            if not (JOBS / question["job_id"]).exists():
                return {"error": "no such job"}
            job = json.loads((JOBS / question["job_id"]).read_text())
            outcomes = [[setting["flips"]] * job["shots"] for setting in job["settings"]]
            return {"status": "done", "outcomes": outcomes}


for line in sys.stdin:
    print(json.dumps(answer(json.loads(line))), flush=True)
