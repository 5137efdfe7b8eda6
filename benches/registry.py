"""A data folder with very many datasets, and a large transfer between two registries."""

import hashlib
import json
import os
import random
import re
import subprocess
import time
import uuid
from pathlib import Path

from benches.harness import BINARY, Process, Row, duration, median, scratch, shotbook

DATASETS, MEGABYTE = 100_000, 10**6
WORDS = ["cat", "ring", "noisy", "ground", "energy", "chain", "drift", "layer", "bell"]
RUN = {"circuit": "ghz", "num_qubits": 3, "shadow_size": 100}


def measure() -> list[Row]:
    return [*catalogue(), *transfer()]


def catalogue() -> list[Row]:
    with scratch() as name:
        folder = Path(name)
        empty = new_runs(folder, "few")
        fill(folder, DATASETS)
        rows = [Row(f"Indexing {DATASETS:,} copied-in datasets", once(folder, "search"))]
        for query in ["", "ground energy", "ring --qubits 2..8 --mode simulator"]:
            found = median([shotbook(folder, "search", *query.split()) for _ in range(9)])
            work = f"`{f'search {query}'.strip()}`, {found.result['total']:,} hits"
            assert found.result["total"] > 100
            rows.append(Row(work, duration(found.seconds), "", "", "100 ms", found.seconds < 0.1))
        full = new_runs(folder, "many")
    peer, ratio = f"empty folder: {duration(empty)}", f"{full / empty:.2f}x the time"
    return [
        *rows,
        Row("A new `run` among them", duration(full), peer, ratio, "2x", full <= 2 * empty),
    ]


def once(folder: Path, command: str) -> str:
    return duration(shotbook(folder, command).seconds)


def new_runs(folder: Path, prefix: str) -> float:
    processes = []
    for seed in range(9):
        run = {**RUN, "reference_slug": f"{prefix}-{seed}", "random_seed": seed}
        (folder / "e.json").write_text(json.dumps({"runs": [run]}))
        processes.append(shotbook(folder, "run", "e.json"))
    return median(processes).seconds


def fill(folder: Path, datasets: int) -> None:
    """Copies of one registered dataset, each with its own name, ID and description."""
    (folder / "seed.csv").write_text("0\n")
    shotbook(folder, "register", "seed.csv")
    templates = {
        kind: json.loads((folder / "data" / kind / "seed@1.json").read_text())
        for kind in ("manifests", "revisions")
    }
    draw = random.Random(1)
    for number in range(datasets):
        slug, own = f"set-{number}", str(uuid.UUID(int=draw.getrandbits(128), version=4))
        templates["manifests"].update(slug=slug, id=own, dataset_id=own)
        templates["revisions"].update(id=own)
        templates["revisions"]["revisions"][0]["patch"] = {
            "title": " ".join(draw.sample(WORDS, 3)),
            "description": " ".join(f"word{draw.randrange(5000)}" for _ in range(30)),
            "keywords": draw.sample(WORDS, 2),
            "authors": [{"name": f"Lab {draw.randrange(500)}"}],
            "mode": draw.choice(["simulator", "hardware"]),
            "backend": f"device-{draw.randrange(20)}",
            "qubit_count": draw.randrange(1, 50),
        }
        for kind, document in templates.items():
            del document["checksum"]
            canonical = json.dumps(document, sort_keys=True, separators=(",", ":"))
            document["checksum"] = f"sha256:{hashlib.sha256(canonical.encode()).hexdigest()}"
            (folder / "data" / kind / f"{slug}@1.json").write_text(json.dumps(document))


def transfer() -> list[Row]:
    moves, served = push_and_pull(megabytes=1000)
    peaks = {
        f"`{verb}` of 1 GB, in {duration(it.seconds)}": it.peak_bytes for verb, it in moves.items()
    }
    peaks["The server, during both"] = served
    return [
        Row(work, f"{peak / 1e6:.0f} MB", "", "", "200 MB", peak < 200e6)
        for work, peak in peaks.items()
    ]


def push_and_pull(megabytes: int) -> tuple[dict[str, Process], int]:
    """Both commands, and the server's peak memory."""
    with scratch() as name:
        sender, host, taker = folders = [Path(name) / it for it in ("sender", "host", "taker")]
        for folder in folders:
            folder.mkdir()
        with (sender / "large.bin").open("wb") as file:
            for _ in range(megabytes):
                file.write(os.urandom(MEGABYTE))
        shotbook(sender, "register", "large.bin")
        holder = ["--user", "bench", "--lab", "bench", "--role", "contributor"]
        os.environ["SHOTBOOK_REMOTE_TOKEN"] = shotbook(host, "token", "create", *holder).result[
            "token"
        ]
        with (host / "log").open("w") as log:
            command = [str(BINARY), "serve", "all", "--listen", "127.0.0.1:0"]
            server = subprocess.Popen(command, cwd=host, stderr=log)
        try:
            while not (url := re.search(r"http://[\d.:]+", (host / "log").read_text())):
                assert server.poll() is None
                time.sleep(0.05)
            ends = [("push", sender), ("pull", taker)]
            moves = {verb: shotbook(folder, verb, "large", url[0]) for verb, folder in ends}
        finally:
            server.terminate()
            served = os.wait4(server.pid, 0)[2].ru_maxrss * 1024
    moved = {it.result["datasets"][0]["bytes_moved"] for it in moves.values()}
    assert moved == {megabytes * MEGABYTE}
    return moves, served
