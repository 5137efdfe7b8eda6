"""python check.py WHEEL: installs it where there is no Rust, and uses it as its users would."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(wheel, folder):
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    kept = {name: it for name, it in os.environ.items() if not name.startswith("SHOTBOOK_")}
    variables = kept | {"PATH": str(scripts), "PYTHONPATH": ""}

    def run(program, *arguments, **options):
        command = [shutil.which(program, path=scripts), *map(str, arguments)]
        return subprocess.run(command, cwd=folder, env=variables, check=True, text=True, **options)

    run("python", "-m", "pip", "install", "--quiet", "--no-index", wheel)
    assert "-abi3-" in wheel.name
    runs = json.loads(run("shotbook", "run", "--json", stdout=subprocess.PIPE).stdout)["runs"]
    assert runs[0]["digest"] in (HERE.parents[1] / "README.md").read_text(encoding="utf-8")
    run("shotbook", "verify", runs[1]["slug"], "--regenerate")
    run("python", "-c", f"import shotbook; assert shotbook.open({runs[0]['slug']!r}).num_shots")

    run("python", "-m", "pip", "install", "--quiet", "--requirement", HERE / "requirements.txt")
    if sys.platform == "linux":
        shown = run("auditwheel", "show", wheel, stdout=subprocess.PIPE).stdout
        assert 'platform tag: "manylinux' in " ".join(shown.split()), shown
    # `-rs` prints the reason for each skip. Some of the suite's tolerances are two standard errors
    # at 20,000 shots.
    for shots in ("None", "200000"):
        options = [
            "--device-kwargs",
            "seed=1",
            "--shots",
            shots,
            "-q",
            "-rs",
            "--benchmark-disable",
        ]
        run("pl-device-test", "--device", "shotbook.qubit", *options)


with tempfile.TemporaryDirectory() as scratch:
    main(Path(sys.argv[1]).resolve(), Path(scratch))
