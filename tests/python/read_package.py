"""Reads a package without Shotbook, runs its notebooks, and prints what it found."""

import hashlib
import json
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from rocrate.rocrate import ROCrate

base = Path(sys.argv[1])
manifest = json.loads((base / "manifest.json").read_bytes())
crate = ROCrate(base)
found = {
    "changed": [
        item["path"]
        for item in manifest["files"]
        if hashlib.sha256((base / item["path"]).read_bytes()).hexdigest() != item["sha256"]
    ],
    "metadata": {
        name: manifest["metadata"][name] for name in ["backend", "sdk", "dataset_version"]
    },
    "crate": {
        "name": crate.name,
        "creators": [person["name"] for person in crate.creator or []],
        "files": [it["name"] for it in crate.data_entities if Path(it.source).is_file()],
    },
    "notebooks": [],
}

if (base / "raw/circuit.qasm").exists():
    from qiskit import QuantumCircuit

    found["gates"] = QuantumCircuit.from_qasm_file(str(base / "raw/circuit.qasm")).count_ops()

for path in sorted(base.glob("notebooks/*.ipynb")):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    try:
        NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
        outputs = notebook.cells[-1].outputs
        text = "".join(it.get("text") or it["data"]["text/plain"] for it in outputs)
    except CellExecutionError as error:
        text = f"{error.ename}: {error.evalue}"
    found["notebooks"].append(text)
print(json.dumps(found))
