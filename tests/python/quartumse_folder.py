"""Writes `theirs/`, laid out as a QuartumSE data folder that has been moved.

Its GHZ state is made by another circuit than Shotbook's. Under v1, qubit 0 reads a fifth of its
ones as zeros. It prints the inverse-channel value of ZZI for each slug.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

QASM = """OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; h q[0]; cx q[0], q[1]; cx q[0], q[2];"""
TURNS = {"X": [[1, 1], [1, -1]], "Y": [[1, -1j], [1, 1j]], "Z": [[1, 0], [0, 1]]}
SHOTS = 4096

rng = np.random.default_rng(5)
for folder in ["theirs/manifests", "theirs/shots", "calibrations"]:
    Path(folder).mkdir(parents=True)


def shot(decay):
    bases = "".join(rng.choice(list("XYZ"), 3))
    a, b, c = (np.array(TURNS[letter]) for letter in bases)
    chances = abs(np.kron(np.kron(a, b), c)[:, [0, 7]].sum(axis=1)) ** 2
    bits = f"{rng.choice(8, p=chances / chances.sum()):03b}"
    return bases, ("0" + bits[1:] if rng.random() < decay else bits)


def checksum(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


matrix = "calibrations/confusion_matrix.npz"
np.savez_compressed(matrix, confusion_matrix=np.kron(np.eye(4), [[1, 102 / 512], [0, 410 / 512]]))

values = {}
for name, variant, decay in [("b", "v0", 0), ("a", "v1", 0.2)]:
    shots = [shot(decay) for _ in range(SHOTS)]
    bases, outcomes = zip(*shots, strict=True)
    columns = {"shadow_index": range(SHOTS), "measurement_bases": bases}
    table = pa.table({**columns, "measurement_outcomes": pa.array(outcomes, pa.large_string())})
    pq.write_table(table, f"theirs/shots/{name}.parquet", compression="snappy")
    slug = f"phase1-ghz-{variant}-n3-s{SHOTS}"
    values[slug] = 9 * sum(1 if o[0] == o[1] else -1 for b, o in shots if b[:2] == "ZZ") / SHOTS
    manifest = {
        "experiment_id": name,
        "created_at": f"2026-01-01T10:00:0{variant[1]}.5",
        "circuit": {"qasm3": QASM, "num_qubits": 3},
        "observables": [{"pauli": "ZZI", "coefficient": 1.0}, {"pauli": "ZII", "coefficient": 2}],
        "backend": {"backend_name": "aer_simulator"},
        "mitigation": {
            "parameters": {"mem_shots": 512},
            "confusion_matrix_path": f"/gone/{matrix}",
            "confusion_matrix_checksum": checksum(matrix),
        },
        "shadows": {"version": variant},
        "shot_data_path": f"C:\\gone\\shots\\{name}.parquet",
        "shot_data_checksum": checksum(f"theirs/shots/{name}.parquet"),
        "results_summary": {"ZZI": {"variance": float("nan")}},
        "random_seed": 42,
        "quartumse_version": "0.2.0",
        "metadata": {"reference_dataset": {"slug": slug}},
    }
    Path(f"theirs/manifests/{name}.json").write_text(json.dumps(manifest, indent=2))
print(json.dumps(values))
