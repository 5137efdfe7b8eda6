"""Run the named benchmarks, or all, and print the tables of docs/performance.md."""

import importlib
import subprocess
import sys

from benches.harness import machine, table

BENCHMARKS = [
    "reference",
    "statevector",
    "roofline",
    "shadows",
    "stabilizer",
    "surface_code",
    "quench",
    "propagation",
    "noisy",
    "dynamic",
    "estimation",
    "extrapolation",
    "primitives",
    "sweep",
    "registry",
    "growth",
    "memory",
    "cluster",
]


# These need data that is not on PyPI or another binary, and run only when they are named.
ON_REQUEST = ["energy", "kicked_ising", "baseline"]


def main() -> int:
    names = sys.argv[1:] or BENCHMARKS
    known = BENCHMARKS + ON_REQUEST
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(known)}")
    if len(names) > 1:
        # A child's peak memory starts at its parent's, so each gets a parent without other peers.
        each = [subprocess.run([sys.executable, "-m", "benches", name]) for name in names]
        missed = [name for name, done in zip(names, each, strict=True) if done.returncode]
        print(f"\nMissed a target, or failed: {', '.join(missed) or 'none'}")
        return 1 if missed else 0
    rows = importlib.import_module(f"benches.{names[0]}").measure()
    print(f"\n{names[0]} ({machine()})\n\n{table(rows)}", flush=True)
    return 1 if any(row.met is False for row in rows) else 0


sys.exit(main())
