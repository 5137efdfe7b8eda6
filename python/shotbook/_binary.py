"""Calls to the `shotbook` binary. Nothing else in the package starts a process."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ._errors import AwaitingApproval, BadInput, Error, Failed, Note

Json = dict[str, Any]
StrPath = str | os.PathLike[str]

ERRORS: dict[int, type[Error]] = {1: Failed, 2: BadInput, 3: AwaitingApproval}
SECONDS_TO_CANCEL = 10
# Clears a setting. The binary passes over an empty variable, and would take `shotbook.toml`'s.
CLEARED = " "


@dataclass(frozen=True)
class Binary:
    """The binary with its settings. They go as variables, where no process list shows a token."""

    variables: Mapping[str, str] = field(repr=False)
    folder: Path
    """Where it starts, so that a later `os.chdir` does not change what `data` means."""

    @staticmethod
    def configured(
        data_dir: StrPath | None,
        nats: str | None,
        token: str | None,
        settings: Mapping[str, object] | None,
    ) -> "Binary":
        if data_dir is not None and nats:
            raise BadInput("give `data_dir` or `nats`, not both: a cluster has its own data folder")
        ambient = {name: text for name, text in os.environ.items() if name.startswith("SHOTBOOK_")}
        binary = Binary(ambient, Path.cwd()).set(settings or {}).set({"nats": nats, "token": token})
        if data_dir is None:
            return binary
        return binary.set({"data_dir": absolute(data_dir), "nats": CLEARED})

    def set(self, settings: Mapping[str, object]) -> "Binary":
        given = {f"SHOTBOOK_{k.upper()}": str(v) for k, v in settings.items() if v is not None}
        return Binary({**self.variables, **given}, self.folder)

    def call(
        self,
        command: str,
        *operands: str,
        flags: Mapping[str, object] | None = None,
        scratch: Path | None = None,
        quiet: bool = False,
    ) -> Json:
        """The JSON that a command prints. Its messages name files in `scratch` without it."""
        arguments = [locate(), command, "--json", *spell(flags or {}), "--", *operands]
        status, printed, said = self._execute(arguments)
        if scratch:
            said = said.replace(f"{scratch}{os.sep}", "")
        try:
            output: Json | None = json.loads(printed)
        except ValueError:
            output = None
        if status == 0 and output is not None:
            if said and not quiet:
                warnings.warn(said.removeprefix("note: "), Note, stacklevel=depth_of_caller())
            return output
        text = "\n".join(filter(None, [said.removeprefix("error: "), *causes(output or {})]))
        error = ERRORS.get(status, Error)(text or f"`shotbook {command}` ended with {status}")
        error.output = output
        raise error

    def _execute(self, arguments: list[str]) -> tuple[int, str, str]:
        others = {k: v for k, v in os.environ.items() if not k.startswith("SHOTBOOK_")}
        ours = {k: v for k, v in self.variables.items() if k != "SHOTBOOK_BINARY"}
        try:
            process = subprocess.Popen(
                arguments,
                cwd=self.folder,
                env={**others, **ours, "NO_COLOR": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
        except ValueError as error:
            raise BadInput(str(error)) from None
        except OSError as error:
            raise Error(f"cannot start {arguments[0]}: {error}") from None
        with process:
            try:
                printed, said = process.communicate()
            except BaseException:
                # A notebook's interrupt may reach the kernel alone.
                process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
                try:
                    process.communicate(timeout=SECONDS_TO_CANCEL)
                finally:
                    process.kill()
                raise
        return process.returncode, printed, said.strip()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="shotbook-") as folder:
        yield Path(folder)


def absolute(path: StrPath) -> str:
    return str(Path(path).expanduser().absolute())


def write_json(path: Path, value: object) -> Path:
    path.write_text(as_json(value), encoding="utf-8")
    return path


def as_json(value: object) -> str:
    def plain(item: Any) -> object:
        if isinstance(item, os.PathLike):
            return absolute(item)
        if hasattr(item, "tolist"):
            return item.tolist()
        if isinstance(item, range):
            return list(item)
        raise TypeError(f"it has a value of type {type(item).__name__}")

    try:
        return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False, default=plain)
    except (TypeError, ValueError) as error:
        raise BadInput(f"cannot pass this to Shotbook: {error}") from None


def locate() -> str:
    """The binary that was installed with this package comes first, since it is its equal."""
    schemes = [sysconfig.get_default_scheme()]
    if sys.prefix == sys.base_prefix:
        schemes.append(sysconfig.get_preferred_scheme("user"))
    scripts = os.pathsep.join(sysconfig.get_path("scripts", scheme) for scheme in schemes)
    found = (
        shutil.which("shotbook", path=scripts)
        or os.environ.get("SHOTBOOK_BINARY")
        or shutil.which("shotbook")
    )
    if not found:
        raise Error(
            "cannot find the `shotbook` binary: run `pip install .` in a clone, "
            "or set SHOTBOOK_BINARY to its path"
        )
    return absolute(found)


def spell(flags: Mapping[str, object]) -> Iterator[str]:
    """Each value is joined to its flag, so that no value can be taken for one."""
    for name, value in flags.items():
        flag = "--" + name.replace("_", "-")
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                yield flag
            elif item is not None and item is not False:
                yield f"{flag}={item}"


def causes(output: Json) -> Iterator[str]:
    """What `verify` and a gated `run` report in their result, and not on standard error."""
    for finding in output.get("findings", []):
        if not finding["ok"]:
            yield f"{finding['check']}: {finding['detail']}"
            if finding.get("help"):
                yield f"  = help: {finding['help']}"
    for run in output.get("runs", []):
        if approval := run.get("approval"):
            yield f"{run['name']} has {approval['approvals']} of {approval['required']} approvals"
            yield from (f"  because {reason}" for reason in approval["reasons"])
            yield f"  = help: an approver runs `shotbook approvals approve {approval['request']}`"


def depth_of_caller() -> int:
    """The `stacklevel` at which a warning points to the user's own line."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth
