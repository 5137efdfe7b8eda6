import json
from collections import Counter
from pathlib import Path

import pyarrow.parquet

dataset = json.loads(Path("../provenance/dataset.json").read_text(encoding="utf-8"))
# Of several noise factors, the lowest comes first.
lowest = dataset["shot_data"]["shots"] // len(dataset["shot_data"].get("noise_factors", [1]))
table = pyarrow.parquet.read_table("../raw/shots.parquet")
shots = table.slice(0, min(lowest, 100_000)).to_pydict()
rows = list(zip(shots["measurement_bases"], shots["measurement_outcomes"], strict=True))


def expectation(pauli: str) -> float | None:
    """The mean over the shots that measured it. The leftmost letter is qubit 0."""
    support = [qubit for qubit, letter in enumerate(pauli) if letter != "I"]
    signs = [
        (-1) ** sum(bits[qubit] == "1" for qubit in support)
        for bases, bits in rows
        if all(bases[qubit] == pauli[qubit] for qubit in support)
    ]
    return sum(signs) / len(signs) if signs else None


findings = dataset["findings"]
for observable in (findings["observables"] + findings.get("hamiltonian", []))[:20]:
    print(observable["label"], expectation(observable["pauli"]))
print("The commonest bases and outcomes:", Counter(rows).most_common(5))
