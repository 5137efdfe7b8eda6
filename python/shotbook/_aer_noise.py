"""Aer's `NoiseModel` as a model of ours, with the same channel after each gate.

Ours are Pauli errors and then amplitude damping. Those make up depolarizing, dephasing and thermal
relaxation, and all that `NoiseModel.from_backend` composes of them. Which they are is read off the
channel's Pauli transfer matrix, so it does not matter how the error was built.
"""

import re
from collections.abc import Sequence
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

from ._binary import Json
from ._errors import BadInput
from ._exported import Exported

# The gates that Shotbook runs as one step, by Qiskit's names.
WHOLE_GATES = {
    *("id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "sxdg", "rx", "ry", "rz", "p", "u"),
    *("r", "cx", "cy", "cz", "ch", "cs", "csdg", "csx", "cp", "crx", "cry", "crz", "cu", "swap"),
    *("iswap", "dcx", "ecr", "rxx", "ryy", "rzz", "rzx", "xx_plus_yy", "xx_minus_yy"),
    *("ccx", "ccz", "cswap"),
}
SYNONYMS = {"u1": "p", "u2": "u", "u3": "u", "cu1": "cp", "cu3": "cu"}
# What rounding may leave of a term that is not there.
ROUNDING = 1e-9

Errors = dict[tuple[int, ...], Any]
"""Aer's errors of one instruction, by our qubits. That of all qubits is under `()`."""


def as_model(model: Any, circuit: Exported, width: int | None) -> Json:
    """What cannot be represented is refused, unless the circuit never meets it."""
    if not hasattr(model, "noise_instructions"):
        raise BadInput(f"`noise` takes Aer's whole NoiseModel, and not a {type(model).__name__}")
    if width is None and model.noise_qubits:
        raise BadInput("this NoiseModel names qubits, so give the circuit's `num_qubits` too")
    qubits = list(circuit.wires.physical or range(width or 0))
    used = instructions_in(circuit)
    if model._custom_noise_passes and "delay" in used:
        raise BadInput(
            "the NoiseModel's noise on `delay` cannot be represented\n"
            "  = help: pass the backend itself, whose qubits relax during delays"
        )
    # A label is not exported, so there is no telling which gates have it.
    if labels := set(model.noise_instructions) - {*model.basis_gates, "measure", "reset"}:
        raise BadInput(
            f"the NoiseModel's error for the label `{min(labels)}` cannot be represented\n"
            "  = help: add it to a gate's name"
        )

    after: dict[str, list[Json]] = {}
    names = (set(model.noise_instructions) | used & {*WHOLE_GATES, *SYNONYMS}) - {"measure"}
    # Of several names for one of our gates, those in the circuit come first, and count.
    for name in sorted(names, key=lambda it: (it not in used, it)):
        gate = SYNONYMS.get(name, name)
        try:
            entries = entries_for(gate, errors_of(model, name, qubits))
        except ValueError as cause:
            if name in used or not used:
                raise BadInput(
                    f"the NoiseModel's error on `{name}` cannot be represented: {cause}"
                ) from None
            continue
        if entries and after.setdefault(gate, entries) != entries and name in used:
            raise BadInput(
                f"the NoiseModel tells `{name}` from another gate that Shotbook runs as `{gate}`\n"
                "  = help: give them one error, or transpile to one of them"
            )
    listed = [entry for entries in after.values() for entry in entries]
    is_noisy = any(entry.keys() - {"gate", "qubits"} for entry in listed)
    return {"readout": readout(model, qubits), "after": listed if is_noisy else []}


def instructions_in(circuit: Exported) -> set[str]:
    """The words of its OpenQASM. A built-in circuit has none."""
    text = circuit.qasm
    if not text and Path(circuit.name).is_file():
        text = Path(circuit.name).read_text(encoding="utf-8", errors="replace")
    return {"u" if word == "U" else word for word in re.findall(r"\w+", text)}


def errors_of(model: Any, name: str, qubits: Sequence[int]) -> Errors:
    # `to_dict()` is the public way, but it would write out every error of a whole device.
    places = {qubit: place for place, qubit in enumerate(qubits)}
    errors: Errors = {
        tuple(places[qubit] for qubit in on): error
        for on, error in model._local_quantum_errors.get(name, {}).items()
        if all(qubit in places for qubit in on)
    }
    if name in model._default_quantum_errors:
        errors[()] = model._default_quantum_errors[name]
    return errors


def entries_for(gate: str, errors: Errors) -> list[Json]:
    if gate not in WHOLE_GATES:
        if errors:
            raise ValueError("only a gate that Shotbook runs as one step can have an error")
        return []
    entries = [
        {"gate": gate, **({"qubits": list(on)} if on else {}), **channel(error)}
        for on, error in sorted(errors.items())
    ]
    # Without an entry for its other qubits, it would take the error of its inverse there.
    return entries if () in errors else [{"gate": gate}, *entries]


def channel(error: Any) -> Json:
    import numpy
    from qiskit.quantum_info import PTM

    # In Qiskit's order, qubit k is digit k in base 4 of an index, and I, X, Y, Z are 0 to 3.
    transfer, width = PTM(error.to_quantumchannel()).data.real, error.num_qubits
    decays = [float(transfer[3 * 4**qubit, 0]) for qubit in range(width)]
    if not all(-ROUNDING <= decay < 1 for decay in decays):
        raise ValueError("it drives a qubit towards 1, or resets it for certain")
    decays = [decay if decay > ROUNDING / 1000 else 0.0 for decay in decays]

    def damping(decay: float) -> Any:
        coherence = (1 - decay) ** 0.5
        matrix = numpy.diag([1, coherence, coherence, 1 - decay])
        matrix[3, 0] = decay
        return matrix

    kron: Any = numpy.kron
    undamped = numpy.linalg.solve(reduce(kron, map(damping, reversed(decays))), transfer)
    signs = numpy.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]]) / 4
    chances = reduce(kron, [signs] * width) @ undamped.diagonal()
    if (
        abs(undamped - numpy.diag(undamped.diagonal())).max() > ROUNDING
        or chances.min() < -ROUNDING
    ):
        raise ValueError(
            "it is not a Pauli error and then amplitude damping; a coherent one never is"
        )
    strings = ["".join(reversed(letters)) for letters in product("IXYZ", repeat=width)]
    # Rounded, so that the same model has the same digest with any linear algebra library.
    pauli = {
        it: round(float(p), 14) for it, p in zip(strings[1:], chances[1:], strict=True) if p > 1e-14
    }
    parts = {"pauli": pauli, "amplitude_damping": [round(it, 14) for it in decays] * any(decays)}
    return {key: part for key, part in parts.items() if part}


def readout(model: Any, qubits: Sequence[int]) -> Json:
    """Aer's quantum error on `measure` strikes just before it, and so is a readout error too."""
    import numpy
    from qiskit.quantum_info import PTM

    if any(len(on) > 1 and set(on) <= set(qubits) for on in model._local_readout_errors):
        raise BadInput(
            "the NoiseModel's readout error on several qubits together cannot be represented\n"
            "  = help: write the model as a dict, with `correlated_readout`"
        )
    before, flips = errors_of(model, "measure", qubits), []
    for place, qubit in enumerate(qubits or [-1]):
        misread = model._local_readout_errors.get((qubit,), model._default_readout_error)
        # A row for each true value, and a column for each that is read.
        confusion = numpy.eye(2) if misread is None else misread.probabilities
        if (error := before.get((place,), before.get(()))) is not None:
            shift, x, y, kept = PTM(error.to_quantumchannel()).data.real[3]
            if abs(x) + abs(y) > ROUNDING:
                raise BadInput("the NoiseModel's coherent error on `measure` cannot be represented")
            zeros = [(1 + shift + kept) / 2, (1 + shift - kept) / 2]
            confusion = numpy.array([[zero, 1 - zero] for zero in zeros]) @ confusion
        flips.append([abs(round(float(confusion[bit, 1 - bit]), 14)) for bit in (0, 1)])
    up, down = zip(*flips, strict=True)
    return {"flip_0_to_1": up if qubits else up[0], "flip_1_to_0": down if qubits else down[0]}
