"""Read a shot file with pyarrow alone, and print what it holds as JSON."""

import hashlib
import json
import sys

import pyarrow.parquet

table = pyarrow.parquet.read_table(sys.argv[1]).to_pydict()
names = ["measurement_bases", "measurement_outcomes", "classical_registers"]
shots = list(zip(*(table[name] for name in names if name in table), strict=True))
assert table["shadow_index"] == list(range(len(shots)))
(num_qubits,) = set(table["num_qubits"])
lines = "".join(" ".join(shot) + "\n" for shot in shots)
digest = hashlib.sha256(lines.encode()).hexdigest()
print(json.dumps({"rows": len(shots), "num_qubits": num_qubits, "digest": f"sha256:{digest}"}))
