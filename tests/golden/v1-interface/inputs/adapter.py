"""An adapter for protocol 1. Every qubit reads as its flip, and a job is a file."""

import json
import os
import sys


def answer(question):
    assert (question["protocol"], question["device"]) == (1, "lab:mock")
    match question:
        case {"command": "prepare", "qasm": str(), "num_qubits": 2, "seed": int()}:
            assert question["registers"] == question["layout"] == []
            return {
                "prepared": {"ours": 1},
                "transpiler": {"level": 0},
                "software": [{"name": "mock", "version": "1"}],
                "limits": {"max_shots": 1000, "max_circuits": 100},
            }
        case {"command": "submit", "tag": str(tag), "prepared": {"ours": 1}, "calibration": bool()}:
            assert all(len(setting["bases"]) == 2 for setting in question["settings"])
            with open(tag, "w") as job:
                json.dump([[it["flips"]] * question["shots"] for it in question["settings"]], job)
            return {"job_id": tag}
        case {"command": "find", "tag": str(tag)}:
            return {"job_id": tag if os.path.exists(tag) else None}
        case {"command": "result"} if "MOCK_FAILS" in os.environ:
            return {"status": "failed", "reason": "the fridge is warm"}
        case {"command": "result", "job_id": str(tag)}:
            with open(tag) as job:
                return {"status": "done", "outcomes": json.load(job)}
    raise ValueError(question)


for line in sys.stdin:
    print(json.dumps(answer(json.loads(line))), flush=True)
