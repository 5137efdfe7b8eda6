"""PennyLane's side of an exchange of shots. It prints its own estimates as JSON.

`draw FILE` saves shadows of a state that is not its own mirror image. `read FILE` loads shots.
"""

import json
import sys

import numpy as np
import pennylane as qml

STRINGS = ["ZII", "IIZ", "IXX", "IYY", "XIZ", "ZZZ", "IYI"]


@qml.set_shots(3000)
@qml.qnode(qml.device("default.qubit", wires=3, seed=1))
def shadows():
    qml.RY(2.5, 0)
    qml.RX(1.0, 1)
    qml.CNOT([1, 2])
    qml.RX(0.4, 1)
    return qml.classical_shadow(wires=range(3), seed=2)


command, path = sys.argv[1:]
if command == "draw":
    both = shadows()
    np.savez(path, bits=both[0], recipes=both[1])
    np.savez_compressed("unnamed.npz", np.asfortranarray(both[0] == 1), both[1].astype(">i8"))
    np.save("stacked.npy", both.astype(float))
    np.savez("signs.npz", bits=1 - 2 * both[0], recipes=both[1])
    np.savez("short.npz", bits=both[0], recipes=both[1][:5])
    np.savez("pickled.npz", bits=both[0].astype(object), recipes=both[1])

arrays = np.load(path)
shadow = qml.ClassicalShadow(arrays["bits"], arrays["recipes"])
values = [float(shadow.expval(qml.pauli.string_to_pauli_word(string))) for string in STRINGS]
entropy = shadow.entropy([2], alpha=2, base=2)
print(json.dumps({"strings": STRINGS, "values": values, "entropy": entropy}))
