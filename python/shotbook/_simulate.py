"""`shotbook.exact` and `shotbook.sample`, which simulate here and now and store nothing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ._binary import Binary, Json, write_json
from ._entry import Entry
from ._errors import BadInput
from ._from_qiskit import is_qiskit
from ._objects import is_state
from ._questions import Observable, is_one, listed


@dataclass(frozen=True)
class ExactValue:
    """An expectation value that is exact but for its `error`. `float()` gives the number."""

    observable: str
    value: float
    """With the observable's coefficient."""
    error: float
    error_kind: Literal["bound", "estimate"]
    method: str

    def __float__(self) -> float:
        return self.value


def exact(
    source: Any,
    observables: Observable | Iterable[Observable] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    **options: Any,
) -> Any:
    """An `ExactValue` for one observable, or a tuple of them for several.

    `source` is as for `run`, but no experiment file. `options` are `parameters`, `num_qubits`,
    `initial_state`, `noise`, `backend`, `tolerance`, `max_bond` and `pauli_order`.
    """
    entry = entry_of(source, options)
    questions = entry.questions(listed(observables) or entry.circuit.observables)
    binary, found = Binary.configured(None, None, None, settings), []
    with simulation(entry) as (scratch, circuit, flags):
        # The command takes one sum, so each further one is a call of its own.
        for place, terms in enumerate(questions.sums or [[]]):
            asked: Json = {}
            if questions.singles and place == 0:
                asked["observables"] = write_json(scratch / "observables.json", questions.singles)
            if terms:
                pairs = [[term["pauli"], term["coefficient"]] for term in terms]
                asked["hamiltonian"] = write_json(scratch / "sum.json", pairs)
            found += binary.call("exact", circuit, flags=flags | asked, scratch=scratch)[
                "estimates"
            ]
    values = tuple(
        ExactValue(it["observable"], it["value"], it["error"], it["error_kind"], it["method"])
        for it in questions.in_order_of(found)
    )
    return values[0] if observables is not None and is_one(observables) else values


def sample(
    source: Any,
    *,
    shots: int | None = None,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
    **options: Any,
) -> dict[str, int]:
    """How often each value of a circuit's classical registers occurs, keyed as in Qiskit.

    A circuit that measures nothing has every qubit measured. The rest is as for `exact`.
    """
    binary = Binary.configured(None, None, None, settings)
    with simulation(entry_of(source, options)) as (scratch, circuit, flags):
        flags |= {"shots": shots, "seed": seed}
        return dict(binary.call("sample", circuit, flags=flags, scratch=scratch)["counts"])


def entry_of(source: Any, options: Json) -> Entry:
    """The commands need a circuit, so a state gets one that does nothing."""
    if is_state(source) and "initial_state" not in options:
        width = max(len(source.data if is_qiskit(source) else source) - 1, 1).bit_length()
        return Entry.of(f"qubit[{width}] q;", options | {"initial_state": source})
    return Entry.of(source, options)


@contextmanager
def simulation(entry: Entry) -> Iterator[tuple[Path, str, Json]]:
    """The scratch folder, the operand and the flags of either command."""
    flags = dict(entry.keys)
    values = flags.pop("parameters", {})
    if not isinstance(values, Mapping):
        raise BadInput("for this circuit, `parameters` is a dict of numbers by name")
    flags["param"] = [f"{name}={value}" for name, value in values.items()]
    flags["qubits"] = flags.pop("num_qubits", None)
    with entry.scratch() as (scratch, circuit):
        if isinstance(flags.get("noise"), Mapping):
            flags["noise"] = write_json(scratch / "noise.json", flags["noise"])
        if flags.get("initial_state") in entry.files:
            flags["initial_state"] = scratch / flags["initial_state"]
        yield scratch, str(scratch / circuit) if entry.circuit.qasm else circuit, flags
