"""Running programs and waiting for conditions, never without a time limit."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn, TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[2]
NATS_SERVER = ROOT / ".venv/bin/nats-server"


class CommandFailed(Exception):
    """A program's exit status was not 0."""


def environment(variables: dict[str, str] | None = None) -> dict[str, str]:
    """Ours, less whatever would point a test at the developer's own cluster or collector."""
    foreign = ("SHOTBOOK_", "OTEL_", "OTLP_", "COMPOSE_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    return kept | (variables or {})


def output(
    *command: str | Path, variables: dict[str, str] | None = None, folder: Path | None = None
) -> str:
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment(variables),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    if done.returncode != 0:
        words = " ".join(map(str, command))
        raise CommandFailed(f"{words} exited with {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def until(what: str, look: Callable[[], T | None], seconds: float = 60) -> T:
    """The first true value of `look`. A command or a connection that fails means not yet."""
    deadline, last = time.monotonic() + seconds, None
    while time.monotonic() < deadline:
        try:
            if found := look():
                return found
        except (CommandFailed, OSError) as error:
            last = error
        time.sleep(0.1)
    raise AssertionError(f"waited {seconds} s in vain for {what}") from last


@contextmanager
def time_limit(seconds: int) -> Iterator[None]:
    """Turns the limit, and SIGTERM, into an exception, so that the test still clears up."""

    def stop(number: int, _frame: object) -> NoReturn:
        if number == signal.SIGTERM:
            raise SystemExit("terminated")
        raise AssertionError(f"not done after {seconds} s")

    signal.signal(signal.SIGALRM, stop)
    signal.signal(signal.SIGTERM, stop)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
