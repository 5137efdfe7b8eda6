"""Shots as NumPy arrays and Arrow tables, which use the native module's memory where it lies."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ._errors import require

if TYPE_CHECKING:
    from ._native import Buffer, Shots

# An Arrow string array counts its bytes in 31 bits.
CHUNK_BYTES = 1 << 30


def bits_and_recipes(shots: "Shots") -> tuple[Any, Any]:
    """A row for each shot, with qubit 0 first. The recipes 0, 1 and 2 are X, Y and Z."""
    bases, outcomes = shots.rows()
    return numbers(outcomes, shots.num_qubits, "0"), numbers(bases, shots.num_qubits, "X")


def registers(shots: "Shots") -> list[Any]:
    """For each register in the order of declaration, a row of bits for each shot, bit 0 first."""
    # A key has the last register first and bit 0 last, with a space between registers.
    keys, start, each = numbers(shots.registers(), key_length(shots), "0")[:, ::-1], 0, []
    for width in shots.register_widths:
        each.append(keys[:, start : start + width])
        start += width + 1
    return each


def table(shots: "Shots", noise_factors: Sequence[int]) -> Any:
    """The columns of the shot file."""
    from ._native import multiples

    arrow, count = require("pyarrow", "arrow"), len(shots)

    def strings(text: "Buffer", length: int) -> Any:
        data, rows = arrow.py_buffer(text), min(count, CHUNK_BYTES // length)
        offsets = arrow.py_buffer(multiples(rows + 1, length, 4))
        chunks = (
            arrow.StringArray.from_buffers(
                min(rows, count - row), offsets, data.slice(row * length)
            )
            for row in range(0, count, rows)
        )
        return arrow.chunked_array(list(chunks))

    bases, outcomes = shots.rows()
    indices = arrow.py_buffer(multiples(count, 1, 8))
    columns = {
        "shadow_index": arrow.Array.from_buffers(arrow.int64(), count, [None, indices]),
        "num_qubits": arrow.repeat(shots.num_qubits, count),
        "measurement_bases": strings(bases, shots.num_qubits),
        "measurement_outcomes": strings(outcomes, shots.num_qubits),
    }
    if shots.register_widths:
        columns["classical_registers"] = strings(shots.registers(), key_length(shots))
    if noise_factors:
        each = [arrow.repeat(factor, count // len(noise_factors)) for factor in noise_factors]
        columns["noise_factor"] = arrow.chunked_array(each)
    fields = [arrow.field(name, column.type, nullable=False) for name, column in columns.items()]
    return arrow.table(list(columns.values()), schema=arrow.schema(fields))


def numbers(text: "Buffer", width: int, zero: str) -> Any:
    rows = require("numpy", "numpy").frombuffer(text, dtype="int8").reshape(-1, width)
    rows -= ord(zero)
    return rows


def key_length(shots: "Shots") -> int:
    return sum(shots.register_widths) + len(shots.register_widths) - 1
