"""Run the named benchmarks, or all, and print the tables of docs/performance.md."""

import importlib
import sys

from benches.harness import machine, table

BENCHMARKS = [
    "reference",
    "statevector",
    "roofline",
    "shadows",
    "stabilizer",
    "noisy",
    "dynamic",
    "estimation",
    "sweep",
    "registry",
    "growth",
    "memory",
    "cluster",
]


# These need data that is not on PyPI, and run only when they are named.
ON_REQUEST = ["energy"]


def main() -> int:
    names = sys.argv[1:] or BENCHMARKS
    known = BENCHMARKS + ON_REQUEST
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(known)}")
    print(machine())
    missed = 0
    for name in names:
        rows = importlib.import_module(f"benches.{name}").measure()
        print(f"\n{name}\n\n{table(rows)}", flush=True)
        missed += sum(row.met is False for row in rows)
    print(f"\n{missed} targets missed")
    return 1 if missed else 0


sys.exit(main())
