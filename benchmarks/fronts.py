"""The default's front beside that of pymoo's NSGA-II with ten times the time: python benchmarks/fronts.py [SECONDS]

Both fronts of an instance are scaled together to 0..1. The reference point of the hypervolume is 1.1 in each objective.
"""

import sys
from itertools import product

import numpy as np
from moocore import hypervolume

from harmoflow import solve
from harmoflow.problems import DPFSP, Speeds

SIZES = [(jobs, *line) for jobs, line in product((20, 50, 100, 200), ((5, 1), (5, 3), (10, 2), (10, 5), (20, 3)))]


def volumes(problem, seconds):
    runs = solve(problem, time=seconds, seed=1), solve(problem, "nsga2", time=10 * seconds, seed=1)
    fronts = [np.array([point.objectives for point in run.front], float) for run in runs]
    low, span = np.vstack(fronts).min(axis=0), np.ptp(np.vstack(fronts), axis=0)
    return [hypervolume((front - low) / np.maximum(span, 1e-9), ref=1.1) for front in fronts]


def main(seconds="0.5"):
    print("| Objectives | Larger, of 20 | Mean hypervolume | NSGA-II's | The smallest lead |\n" + "| --- " * 5 + "|")
    for shop, objective in ((DPFSP, "makespan,flowtime"), (Speeds, "makespan,energy")):
        problems = (shop.generate(*size, seed=1000, objective=objective) for size in SIZES)
        ours, theirs = np.transpose([volumes(problem, float(seconds)) for problem in problems])
        cells = (ours > theirs).sum(), f"{ours.mean():.2f}", f"{theirs.mean():.2f}", f"{(ours - theirs).min():.2f}"
        print(f"| {objective} |", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
