"""A cluster on loopback: NATS with deploy/nats.conf, and a process for each service.

A process's use of CPU and memory is read from /proc, so this needs Linux.
"""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from benches.harness import BINARY, ROOT, Process, scratch, shotbook

NATS_SERVER = ROOT / ".venv/bin/nats-server"
START_SECONDS = 30


class Deployment:
    """Processes by name: `nats`, the roles, and `simulator 1`, `simulator 2` and so on."""

    def __init__(self, folder: Path, exits: ExitStack) -> None:
        self.folder, self.exits = folder, exits
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def start_nats(self) -> None:
        shotbook(self.folder, "keygen", "secrets")
        shutil.copytree(self.folder / "secrets/nats", self.folder / "keys")
        shutil.copy(ROOT / "deploy/nats.conf", self.folder)
        any_port = ["--port", "-1", "--ports_file_dir", "."]
        self.start("nats", NATS_SERVER, "--config", "nats.conf", "--store_dir", "store", *any_port)
        ports = self.wait_for("nats", "*.ports", "}")
        (self.folder / "shotbook.toml").write_text(
            f'nats = "{json.loads(ports)["nats"][0]}"\nnats_credentials = "secrets/{{role}}/nkey"\n'
        )

    def serve(self, name: str, *flags: str) -> None:
        self.start(name, BINARY, "serve", name.split()[0], *flags)
        self.wait_for(name, f"{name}.log", " ready ")

    def run(self, runs: list[dict[str, Any]]) -> Process:
        (self.folder / "experiment.json").write_text(json.dumps({"runs": runs}))
        return shotbook(self.folder, "run", "experiment.json")

    def cpu_seconds(self) -> dict[str, float]:
        """User and system time so far, of all threads. Less than a tick counts as one."""
        seconds = {}
        for name in self.processes:
            user, system = self.proc(name, "stat").rpartition(")")[2].split()[11:13]
            seconds[name] = max(int(user) + int(system), 1) / os.sysconf("SC_CLK_TCK")
        return seconds

    def peak_bytes(self) -> dict[str, int]:
        return {
            name: int(self.proc(name, "status").partition("VmHWM:")[2].split()[0]) * 1024
            for name in self.processes
        }

    def proc(self, name: str, file: str) -> str:
        return Path(f"/proc/{self.processes[name].pid}/{file}").read_text()

    def start(self, name: str, *command: str | Path) -> None:
        with (self.folder / f"{name}.log").open("w") as log:
            process = subprocess.Popen(command, cwd=self.folder, stderr=log)
        self.processes[name] = self.exits.enter_context(process)
        self.exits.callback(process.kill)

    def wait_for(self, name: str, pattern: str, sign: str) -> str:
        """The text of a file that the process writes, once `sign` is in it."""
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline and self.processes[name].poll() is None:
            for path in self.folder.glob(pattern):
                if sign in (text := path.read_text()):
                    return text
            time.sleep(0.01)
        raise RuntimeError(f"{name} did not start:\n{(self.folder / f'{name}.log').read_text()}")


@contextmanager
def deployed(
    simulators: int, *, workers: int = 1, threads: int = 1, shard_size: int | None = None
) -> Iterator[Deployment]:
    """A new cluster with an empty data folder. `workers` and `threads` are each simulator's."""
    with scratch() as name, ExitStack() as exits:
        cluster = Deployment(Path(name), exits)
        cluster.start_nats()
        for role in ("registry", "estimator", "calibrator"):
            cluster.serve(role)
        for number in range(1, simulators + 1):
            cluster.serve(f"simulator {number}", f"--workers={workers}", f"--threads={threads}")
        cluster.serve("planner", f"--shard-size={shard_size or 'auto'}")
        yield cluster
