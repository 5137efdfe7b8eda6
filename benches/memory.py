"""Peak memory of a whole run: as the shots grow tenfold, and with a large state."""

from benches.harness import Row, duration, run_fresh

# Ten times the shots may take this much more memory and still count as flat.
FLAT = 1.25

WIDE_QUBITS, WIDE_SHOTS, WIDE_BYTES = 28, 100, 10e9


def measure() -> list[Row]:
    rows = []
    for circuit, qubits in [("ghz", 3), ("hardware_efficient", 12)]:
        run = {"circuit": circuit, "num_qubits": qubits}
        small, large = (run_fresh({**run, "shadow_size": shots}, 3)[0] for shots in (10**6, 10**7))
        growth = large.peak_bytes / small.peak_bytes
        rows.append(
            Row(
                f"`{circuit}`, {qubits} qubits, 10^7 shots",
                f"{large.peak_bytes / 1e6:.0f} MB, {duration(large.seconds)}",
                f"10^6 shots: {small.peak_bytes / 1e6:.0f} MB, {duration(small.seconds)}",
                f"{growth:.2f}x the memory",
                f"at most {FLAT}x",
                growth <= FLAT,
            )
        )
    return [*rows, wide()]


def wide() -> Row:
    run = {
        "circuit": "hardware_efficient",
        "num_qubits": WIDE_QUBITS,
        "parameters": {"layers": 1},
        "shadow_size": WIDE_SHOTS,
    }
    ours, _ = run_fresh(run, repeats=1)
    state = 16 * 2**WIDE_QUBITS
    return Row(
        f"`hardware_efficient`, {WIDE_QUBITS} qubits, one layer, {WIDE_SHOTS} shadow shots",
        f"{ours.peak_bytes / 1e9:.2f} GB, {duration(ours.seconds)}",
        f"the amplitudes alone: {state / 1e9:.2f} GB",
        f"{ours.peak_bytes / state:.2f}x the memory",
        f"at most {WIDE_BYTES / 1e9:g} GB",
        ours.peak_bytes <= WIDE_BYTES,
    )
