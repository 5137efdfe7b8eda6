"""Circuits and operators of any library, as Shotbook takes them: OpenQASM, and Pauli terms.

Terms are written with indices (`X0 Z2`), which mean the same in every library's order.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from ._errors import BadInput

# The command's own limit for the coefficients in a Hamiltonian's file.
MAX_IMAGINARY = 1e-10

Factors = Iterable[tuple[Any, str]]
"""The qubit and the letter of each factor of a Pauli string."""


@dataclass(frozen=True)
class Wires:
    """How the qubits of an operator map to those of a dataset."""

    width: int | None
    """The width that an operator must have, where that is known."""
    physical: Sequence[int] = ()
    """For a transpiled circuit, the device's qubit behind each of the dataset's."""
    labels: Sequence[Hashable] = ()
    """For a circuit whose qubits have names and no numbers, the name of each."""
    has_idle_qubits: bool = False
    """Whether an operator may act on the device's other qubits, which stay in |0>."""

    def terms(self, strings: Iterable[tuple[Factors, Any]]) -> dict[str, float]:
        """The coefficient of each Pauli string in a sum of `strings`, each with its weight."""
        places = {name: place for place, name in enumerate(self.labels or self.physical)}

        def place(qubit: Any) -> int:
            if places and qubit not in places:
                raise BadInput(f"the operator acts on qubit {qubit}, which the circuit never uses")
            if not places and not isinstance(qubit, Integral):
                raise BadInput(
                    f"the operator acts on {qubit!r}, but these qubits have only numbers\n"
                    "  = help: map its qubits to 0, 1, 2 and so on, in the order of the circuit's"
                )
            return places[qubit] if places else int(qubit)

        sums: dict[str, complex] = {}
        for factors, weight in strings:
            if self.has_idle_qubits and places:
                factors = list(factors)
                if any(letter != "Z" for qubit, letter in factors if qubit not in places):
                    continue
                factors = [(qubit, letter) for qubit, letter in factors if qubit in places]
            placed = sorted((place(qubit), letter) for qubit, letter in factors)
            pauli = " ".join(f"{letter}{qubit}" for qubit, letter in placed) or "I0"
            try:
                sums[pauli] = sums.get(pauli, 0) + complex(weight)
            except TypeError:
                raise BadInput(
                    f"`{pauli}` has the coefficient {weight}, which is no number"
                ) from None
        for pauli, total in sums.items():
            if not abs(total.imag) <= MAX_IMAGINARY:
                raise BadInput(
                    f"`{pauli}` has the coefficient {total}, but an observable's are real"
                )
        return {pauli: total.real for pauli, total in sums.items()} or {"I0": 0.0}


@dataclass(frozen=True)
class Exported:
    name: str
    qasm: str
    """Empty if Shotbook finds the circuit by its `name`."""
    wires: Wires
    inputs: Mapping[str, str] = field(default_factory=dict)
    """What each open parameter is called in `qasm`, where `θ[0]` and `t` are no names."""
    observables: Sequence[Any] = ()
    """Those that the circuit measures itself, as a QNode does."""

    @property
    def header(self) -> str:
        """The comments that give those names back."""
        renamed = {ours: theirs for theirs, ours in self.inputs.items() if ours != theirs}
        return "".join(f"// @input {it} = {' '.join(renamed[it].split())}\n" for it in renamed)


def is_from(thing: object, package: str) -> bool:
    """Whether its class is one of that package's, which need not be installed."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(thing).__mro__)


def numbered_or_named(qubits: Sequence[Any]) -> Wires:
    """Whole numbers keep their places, so that a stored dataset needs no names."""
    numbers = [int(it) for it in qubits if isinstance(it, Integral) and int(it) >= 0]
    if len(numbers) == len(qubits):
        return Wires(max(numbers, default=0) + 1)
    return Wires(len(qubits), labels=tuple(qubits))
