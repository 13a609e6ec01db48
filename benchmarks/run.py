"""Run the benchmarks named on the command line, or all of them, and print Markdown tables.

A row whose outcome is not "met" is named at the end, and makes the exit status 1.
"""

import importlib
import os
import sys

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # before NumPy loads, so that we and the peer get one core each

PEERS = [
    "harrell_davis",
    "extremes",
    "goodness_of_fit",
    "champernowne",
    "density",
    "automatic",
    "double_bootstrap",
    "reading",
    "dates",
]
OTHERS = [
    "growth",
    "questions",
    "covariate",
    "contest",
    "series",
    "cluster",
    "commands",
    "groups",
    "marking",
    "release",
]


def main() -> int:
    from harness import measure

    names = sys.argv[1:] or PEERS + OTHERS
    if unknown := set(names) - {*PEERS, *OTHERS}:
        sys.exit(f"no benchmark {unknown.pop()!r}; the choices are {', '.join(PEERS + OTHERS)}")
    header, failures = [], []
    for name in names:
        module = importlib.import_module(name)
        for row in map(measure, module.comparisons()) if name in PEERS else module.rows():
            if (outcome := row.pop("Outcome")) != "met":
                failures.append(f"{name}, {next(iter(row.values()))}: {outcome}")
            if list(row) != header:
                header = list(row)
                print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
            print("| " + " | ".join(row.values()) + " |", flush=True)
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
