"""Run a quantum experiment once, and keep it for good.

This package hands its work to the `shotbook` binary, and computes nothing itself.
docs/python.md is the manual.
"""

from ._dataset import Dataset
from ._errors import AwaitingApproval, BadInput, Error, Failed, Note
from ._estimates import Entropy, Estimate, Estimates
from ._own_shots import import_shots, measurement_pubs
from ._run import Result, Run, run
from ._store import open, remove
from ._study import Point, Points, Study

__all__ = [
    "AwaitingApproval",
    "BadInput",
    "Dataset",
    "Entropy",
    "Error",
    "Estimate",
    "Estimates",
    "Failed",
    "Note",
    "Point",
    "Points",
    "Result",
    "Run",
    "Study",
    "import_shots",
    "measurement_pubs",
    "open",
    "remove",
    "run",
]
