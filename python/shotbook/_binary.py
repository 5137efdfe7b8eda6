"""The commands of `shotbook`, called inside this process, or else in one of their own."""

import json
import os
import re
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
from typing import Any

from ._errors import AwaitingApproval, BadInput, Error, Failed, Note
from ._scratch import in_users_words, without_flags

try:
    from . import _native
except ImportError:
    # A clone that was put on the path, and never built.
    HAS_NATIVE = False
else:
    HAS_NATIVE = True

Json = dict[str, Any]
StrPath = str | os.PathLike[str]

ERRORS: dict[int, type[Error]] = {1: Failed, 2: BadInput, 3: AwaitingApproval}
SECONDS_TO_CANCEL = 10
NOTE = re.compile(r"^note: (.*)\n?", re.MULTILINE)
PASSPHRASE = "SHOTBOOK_SSH_PASSPHRASE"
# Clears a setting. The binary passes over an empty variable, and would take `shotbook.toml`'s.
CLEARED = " "
# The child of a fork has the commands' pool of threads, but none of the threads.
PROCESS_WITH_THREADS = os.getpid()


@dataclass(frozen=True)
class Binary:
    """The command with its settings. They go as variables, where no process list shows a token."""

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
        """The JSON that a command prints. Its messages name no file in `scratch`."""
        arguments = [command, "--json", *spell(flags or {}), "--", *operands]
        status, printed, said = self._embed(arguments) or self._execute([locate(), *arguments])
        said = without_flags(in_users_words(said, scratch) if scratch else said)
        notes, said = NOTE.findall(said), NOTE.sub("", said).strip()
        try:
            output: Json | None = json.loads(printed)
        except ValueError:
            output = None
        if status == 0 and output is not None:
            for text in filter(None, [] if quiet else [*notes, said]):
                note(text)
            return output
        remarks = [f"note: {text}" for text in notes]
        parts = [said.removeprefix("error: "), *causes(output or {}), *remarks]
        text = "\n".join(filter(None, parts))
        error = ERRORS.get(status, Error)(text or f"`shotbook {command}` ended with {status}")
        error.output = output
        raise error

    @property
    def is_at_home(self) -> bool:
        """Whether this process can do its work. Paths mean the same only in its own folder."""
        return HAS_NATIVE and os.getpid() == PROCESS_WITH_THREADS and Path.cwd() == self.folder

    def _embed(self, arguments: list[str]) -> tuple[int, str, str] | None:
        # A passphrase is no setting, and is read from the process's own variables.
        if not self.is_at_home or self.variables.get(PASSPHRASE) != os.environ.get(PASSPHRASE):
            return None
        with native_errors():
            return _native.command(["shotbook", *arguments], dict(self.variables))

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
        return process.returncode, printed, said


@contextmanager
def native_errors(scratch: Path | None = None) -> Iterator[None]:
    """For calls of the native module, whose refusals become our exceptions."""
    if not HAS_NATIVE:
        raise Error("this needs the native module: run `pip install .` in the clone")
    try:
        yield
    except _native.Refusal as refusal:
        status, text = refusal.args
        text = in_users_words(text, scratch) if scratch else text
        raise ERRORS[status](without_flags(text).strip().removeprefix("error: ")) from None
    except UnicodeEncodeError as error:
        raise BadInput(str(error)) from None


def note(text: str) -> None:
    warnings.warn(text, Note, stacklevel=depth_of_caller())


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
