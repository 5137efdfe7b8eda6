"""How near the statevector comes to the machine's FMA peak and memory bandwidth."""

import json
import platform
import random
import subprocess
from pathlib import Path

from benches.circuits import Circuit, rotations
from benches.harness import CORES, Gate, Row, on_file, scratch

QUBITS = 24

# The difference between two depths leaves out starting, allocating and sampling. The shallow one is
# as deep as it is wide, so that the added layers cannot be applied to a smaller state.
SHALLOW, DEEP = 24, 48

# A 4 x 4 complex matrix takes four complex multiply-adds for each amplitude.
FLOPS_AN_AMPLITUDE = 32


def measure() -> list[Row]:
    state_bytes = 16 * 2**QUBITS
    bandwidth, peak = ceilings(state_bytes)
    shallow, deep = (
        on_file(brickwork(layers).qasm(measured=True), "sample", "--shots=1", repeats=3).seconds
        for layers in (SHALLOW, DEEP)
    )
    gate = (deep - shallow) / sum(len(bricks(layer)) for layer in range(SHALLOW, DEEP))
    flops = FLOPS_AN_AMPLITUDE * 2**QUBITS / gate
    one_pass = 2 * state_bytes / bandwidth
    return [
        Row(
            f"Dense two-qubit gates on {QUBITS} qubits",
            f"{flops / 1e9:.1f} Gflop/s",
            f"the FMA peak in f64: {peak / 1e9:.1f} Gflop/s",
            f"{flops / peak:.0%} of the peak",
        ),
        Row(
            "One such gate",
            f"{gate * 1000:.1f} ms",
            f"reading and writing the state once, at {bandwidth / 1e9:.1f} GB/s: "
            f"{one_pass * 1000:.1f} ms",
            f"{gate / one_pass:.2f}x the time",
        ),
    ]


def ceilings(state_bytes: int) -> tuple[float, float]:
    """Bytes a second, read plus written in place, and flops a second, on all cores."""
    native = "-march=native" if platform.machine() == "x86_64" else "-mcpu=native"
    source = Path(__file__).with_suffix(".c")
    with scratch() as folder:
        program = Path(folder) / "roofline"
        flags = ["-O3", native, "-ffp-contract=fast", "-pthread"]
        subprocess.run(["cc", *flags, source, "-o", program], check=True)
        rates = json.loads(subprocess.check_output([program, str(CORES), str(state_bytes)]))
    return rates["bytes"], rates["flops"]


def bricks(layer: int) -> range:
    """The lower qubit of each pair in a layer."""
    return range(layer % 2, QUBITS - 1, 2)


def brickwork(layers: int) -> Circuit:
    """Each brick is three cx among random rotations: one matrix, with no structure to exploit."""
    draw = random.Random(42)
    gates: list[Gate] = []
    for layer in range(layers):
        for low in bricks(layer):
            for _ in range(3):
                gates += rotations(draw, low, "ry", "rz") + rotations(draw, low + 1, "ry", "rz")
                gates.append(("cx", [low, low + 1], []))
    return Circuit(QUBITS, gates)
