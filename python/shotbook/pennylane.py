"""The PennyLane device `shotbook.qubit`. docs/primitives.md is the manual."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.devices import Device, ExecutionConfig, preprocess
from pennylane.devices.modifiers import simulator_tracking, single_tape_support
from pennylane.devices.qubit import measure
from pennylane.exceptions import DeviceError
from pennylane.measurements import (
    ClassicalShadowMP,
    ExpectationMP,
    SampleMeasurement,
    ShadowExpvalMP,
    StateMeasurement,
    StateMP,
)
from pennylane.tape import QuantumScript

from . import _arrays
from ._binary import Json
from ._from_pennylane import DEVICE, as_openqasm, decomposed, terms
from ._loop import Loop, value_of

__all__ = ["ShotbookQubit"]

SHADOWS = (ClassicalShadowMP, ShadowExpvalMP)


@simulator_tracking
@single_tape_support
class ShotbookQubit(Device):  # type: ignore[misc]
    """Exact results without shots, and sampled ones with them. Gradients are by parameter shifts.

    Further keywords are `noise`, `mitigation`, `zne`, `backend`, `study`, the other keys of a run,
    and those of `shotbook.open`.
    """

    def __init__(
        self, wires: Any = None, shots: Any = None, *, seed: Any = None, **options: Any
    ) -> None:
        super().__init__(wires=wires, shots=shots)
        self._loop = Loop("pennylane", seed=seed, **options)

    @property
    def name(self) -> str:
        return DEVICE

    @property
    def seed(self) -> int:
        """The one that was given or drawn. With it, a new device repeats this one's results."""
        return self._loop.seed

    def preprocess_transforms(self, execution_config: ExecutionConfig | None = None) -> Any:
        pipeline = qml.CompilePipeline()
        pipeline.add_transform(qml.defer_measurements, allow_postselect=False)
        pipeline.add_transform(preprocess.validate_device_wires, self.wires, name=DEVICE)
        pipeline.add_transform(
            preprocess.validate_measurements,
            analytic_measurements=lambda it: isinstance(it, StateMeasurement),
            sample_measurements=lambda it: isinstance(it, (SampleMeasurement, *SHADOWS)),
            name=DEVICE,
        )
        pipeline.add_transform(by_setting)
        pipeline.add_transform(qml.transforms.broadcast_expand)
        pipeline.add_transform(in_our_gates)
        return pipeline

    def execute(
        self, circuits: Sequence[QuantumScript], execution_config: ExecutionConfig | None = None
    ) -> tuple[Any, ...]:
        with self._loop.call():
            return tuple(map(self._execute, circuits))

    def _execute(self, tape: QuantumScript) -> Any:
        is_of_paulis = all(
            isinstance(it, ExpectationMP) and it.obs is not None and it.obs.pauli_rep is not None
            for it in tape.measurements
        )
        if is_of_paulis and not tape.shots.has_partitioned_shots:
            return one_or_all(self._expectations(tape) if tape.measurements else [])
        if not tape.shots:
            return one_or_all(self._from_state(tape))
        results = [one_or_all(each) for each in zip(*self._from_shots(tape), strict=True)]
        return tuple(results) if tape.shots.has_partitioned_shots else results[0]

    def _expectations(self, tape: QuantumScript) -> list[Any]:
        circuit, values = as_openqasm(tape.operations, self._order(tape), bound=False)
        asked = [terms(it.obs, circuit.wires) for it in tape.measurements]
        keys = {"shots": tape.shots.total_shots or 1, "tailoring": "grouped"}
        program = self._loop.program(circuit, keys, asked.copy, repr(asked))
        (answer,) = (self._loop.estimates if tape.shots else self._loop.exact)(program, [values])
        return [np.float64(value_of(it)) for it in answer.estimates[: len(asked)]]

    def _from_state(self, tape: QuantumScript) -> list[Any]:
        if "noise" in self._loop.options:
            raise DeviceError(
                f"with `noise` and without shots, {DEVICE} gives only expectation values of Pauli "
                "words and their sums: set shots"
            )
        # Wires that nothing touches or measures stay out of the state.
        tape = tape.map_to_standard_wires()
        width = max(tape.num_wires, 1)
        # The engine drops global phases. Where they show, one more qubit controls all gates, so
        # that the first amplitude, which no gate touches, tells what was dropped.
        has_phase = any(type(it) is StateMP for it in tape.measurements)
        qubits = range(width + has_phase)
        circuit, values = as_openqasm(tape.operations, qubits, bound=False, controlled=has_phase)
        program = self._loop.program(circuit, {"shots": 1, "backend": "statevector"})
        state = self._loop.state(program, values)
        if has_phase:
            angle = sum(float(it.data[0]) for it in tape.operations if it.name == "GlobalPhase")
            state = state[2**width :] * (np.exp(-1j * angle) / state[0])
        # PennyLane's first axis is wire 0, which is the lowest bit of our index.
        return [measure(it, state.reshape([2] * width).transpose()) for it in tape.measurements]

    def _from_shots(self, tape: QuantumScript) -> list[list[Any]]:
        """For each measurement, its result from each part of the shots."""
        order, bins = self._order(tape), [slice(*it) for it in tape.shots.bins()]
        plain = [it for it in tape.measurements if not isinstance(it, SHADOWS)]
        if plain:
            bits, _ = self._draw(tape, turns_for(plain), order, {"scheme": "counts"})
            samples = bits.astype(np.int64)
        results = []
        for it in tape.measurements:
            if isinstance(it, SHADOWS):
                shadow = np.stack(self._draw(tape, [], order, {"scheme": "uniform"}))
                shadow = shadow[:, :, [order.index(wire) for wire in it.wires]]
                results.append([from_shadow(it, shadow[:, part]) for part in bins])
            else:
                results.append(
                    [it.process_samples(samples[part], qml.wires.Wires(order)) for part in bins]
                )
        return results

    def _draw(
        self, tape: QuantumScript, turns: list[Any], order: list[Hashable], keys: Json
    ) -> tuple[Any, Any]:
        circuit, values = as_openqasm([*tape.operations, *turns], order, bound=False)
        program = self._loop.program(circuit, keys | {"shots": tape.shots.total_shots})
        ((shots, _),) = self._loop.shots(program, [values])
        return _arrays.bits_and_recipes(shots)

    def _order(self, tape: QuantumScript) -> list[Hashable]:
        """The wire behind each of our qubits, as a noise model and a dataset count them."""
        wires = list(self.wires or tape.wires)
        is_numbered = not self.wires and all(isinstance(wire, int) for wire in wires)
        return sorted(wires) if is_numbered else wires


@qml.transform  # type: ignore[untyped-decorator]
def by_setting(tape: QuantumScript) -> Any:
    """As on any of PennyLane's devices, each group of commuting measurements gets all the shots."""
    if not tape.shots or not tape.measurements:
        return [tape], only
    if any(isinstance(it.obs, qml.SparseHamiltonian) for it in tape.measurements):
        raise DeviceError(f"{DEVICE} takes a SparseHamiltonian only without shots")
    if len(tape.measurements) == 1 and is_of_a_whole_sum(tape.measurements[0]):
        return [tape], only
    # Among other measurements, the splitting would try to take such a sum apart.
    whole = [
        type(it)(obs=qml.Hermitian(it.obs.matrix(), it.obs.wires), **kept_options(it))
        if is_of_a_whole_sum(it)
        else it
        for it in tape.measurements
    ]
    return qml.transforms.split_non_commuting(tape.copy(measurements=whole))


def is_of_a_whole_sum(measurement: Any) -> bool:
    """A sum's variance or samples, unlike its mean, do not follow from those of its terms."""
    is_sum = measurement.obs is not None and isinstance(qml.simplify(measurement.obs), qml.ops.Sum)
    return is_sum and not isinstance(measurement, ExpectationMP)


def kept_options(measurement: Any) -> Json:
    return {"all_outcomes": True} if getattr(measurement, "all_outcomes", False) else {}


@qml.transform  # type: ignore[untyped-decorator]
def in_our_gates(tape: QuantumScript) -> Any:
    return [decomposed(tape)], only


def only(results: Sequence[Any]) -> Any:
    return results[0]


def turns_for(measurements: Sequence[Any]) -> list[Any]:
    """The gates after which these are all measured in Z. They must agree on shared wires."""
    turns, turned = [], set[Hashable]()
    for measurement in measurements:
        own = [it for it in measurement.diagonalizing_gates() if turned.isdisjoint(it.wires)]
        turns += own
        turned.update(wire for gate in own for wire in gate.wires)
    return list(decomposed(QuantumScript(turns)).operations)


def from_shadow(measurement: Any, shadow: Any) -> Any:
    """`shadow` has the bits and the recipes of the measurement's wires."""
    if isinstance(measurement, ClassicalShadowMP):
        return shadow
    whole = qml.ClassicalShadow(*shadow, wire_map=measurement.wires.tolist())
    return whole.expval(measurement.H, measurement.k)


def one_or_all(results: Sequence[Any]) -> Any:
    return results[0] if len(results) == 1 else tuple(results)
