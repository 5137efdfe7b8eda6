#!/usr/bin/env python3
"""Compute a dataset's digest by following docs/sampling.md, one shot at a time.

This shares no code and no shortcut with the Rust engine, so equal digests show that the page
is complete and that the engine keeps to it.
"""

import argparse
import cmath
import hashlib
import math
import struct
from collections.abc import Iterator

WORD = 2**64
HALF = math.sqrt(0.5)

# For each basis, the state that reads 0 and the state that reads 1.
EIGENSTATES: dict[str, list[tuple[complex, complex]]] = {
    "X": [(HALF, HALF), (HALF, -HALF)],
    "Y": [(HALF, HALF * 1j), (HALF, -HALF * 1j)],
    "Z": [(1, 0), (0, 1)],
}


def mix(z: int) -> int:
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % WORD
    z = (z ^ z >> 27) * 0x94D049BB133111EB % WORD
    return z ^ z >> 31


def draws(seed: int, purpose: str, shot: int, point: int = 0) -> Iterator[int]:
    label = f"shotbook-pcg32-v1 {purpose} {seed} {point}"
    key = struct.unpack_from("<QQ", hashlib.sha256(label.encode("ascii")).digest())
    start, stream = (mix((k + shot * 0x9E3779B97F4A7C15) % WORD) for k in key)
    increment = (2 * stream + 1) % WORD
    state = (start + increment) % WORD
    while True:
        state = (state * 6364136223846793005 + increment) % WORD
        x, turn = ((state ^ state >> 18) >> 27) % 2**32, state >> 59
        yield (x >> turn | x << (32 - turn)) % 2**32


def uniform(draw: int) -> float:
    return (draw + 0.5) / 2**32


def prepare(circuit: str, qubits: int) -> list[complex]:
    """The circuit's state, up to a factor. Bit k of an index is qubit k."""
    size = 2**qubits
    if circuit == "ghz":
        return [complex(index in (0, size - 1)) for index in range(size)]
    if circuit == "w":
        return [complex(bin(index).count("1") == 1) for index in range(size)]
    return [cmath.exp(2j * math.pi * index / size) for index in range(size)]


def measure(state: list[complex], basis: str, u: float) -> tuple[int, list[complex]]:
    """Measure the lowest qubit; return its outcome and the state of the others."""
    branches = [
        [
            e0.conjugate() * a + e1.conjugate() * b
            for a, b in zip(state[0::2], state[1::2], strict=True)
        ]
        for e0, e1 in EIGENSTATES[basis]
    ]
    weights = [sum(abs(amplitude) ** 2 for amplitude in branch) for branch in branches]
    outcome = int(u >= weights[0] / sum(weights))
    return outcome, branches[outcome]


def feed_back(
    state: list[complex], seed: int, shot: int, flips: tuple[float, float]
) -> tuple[list[complex], str]:
    """Run the page's dynamic lines; return the state and the register's key."""
    streams = draws(seed, "midcircuit", shot), draws(seed, "midcircuit-readout", shot)

    def collapse(qubit: int, reset: bool = False) -> int:
        nonlocal state
        u, v = (uniform(next(stream)) for stream in streams)
        weights = [abs(amplitude) ** 2 for amplitude in state]
        zero = sum(weight for k, weight in enumerate(weights) if not k >> qubit & 1)
        outcome = int(u >= zero / sum(weights))
        state = [a if k >> qubit & 1 == outcome else 0 for k, a in enumerate(state)]
        if reset:
            state = [state[k ^ outcome << qubit] for k in range(len(state))]
        return outcome ^ (v < flips[outcome])

    def hadamard_on_qubit_1() -> list[complex]:
        return [state[k & ~2] + state[k | 2] * (-1 if k & 2 else 1) for k in range(len(state))]

    if first := collapse(0):
        state = hadamard_on_qubit_1()
    collapse(0, reset=True)
    second = collapse(1)
    return hadamard_on_qubit_1(), f"{second}{first}"


def shot_fields(state: list[complex], seed: int, shot: int, flips: tuple[float, float]) -> str:
    for_bases, for_outcomes, for_readout = (
        draws(seed, purpose, shot) for purpose in ("bases", "outcomes", "readout")
    )
    bases = outcomes = ""
    while len(state) > 1:
        basis = "XYZ"[3 * next(for_bases) >> 32]
        outcome, state = measure(state, basis, uniform(next(for_outcomes)))
        misread = uniform(next(for_readout)) < flips[outcome]
        bases += basis
        outcomes += str(outcome ^ misread)
    return f"{bases} {outcomes}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", type=int, required=True)
    parser.add_argument("--shots", type=int, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--circuit", choices=["ghz", "w", "qft"], default="ghz")
    parser.add_argument("--flip-0-to-1", type=float, default=0.0, metavar="P")
    parser.add_argument("--flip-1-to-0", type=float, default=0.0, metavar="P")
    parser.add_argument("--feedback", action="store_true", help="add the dynamic lines")
    args = parser.parse_args()

    state = prepare(args.circuit, args.qubits)
    flips = (args.flip_0_to_1, args.flip_1_to_0)
    digest = hashlib.sha256()
    for shot in range(args.shots):
        if args.feedback:
            final, key = feed_back(state, args.seed, shot, flips)
            line = f"{shot_fields(final, args.seed, shot, flips)} {key}\n"
        else:
            line = f"{shot_fields(state, args.seed, shot, flips)}\n"
        digest.update(line.encode("ascii"))
    print(f"sha256:{digest.hexdigest()}")


if __name__ == "__main__":
    main()
