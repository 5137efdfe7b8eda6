"""A cluster of processes on loopback, with the permissions of deploy/nats.conf."""

import json
import shutil
import socket
import subprocess
import sys
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from tests.compose.client import Client
from tests.compose.process import NATS_SERVER, ROOT, environment, until


class Process:
    """A program that can be killed and started again. Its messages go to NAME.log."""

    def __init__(
        self, folder: Path, name: str, command: list[str | Path], settings: dict[str, str]
    ) -> None:
        self.folder, self.name, self.command, self.settings = folder, name, command, settings
        self.log, self.stdout = folder / f"{name}.log", folder / f"{name}.out"
        self.start()

    def start(self) -> None:
        with self.stdout.open("w") as stdout, self.log.open("a") as log:
            self.child = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=environment(self.settings),
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=log,
            )

    def kill(self) -> None:
        assert self.child.poll() is None, f"{self.name} has exited by itself"
        self.child.kill()
        self.child.wait()

    def runs(self) -> list[Any]:
        """Waits for a client, and returns its results."""
        said = (self.child.wait(), self.stdout.read_text(), self.log.read_text())
        assert said[0] == 0, f"{self.name} exited with {said[0]}\n{said[1]}{said[2]}"
        return list(json.loads(said[1])["runs"])


class Cluster:
    def __init__(self, binary: Path, folder: Path, size: int, settings: dict[str, str]) -> None:
        ports = free_ports(3 * size)
        self.ports, self.routes, self.monitors = ports[0::3], ports[1::3], ports[2::3]
        self.binary, self.folder = binary, folder
        self.settings = settings | {
            "SHOTBOOK_NATS": ",".join(f"nats://127.0.0.1:{port}" for port in self.ports),
            "SHOTBOOK_NATS_CREDENTIALS": f"{folder}/keys/{{role}}/nkey",
            "SHOTBOOK_NATS_REPLICAS": str(size),
            "SHOTBOOK_THREADS": "1",
        }
        self.client = Client(binary, folder, self.settings)
        self.nodes: dict[str, Process] = {}
        self.services: list[Process] = []
        self.clients: list[Process] = []

    def start(self, roles: list[str]) -> None:
        self.client.text("keygen", "keys")
        shutil.copy(ROOT / "deploy/nats.conf", self.folder)
        shutil.copy(self.folder / "keys/nats/keys.conf", self.folder / "keys")
        routes = [f"nats://127.0.0.1:{port}" for port in self.routes]
        for number, port in enumerate(self.ports):
            name = f"nats-{number}"
            options = ["--config=nats.conf", f"--name={name}", f"--store_dir={name}"]
            options += [f"--port={port}", f"--http_port={self.monitors[number]}"]
            if len(routes) > 1:
                options += ["--cluster_name=soak", f"--cluster={routes[number]}"]
                options += [f"--routes={','.join(routes)}"]
            self.nodes[name] = Process(self.folder, name, [NATS_SERVER, *options], {})
        self.await_nodes()
        for number, role in enumerate(roles):
            command: list[str | Path] = [self.binary, "serve", role]
            self.services.append(Process(self.folder, f"{role}-{number}", command, self.settings))
        until("the services", lambda: len(self.client.json("status")["services"]) == len(roles))

    def command(self, *arguments: str | Path) -> Process:
        """Starts a client, and does not wait for it."""
        name, command = f"client-{len(self.clients)}", [self.binary, *arguments, "--json"]
        self.clients.append(Process(self.folder, name, command, self.settings))
        return self.clients[-1]

    def await_nodes(self) -> None:
        """Until every node is up and has caught up with its streams."""
        until("NATS", lambda: all(monitor(port, "healthz") for port in self.monitors))

    def leader(self, stream: str) -> Process:
        accounts = monitor(self.monitors[0], "jsz?streams=true")["account_details"]
        streams = [s for account in accounts for s in account.get("stream_detail", [])]
        assert all(len(s["cluster"]["replicas"]) >= len(self.nodes) - 1 for s in streams), streams
        return self.nodes[next(s["cluster"]["leader"] for s in streams if s["name"] == stream)]


@contextmanager
def running(
    binary: Path, folder: Path, nodes: int, roles: list[str], settings: dict[str, str]
) -> Iterator[Cluster]:
    """Shows the end of each log on a failure, and leaves no process behind."""
    cluster = Cluster(binary, folder, nodes, settings)
    try:
        cluster.start(roles)
        yield cluster
        for process in [*cluster.services, *cluster.nodes.values()]:
            assert process.child.poll() is None, f"{process.name} has exited by itself"
    except Exception:
        for process in [*cluster.services, *cluster.nodes.values()]:
            for line in process.log.read_text().splitlines()[-15:]:
                print(f"{process.name} | {line}", file=sys.stderr)
        raise
    finally:
        for process in [*cluster.clients, *cluster.services, *cluster.nodes.values()]:
            process.child.kill()
            process.child.wait()


def monitor(port: int, page: str) -> Any:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{port}/{page}", timeout=5) as answer:
        return json.load(answer)


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in held]
