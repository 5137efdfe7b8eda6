"""The `shotbook` command, as a user on this machine runs it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tests.compose.process import output

ROLES = ["registry", "estimator", "calibrator", "simulator", "planner"]


@dataclass
class Client:
    """Without settings, it runs the services in its own process, on `folder`/data."""

    binary: Path
    folder: Path
    settings: dict[str, str] = field(default_factory=dict)

    def text(self, *arguments: str | Path) -> str:
        return output(self.binary, *arguments, variables=self.settings, folder=self.folder)

    def json(self, *arguments: str | Path) -> Any:
        return json.loads(self.text(*arguments, "--json"))

    def hosts(self, role: str) -> list[str]:
        """Where the role's live services run."""
        return [row["host"] for row in self.json("status")["services"] if row["role"] == role]


def digests(rows: list[Any]) -> dict[str, str]:
    return {row["slug"]: row["digest"] for row in rows}
