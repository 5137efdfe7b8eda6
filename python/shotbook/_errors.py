"""The binary's exit statuses as exceptions, and its notes as warnings."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._run import Result


class Error(Exception):
    """Anything that Shotbook could not do. The text is the command's own."""

    output: dict[str, Any] | None = None
    """What the command printed as JSON nonetheless."""
    result: "Result | None" = None
    """From `run`: every run, with those that worked."""


class Failed(Error):
    """A run, a check or a verification failed: exit status 1."""


class BadInput(Error, ValueError):
    """Nothing could be done with this input: exit status 2."""


class AwaitingApproval(Error):
    """A run for a device needs approval: exit status 3. Run it again once it has that."""


class Note(UserWarning):
    """Something to know about a result."""


def require(module: str, extra: str) -> Any:
    """Imports a module that only one of the package's extras installs."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this needs {error.name}: install it, or Shotbook with the extra `{extra}`",
            name=error.name,
        ) from error
