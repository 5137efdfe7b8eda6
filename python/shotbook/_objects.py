"""Users' circuits, operators and states, whichever library they come from."""

import hashlib
import io
import os
import re
from collections.abc import Callable
from typing import Any

from . import _from_cirq, _from_pennylane, _from_qiskit
from ._binary import absolute
from ._errors import BadInput, require
from ._exported import Exported, Wires, is_from

CIRCUITS: dict[str, Callable[[Any, Any], Exported]] = {
    "qiskit": _from_qiskit.export,
    "pennylane": _from_pennylane.export,
    "cirq": _from_cirq.export,
}
OPERATORS: dict[str, Callable[[Any, Wires], dict[str, float]]] = {
    "qiskit": _from_qiskit.terms,
    "pennylane": _from_pennylane.terms,
    "cirq": _from_cirq.terms,
    "openfermion": _from_cirq.openfermion_terms,
}


def library_of(thing: object) -> str | None:
    return next((package for package in OPERATORS if is_from(thing, package)), None)


def export(circuit: object, parameters: object = None) -> Exported:
    """A library's circuit, with these values bound."""
    if (library := library_of(circuit)) not in CIRCUITS:
        raise BadInput(
            "expected a circuit of Qiskit, PennyLane or Cirq, OpenQASM text or a path, "
            f"found a {type(circuit).__name__}"
        )
    return CIRCUITS[library](circuit, parameters)


def named_or_written(source: str | os.PathLike[str]) -> Exported:
    """OpenQASM text, a file, or the name of a built-in circuit."""
    text = os.fspath(source)
    if isinstance(source, str) and re.search(r"[;\n]", text) and not os.path.isfile(text):
        return Exported("circuit", text, Wires(None))
    is_file = not isinstance(source, str) or re.search(r"[./\\]", text)
    return Exported(absolute(text) if is_file else text, "", Wires(None))


def terms(operator: object, wires: Wires) -> dict[str, float] | None:
    """The coefficient of each Pauli string, if it is a library's operator."""
    library = library_of(operator)
    return None if library is None else OPERATORS[library](operator, wires)


def is_state(thing: object) -> bool:
    if is_from(thing, "qiskit"):
        return type(thing).__name__ in ("Statevector", "DensityMatrix")
    if isinstance(thing, list | tuple):
        return bool(thing) and all(hasattr(item, "imag") for item in thing)
    return is_from(thing, "numpy") and bool(getattr(thing, "ndim", 0))


def as_npy(state: object) -> bytes:
    """Bit k of an index is qubit k, as in Qiskit."""
    numpy, file = require("numpy", "numpy"), io.BytesIO()
    try:
        amplitudes = numpy.asarray(state, dtype=complex)
    except (TypeError, ValueError) as error:
        raise BadInput(f"these are no amplitudes: {error}") from None
    if amplitudes.ndim != 1:
        raise BadInput(
            f"a state is a vector of amplitudes, and this {type(state).__name__} "
            f"has the shape {amplitudes.shape}"
        )
    numpy.save(file, amplitudes)
    return file.getvalue()


class Files(dict[str, bytes]):
    """Objects that Shotbook reads as files, by the names of those."""

    def add(self, role: str, suffix: str, content: bytes) -> str:
        """The name follows from the content, and so does a slug that is made of it."""
        name = f"{role}-{hashlib.sha256(content).hexdigest()[:10]}{suffix}"
        self[name] = content
        return name

    def add_target(self, target: object) -> object:
        """For a fidelity: a state or a circuit. Anything else is a name already."""
        if is_state(target):
            return self.add("state", ".npy", as_npy(target))
        if library_of(target):
            return self.add("target", ".qasm", export(target).qasm.encode())
        return target
