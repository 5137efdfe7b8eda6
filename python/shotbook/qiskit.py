"""Qiskit's primitives, for any code that takes a `BaseEstimatorV2` or a `BaseSamplerV2`.

docs/primitives.md is the manual.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import (
    BaseEstimatorV2,
    BasePrimitiveJob,
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveResult,
    PubResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import JobStatus

from . import _arrays
from ._binary import Json, note
from ._entry import implies_scheme
from ._errors import BadInput
from ._exported import Exported
from ._from_qiskit import export
from ._loop import Answer, Loop, Values, value_of

__all__ = ["Estimator", "Sampler"]

# Qiskit's precision is a standard error, and ours the reach of a 95% interval.
STANDARD_ERRORS_IN_A_REACH = 1.959963984540054
KEPT_CIRCUITS = 32


class Estimator(BaseEstimatorV2):  # type: ignore[misc]
    """Expectation values from shots, with `stds` and 95% intervals.

    Each set of parameters gets `shots` in all, unless a precision is given: a standard error, or 0
    for exact values. Further keywords are `noise`, `mitigation`, `zne`, `backend`, `study`, the
    other keys of a run, and those of `shotbook.open`.

    For a Hamiltonian's energy, give `scheme="optimized"`: it needs far fewer shots, after some
    seconds of planning at the first call.
    """

    def __init__(
        self,
        *,
        seed: int | np.random.Generator | None = None,
        shots: int = 4096,
        default_precision: float | None = None,
        **options: Any,
    ) -> None:
        if "precision" in options:
            raise BadInput("give `default_precision` here, or `precision` to `run`")
        if "scheme" not in options and not implies_scheme(options):
            # It leaves no term out, and needs few circuits.
            options["tailoring"] = "grouped"
        self.shots, self.default_precision = shots, default_precision
        self._loop, self._circuits = Loop("qiskit", seed=seed, **options), Circuits()

    @property
    def seed(self) -> int:
        """The one that was given or drawn. With it, a new estimator repeats this one's results."""
        return self._loop.seed

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> BasePrimitiveJob:
        precision = self.default_precision if precision is None else precision
        coerced = [EstimatorPub.coerce(pub, precision) for pub in pubs]
        with self._loop.call():
            return FinishedJob([self._run(pub) for pub in coerced], self._loop)

    def _run(self, pub: EstimatorPub) -> PubResult:
        operators = pub.observables.sparse_observables_array()
        rows, columns = np.broadcast_arrays(places(pub.parameter_values), places(pub.observables))
        # One run answers all the observables that meet a set of parameters.
        asked: dict[int, dict[int, int]] = defaultdict(dict)
        for row, column in zip(rows.flat, columns.flat, strict=True):
            asked[row].setdefault(column, len(asked[row]))

        answers: dict[int, Answer] = {}
        for batch in self._circuits.batches(pub, [tuple(asked[row]) for row in sorted(asked)]):
            own = [operators.flat[column] for column in batch.kind]
            program = self._loop.program(
                batch.circuit, self._amount(pub.precision), own.copy, tuple(map(fingerprint, own))
            )
            simulate = self._loop.exact if pub.precision == 0 else self._loop.estimates
            answers.update(zip(batch.rows, simulate(program, batch.values), strict=True))

        pairs = list(zip(rows.flat, columns.flat, strict=True))
        estimates = [answers[row].estimates[asked[row][column]] for row, column in pairs]

        def shaped(values: Sequence[object], kind: type, *inner: int) -> Any:
            return np.array(values, dtype=kind).reshape((*pub.shape, *inner))

        data = DataBin(
            evs=shaped([*map(value_of, estimates)], float),
            stds=shaped([it.stderr for it in estimates], float),
            shape=pub.shape,
        )
        metadata = {
            "target_precision": pub.precision,
            "intervals": shaped([it.ci for it in estimates], float, 2),
            "estimates": shaped(estimates, object),
            "circuit_metadata": pub.circuit.metadata,
        }
        if self._loop.is_stored:
            metadata["datasets"] = shaped([answers[row].dataset for row, _ in pairs], object)
        return PubResult(data, metadata)

    def _amount(self, precision: float | None) -> Json:
        if precision:
            return {"precision": float(precision) * STANDARD_ERRORS_IN_A_REACH}
        return {"shots": 1 if precision == 0 else int(self.shots)}


class Sampler(BaseSamplerV2):  # type: ignore[misc]
    """The shots of each classical register, in their order. The keywords are as for `Estimator`."""

    def __init__(
        self,
        *,
        seed: int | np.random.Generator | None = None,
        default_shots: int = 1024,
        **options: Any,
    ) -> None:
        self.default_shots = options.pop("shots", default_shots)
        self._loop, self._circuits = Loop("qiskit", seed=seed, **options), Circuits()

    @property
    def seed(self) -> int:
        """The one that was given or drawn. With it, a new sampler repeats this one's results."""
        return self._loop.seed

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> BasePrimitiveJob:
        coerced = [
            SamplerPub.coerce(pub, self.default_shots if shots is None else shots) for pub in pubs
        ]
        with self._loop.call():
            return FinishedJob([self._run(pub) for pub in coerced], self._loop)

    def _run(self, pub: SamplerPub) -> SamplerPubResult:
        circuit, metadata = (
            pub.circuit,
            {"shots": pub.shots, "circuit_metadata": pub.circuit.metadata},
        )
        registers = [register for register in circuit.cregs if register.size]
        if not registers:
            note("the circuit has no classical register, so there is no result: add measurements")
            return SamplerPubResult(DataBin(shape=pub.shape), metadata)
        loose = sum(not circuit.find_bit(bit).registers for bit in circuit.clbits)
        if loose + sum(register.size for register in registers) != circuit.num_clbits:
            raise BadInput("the circuit's classical registers overlap: give each bit just one")

        count = pub.parameter_values.size
        packed = [np.empty((count, pub.shots, -(-it.size // 8)), np.uint8) for it in registers]
        datasets = np.empty(count, dtype=object)
        for batch in self._circuits.batches(pub, [()] * count):
            program = self._loop.program(
                batch.circuit, {"scheme": "counts", "shots": int(pub.shots)}
            )
            drawn = self._loop.shots(program, batch.values)
            for row, (shots, dataset) in zip(batch.rows, drawn, strict=True):
                datasets[row] = dataset
                # The export declares each bit without a register first, as one of its own.
                for array, bits in zip(packed, _arrays.registers(shots)[loose:], strict=False):
                    array[row] = np.packbits(bits, axis=1, bitorder="little")[:, ::-1]
        data = {
            register.name: BitArray(array.reshape(pub.shape + array.shape[1:]), register.size)
            for register, array in zip(registers, packed, strict=True)
        }
        if self._loop.is_stored:
            metadata["datasets"] = datasets.reshape(pub.shape)
        return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata)


class FinishedJob(BasePrimitiveJob):  # type: ignore[misc]
    """The work is done inside `run`, on the thread that hears Ctrl-C."""

    def __init__(self, results: list[PubResult], loop: Loop) -> None:
        super().__init__(str(uuid.uuid4()))
        self._result = PrimitiveResult(
            results, {"version": 2, "seed": loop.seed, "study": loop.study}
        )

    def result(self) -> PrimitiveResult:
        return self._result

    def status(self) -> JobStatus:
        return JobStatus.DONE

    def done(self) -> bool:
        return True

    def in_final_state(self) -> bool:
        return True

    def running(self) -> bool:
        return False

    def cancelled(self) -> bool:
        return False

    def cancel(self) -> bool:
        return False


class Batch:
    """Those of a PUB's sets of parameters that one program serves."""

    def __init__(self, circuit: Exported, kind: tuple[int, ...]) -> None:
        self.circuit, self.kind = circuit, kind
        self.rows: list[int] = []
        self.values: list[Values] = []


class Circuits:
    """The exports of the latest circuits. Each is kept with a copy, since a circuit can change."""

    def __init__(self) -> None:
        self._kept: list[tuple[QuantumCircuit, Exported | None]] = []

    def batches(self, pub: Any, kinds: Sequence[tuple[int, ...]]) -> list[Batch]:
        """`kinds` has one for each set of parameters. Only those of one kind share a batch."""
        circuit, exported = pub.circuit, self._with_open_parameters(pub.circuit)
        table = pub.parameter_values.as_array(circuit.parameters)
        if not np.isfinite(table).all():
            raise BadInput("the values of the circuit's parameters must be finite numbers")
        batches: dict[object, Batch] = {}
        rows = table.reshape(pub.parameter_values.size, circuit.num_parameters).tolist()
        for row, (kind, values) in enumerate(zip(kinds, rows, strict=False)):
            if exported is None:
                batch = batches[row] = Batch(as_laid_out(circuit, values), kind)
                batch.values.append({})
            else:
                batch = batches.setdefault(kind, Batch(exported, kind))
                batch.values.append(dict(zip(exported.inputs.values(), values, strict=True)))
            batch.rows.append(row)
        return list(batches.values())

    def _with_open_parameters(self, circuit: QuantumCircuit) -> Exported | None:
        """None if it can be exported only with values, as where a `HamiltonianGate` has one."""
        for kept, exported in self._kept:
            if is_same(kept, circuit):
                return exported
        try:
            exported = as_laid_out(circuit, None)
        except BadInput:
            exported = None
        if exported and len(exported.inputs) != circuit.num_parameters:
            exported = None
        self._kept = [(circuit.copy(), exported), *self._kept[: KEPT_CIRCUITS - 1]]
        return exported


def as_laid_out(circuit: QuantumCircuit, values: list[float] | None) -> Exported:
    exported = export(circuit, values)
    return replace(exported, wires=replace(exported.wires, has_idle_qubits=True))


def is_same(kept: QuantumCircuit, circuit: QuantumCircuit) -> bool:
    """Far faster than `==`, which builds a graph of each."""
    return bool(
        len(kept) == len(circuit)
        and (kept.qubits, kept.clbits, kept.cregs)
        == (circuit.qubits, circuit.clbits, circuit.cregs)
        and kept.parameters[:] == circuit.parameters[:]
        and kept.data == circuit.data
        and used_qubits(kept) == used_qubits(circuit)
    )


def used_qubits(circuit: QuantumCircuit) -> list[int] | None:
    return None if circuit.layout is None else list(circuit.layout.final_index_layout())


def places(array: Any) -> Any:
    """The place of each element in the flattened array, in the array's own shape."""
    return np.arange(array.size).reshape(array.shape)


def fingerprint(operator: Any) -> tuple[bytes, ...]:
    parts = (operator.coeffs, operator.bit_terms, operator.indices, operator.boundaries)
    return tuple(np.asarray(part).tobytes() for part in parts)
