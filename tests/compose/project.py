"""The real compose file as a throwaway project."""

import json
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tests.compose import images
from tests.compose.client import Client
from tests.compose.process import ROOT, CommandFailed, output, until


class Project:
    def __init__(self, binary: Path, scratch: Path, overrides: list[Path]) -> None:
        self.binary, self.scratch = binary, scratch
        self.name = f"shotbook-test-{secrets.token_hex(4)}"
        self.network = f"{self.name}_default"
        self.label = f"label=com.docker.compose.project={self.name}"
        # Port 0 is any that is free.
        self.variables = {"NATS_PORT": "0", "EXPERIMENTS": "./examples"}
        (scratch / "empty.env").touch()
        self.command = [
            *compose_command(),
            f"--project-name={self.name}",
            f"--env-file={scratch / 'empty.env'}",
            *(f"--file={file}" for file in [ROOT / "docker-compose.yml", *overrides]),
        ]

    def compose(self, *arguments: str) -> str:
        return output(*self.command, *arguments, variables=self.variables)

    def up(self, *arguments: str) -> None:
        """Returns when every container but the one-shot is healthy."""
        self.compose("up", "--detach", *arguments)

        def healthy() -> bool:
            states = [c["State"] for c in self.containers() if service_of(c) != "keys"]
            return all(state["Health"]["Status"] == "healthy" for state in states)

        until("every container to be healthy", healthy)

    def containers(self, service: str | None = None) -> list[Any]:
        """What `docker inspect` says of each, oldest first."""
        ids = output("docker", "ps", "--all", "--quiet", "--filter", self.label).split()
        found = json.loads(output("docker", "inspect", *reversed(ids))) if ids else []
        return [container for container in found if service in (None, service_of(container))]

    def laptop(self) -> Client:
        """A client outside Docker, set up as docs/deployment.md says."""
        key = self.scratch / "client.nkey"
        key.touch(0o600)
        cat = ["run", "--rm", "-T", "--entrypoint", "cat", "client", "/keys/client/nkey"]
        key.write_text(self.compose(*cat))
        url = f"nats://{self.compose('port', 'nats', '4222').strip()}"
        settings = {"SHOTBOOK_NATS": url, "SHOTBOOK_NATS_CREDENTIALS": str(key)}
        return Client(self.binary, self.scratch, settings)

    def remove(self) -> None:
        """By label, since `down` knows nothing of stand-ins, build stages or a half-made stack."""
        built_on = f"label={images.LABEL}={self.name}"
        for kind, label, listing, removal in [
            ("container", built_on, ["--all"], ["--force"]),
            ("network", self.label, [], []),
            ("volume", self.label, [], []),
            ("image", built_on, [], ["--force"]),
        ]:
            command = ["docker", kind, "ls", "--quiet", *listing, "--filter", label]
            # Newest first, and one at a time: an image takes its unnamed parents with it.
            while left := output(*command).split():
                output("docker", kind, "rm", *removal, left[0])


@contextmanager
def throwaway(binary: Path, scratch: Path, *overrides: Path) -> Iterator[Project]:
    """Built, but not up. It shows its logs on a failure, and leaves nothing behind."""
    project = Project(binary, scratch, list(overrides))
    try:
        project.variables |= images.make(project.name, binary, scratch)
        project.compose("--profile", "client", "build")
        yield project
    except Exception:
        print(project.compose("logs", "--no-color", "--tail=30"), file=sys.stderr)
        raise
    finally:
        project.remove()


def service_of(container: Any) -> str:
    return str(container["Config"]["Labels"]["com.docker.compose.service"])


def engine_runs() -> bool:
    return succeeds("docker", "info")


def compose_command() -> list[str]:
    return ["docker", "compose"] if succeeds("docker", "compose", "version") else ["docker-compose"]


def succeeds(*command: str) -> bool:
    try:
        output(*command)
    except (CommandFailed, FileNotFoundError):
        return False
    return True
