"""Saves results as each provider's own library does, all of one state: qubit 0 is 1, qubit 9 is +.

Ten qubits take two bytes, and no two ends of an outcome look alike.
"""

import json
from pathlib import Path

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import RuntimeEncoder


def measured(turns):
    circuit = QuantumCircuit(10)
    circuit.x(0)
    circuit.h(9)
    if turns:
        circuit.h(9)
    circuit.measure_all()
    return circuit


def save(name, value, **options):
    Path(f"{name}.json").write_text(json.dumps(value, **options))


both = [measured(False), measured(True)]
save("primitive", StatevectorSampler(seed=1).run(both, shots=200).result(), cls=RuntimeEncoder)
for name, memory in [("result", False), ("memory", True)]:
    result = AerSimulator().run(both, shots=200, memory=memory, seed_simulator=1).result()
    save(name, result.to_dict(), default=str)
save("counts", result.get_counts())

# Two registers, and a circuit for each of two angles.
low, high = ClassicalRegister(3, "low"), ClassicalRegister(7, "high")
circuit = QuantumCircuit(QuantumRegister(10), low, high)
circuit.x(0)
circuit.h(9)
circuit.ry(Parameter("turn"), 9)
circuit.measure(range(10), [*low, *high])
result = (
    StatevectorSampler(seed=1).run([(circuit, [[0], [-1.5707963267948966]])], shots=200).result()
)
save("registers", result, cls=RuntimeEncoder)

save("values", StatevectorEstimator().run([(QuantumCircuit(1), "Z")]).result(), cls=RuntimeEncoder)
