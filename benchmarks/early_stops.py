"""What giving up on a hopeless insertion saves where a step function prices moves: python benchmarks/early_stops.py"""

from dataclasses import replace
from statistics import median

from harmoflow import solve
from harmoflow.problems import DPFSP


class Stepping(DPFSP):
    """Without the vector kernels, as with weights that are not whole."""

    def fast_moves(self):
        return {}


class ToTheEnd(Stepping):
    def plain_kernels(self):
        return replace(super().plain_kernels(), rising=False)


if __name__ == "__main__":
    for objective in ("flowtime", "tardiness", "late-jobs"):
        problems = [kind.generate(100, 10, 2, seed=1, objective=objective) for kind in (Stepping, ToTheEnd)]
        runs = [[solve(problem, "bsig", iterations=2, seed=seed) for problem in problems] for seed in range(5)]
        assert all(early.schedule == late.schedule for early, late in runs)
        print(f"{objective}: {median(early.seconds / late.seconds for early, late in runs):.2f} of the time")
