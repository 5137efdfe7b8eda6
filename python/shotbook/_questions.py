"""Observables in Python's forms, sorted into what the binary takes: a list, and one sum a call."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from . import _objects
from ._binary import Json
from ._errors import BadInput
from ._estimates import Estimate, Estimates
from ._exported import Wires

# The operators of Qiskit, PennyLane, Cirq and OpenFermion have no type in common.
Operator = Any
Observable = str | Mapping[str, float] | Operator
Sum = list[Json]
T = TypeVar("T")


@dataclass(frozen=True)
class Questions:
    asked: list[str | Json | Sum]

    @staticmethod
    def of(observables: Iterable[Observable], wires: Wires) -> "Questions":
        return Questions([question(observable, wires) for observable in observables])

    @property
    def singles(self) -> list[str | Json]:
        return [item for item in self.asked if not isinstance(item, list)]

    @property
    def sums(self) -> list[Sum]:
        return [item for item in self.asked if isinstance(item, list)]

    def in_order(self, singles: Iterable[Estimate], sums: Iterable[Estimate]) -> Estimates:
        answers = {False: iter(singles), True: iter(sums)}
        return Estimates([next(answers[isinstance(item, list)]) for item in self.asked])

    def in_order_of(self, answers: Sequence[T]) -> list[T]:
        """The same for one list that has the singles, the sums, and then whatever else."""
        places = sorted(range(len(self.asked)), key=lambda k: isinstance(self.asked[k], list))
        by_place = dict(zip(places, answers, strict=False))
        return [*(by_place[place] for place in sorted(by_place)), *answers[len(places) :]]


def is_one(observables: object) -> bool:
    """Operators can be iterated over too, but only Qiskit's `PauliList` stands for several."""
    if _objects.library_of(observables):
        return type(observables).__name__ != "PauliList"
    return isinstance(observables, str | Mapping) or not isinstance(observables, Iterable)


def listed(observables: Any) -> list[Observable]:
    if observables is None:
        return []
    return [observables] if is_one(observables) else list(observables)


def question(observable: Observable, wires: Wires) -> str | Json | Sum:
    if isinstance(observable, str):
        return observable
    weights = _objects.terms(observable, wires) or observable
    if not isinstance(weights, Mapping) or not weights:
        raise BadInput(
            "expected a Pauli string, a dict of them with their coefficients, or an operator, "
            f"found {observable!r:.80}"
        )
    terms = [{"pauli": pauli, "coefficient": weight} for pauli, weight in weights.items()]
    return terms[0] if len(terms) == 1 else terms


def as_sum(observable: Observable, wires: Wires) -> Sum:
    asked = question(observable, wires)
    if isinstance(asked, str):
        return [{"pauli": asked, "coefficient": 1.0}]
    return asked if isinstance(asked, list) else [asked]
