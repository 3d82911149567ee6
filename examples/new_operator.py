"""A new operator in plain Python, put into BSIG in place of its own perturbation."""

from dataclasses import dataclass

from harmoflow import read, solve
from harmoflow.algorithms import BSIG
from harmoflow.framework import Operator, check_operator


@dataclass
class MoveBlock(Operator):
    """Move a run of jobs to another place in its factory."""

    length: int = 3
    role = "perturb"

    def apply(self, schedule, run):
        sequences = list(schedule)
        jobs = sequences[run.rng.integers(len(sequences))]
        first = run.rng.integers(len(jobs) + 1)
        block, jobs[first : first + self.length] = jobs[first : first + self.length], []
        place = run.rng.integers(len(jobs) + 1)
        jobs[place:place] = block
        return sequences


check_operator(MoveBlock())
result = solve(read("Ta051_3"), BSIG(perturb=MoveBlock(length=4)), time=0.3, seed=1)
print(result)
for row in result.statistics:
    print(f"{row.part:28} {row.calls:6} calls {row.seconds:6.3f} s {row.improvements:6} improvements")
