"""Turns QPY on standard input into OpenQASM on standard output, for the `shotbook` command."""

import io
import re
import sys

from ._from_qiskit import export

BAD_FILE = 2


def main() -> int:
    saved = io.BytesIO(sys.stdin.buffer.read())
    from qiskit import qpy

    try:
        circuits = qpy.load(saved)
        if len(circuits) != 1:
            raise ValueError(f"it has {len(circuits)} circuits, and a run takes one")
        exported = export(circuits[0], None)
    # A damaged file makes Qiskit's reader fail in any way at all, even with a panic.
    except BaseException as error:
        cause = re.split(r"\n|\\n|\x1b|\\x1b", str(error))[0]
        print(cause[:200] or type(error).__name__, file=sys.stderr)
        return BAD_FILE
    sys.stdout.buffer.write((exported.header + exported.qasm).encode())
    return 0


if __name__ == "__main__":
    sys.exit(main())
