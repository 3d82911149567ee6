"""A limit of one second by the wall clock, for each variant at the largest sizes that are read.

python benchmarks/deadlines.py [ALGORITHM]   prints the longest time over the objectives, with and without alternatives
"""

import sys
import time

import numpy as np

from harmoflow import solve
from harmoflow.framework import prepare
from harmoflow.problems import DPFSP, Blocking, NoIdle, NoWait, Setups

#: The other two run on the kernels of tardiness.
OBJECTIVES = ("makespan", "flowtime", "tardiness")
SIZES = [
    (100_000, 200, 1),
    (100_000, 200, 1000),
    (20_000, 1000, 1),
    (20_000, 1000, 1000),
    (4000, 100, 1),
    (1020, 5, 1000),
]
#: With setups, the table of those is what reaches the limit of 20 million times.
SETUP_SIZES = [(4400, 1, 1), (4400, 1, 1000), (140, 1000, 1), (140, 1000, 100), (1000, 20, 1), (1020, 5, 1000)]


def seconds(kind, jobs, machines, factories, objective, alternatives, algorithm):
    """A new problem each time, so that all that is derived from its data is on the clock."""
    rng = np.random.default_rng(1)
    data = {"setups": rng.integers(1, 50, (machines, jobs, jobs))} if kind is Setups else {}
    data |= {"due": rng.integers(0, 50 * (machines + jobs // factories), jobs)} if objective == "tardiness" else {}
    times = rng.integers(1, 100, (jobs, machines))
    prepare(kind(times, factories, objective=objective, **data), algorithm, alternatives=alternatives)
    problem = kind(times, factories, objective=objective, **data)
    began = time.perf_counter()
    result = solve(problem, algorithm, time=1, seed=1, alternatives=alternatives)
    elapsed = time.perf_counter() - began
    assert abs(result.seconds - elapsed) < 0.1, (result.seconds, elapsed)
    return elapsed


def main(algorithm="default"):
    print("| Variant | Jobs x machines x factories | Alone, s | With 40 alternatives, s |\n" + "| --- " * 4 + "|")
    for kind in (DPFSP, NoWait, Blocking, NoIdle, Setups):
        for size in SETUP_SIZES if kind is Setups else SIZES:
            longest = [
                max(seconds(kind, *size, objective, alternatives, algorithm) for objective in OBJECTIVES)
                for alternatives in (None, 40)
            ]
            print(
                f"| {kind.__name__} | {' x '.join(map(str, size))} | {longest[0]:.2f} | {longest[1]:.2f} |", flush=True
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
