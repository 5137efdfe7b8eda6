"""Evolving a dense state and drawing a few shots, beside prism-q, Qulacs, Aer and qsim.

Shotbook's time is a whole `shotbook sample` of an OpenQASM file. Like the peers, it starts from all
zeros, measures every qubit in Z at the end, and stores nothing.
"""

from collections.abc import Callable
from functools import partial

from benches.circuits import Circuit, far_apart, fourier, layered
from benches.harness import Row, on_file, speedup, timed
from benches.peers import Aer, Pauli, Peer, Prism, Qsim, Qulacs

QUBITS, LAYERS, SHOTS = 24, 20, 10

# Answers take a second run. prism-q gives them at full width, and the slower peers at this one.
NARROW_QUBITS = 16


def measure() -> list[Row]:
    fastest: list[Peer] = [Prism(), Qsim()]
    everyone: list[Peer] = [Prism(), Qulacs(), Aer(), Qsim()]
    return [
        *compare(f"{LAYERS} layers", partial(layered, layers=LAYERS), everyone, 1.5),
        *compare("QFT after a layer of `ry`", fourier, fastest, None),
        *compare(
            f"{LAYERS} layers on far-apart pairs", partial(far_apart, layers=LAYERS), fastest, None
        ),
    ]


def compare(
    title: str, build: Callable[[int], Circuit], peers: list[Peer], target: float | None
) -> list[Row]:
    """A row for each peer. The target is held against the fastest in double precision."""
    circuit = build(QUBITS)
    ours = on_file(circuit.qasm(measured=True), "sample", f"--shots={SHOTS}", repeats=3)
    times = {peer: min(timed(draw)[0] for draw in peer.samplers(circuit, SHOTS)) for peer in peers}
    same_values(circuit, [Prism()])
    same_values(build(NARROW_QUBITS), peers)
    rival = min((peer for peer in peers if peer.double_precision), key=times.__getitem__)
    work = f"{QUBITS} qubits, {title}, {SHOTS} shots"
    return [
        speedup(work, ours.seconds, peer.title, seconds, target if peer is rival else None)
        for peer, seconds in times.items()
    ]


def same_values(circuit: Circuit, peers: list[Peer]) -> None:
    """Fail unless each peer's exact expectation values are those of `shotbook exact`.

    A scrambled state's values are near 2^(-n/2), so the tolerances are far below that.
    """
    middle, last = circuit.qubits // 2, circuit.qubits - 1
    paulis: list[Pauli] = [
        [(0, "Z")],
        [(last, "X")],
        [(middle, "Y"), (middle + 1, "Z")],
        [(1, "X"), (middle, "Z"), (last, "Y")],
    ]
    labels = [" ".join(f"{letter}{qubit}" for qubit, letter in pauli) for pauli in paulis]
    estimates = on_file(circuit.qasm(), "exact", *labels).result["estimates"]
    for peer in peers:
        tolerance = 1e-9 if peer.double_precision else 5e-5
        for ours, theirs in zip(estimates, peer.expectations(circuit, paulis), strict=True):
            if not abs(ours["value"] - theirs) <= tolerance:
                raise AssertionError(f"{ours} disagrees with {theirs} from {peer.title}")
