"""Run a quantum experiment once, and keep it for good.

docs/python.md is the manual. `shotbook.qiskit` has Qiskit's primitives, and PennyLane finds the
device `shotbook.qubit` by itself.
"""

from ._dataset import Dataset
from ._errors import AwaitingApproval, BadInput, Error, Failed, Note
from ._estimates import Entropy, Estimate, Estimates
from ._own_shots import import_shots, measurement_pubs
from ._run import Result, Run, run
from ._search import Hit, Hits, search
from ._simulate import ExactValue, exact, sample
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
    "ExactValue",
    "Failed",
    "Hit",
    "Hits",
    "Note",
    "Point",
    "Points",
    "Result",
    "Run",
    "Study",
    "exact",
    "import_shots",
    "measurement_pubs",
    "open",
    "remove",
    "run",
    "sample",
    "search",
]
