"""python -m tests.soak BINARY [SCENARIO...]"""

import importlib
import sys
import tempfile
import time
import traceback
from pathlib import Path

from tests.compose.process import time_limit

SCENARIOS = ["node_loss", "cut_off", "random_kills", "limits"]
SECONDS_EACH = 600


def main(binary: Path, names: list[str]) -> int:
    if unknown := set(names) - set(SCENARIOS):
        sys.exit(f"no scenario {', '.join(unknown)}; there are {', '.join(SCENARIOS)}")
    failures = 0
    for name in names:
        print(name, flush=True)
        start = time.monotonic()
        try:
            with tempfile.TemporaryDirectory() as scratch, time_limit(SECONDS_EACH):
                result = importlib.import_module(f"tests.soak.{name}").soak(binary, Path(scratch))
        except Exception:
            traceback.print_exc()
            result, failures = "FAILED", failures + 1
        print(f"  {result} ({time.monotonic() - start:.0f} s)", flush=True)
    return 1 if failures else 0


if len(sys.argv) < 2:
    sys.exit(f"usage: {__doc__}")
sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:] or SCENARIOS))
