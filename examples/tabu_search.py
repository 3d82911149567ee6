"""A tabu search: an operator with a memory that lasts from call to call."""

import numpy as np

from harmoflow import read, solve
from harmoflow.framework import CompiledOperator, TrajectorySearch
from harmoflow.operators import DNEH


class TabuMove(CompiledOperator):
    """Make the best move of a critical job, even at a loss. That job then rests for `tenure` to 2 x `tenure` moves."""

    role = "perturb"
    tenure: int = 5

    def prepare(self, run):
        self.moves, self.rests_until = 0, np.zeros(run.problem.jobs, int)

    def run(self, draft):
        self.moves += 1
        best, most = -1, -np.inf
        for job in draft.critical_jobs():
            if self.rests_until[job] <= self.moves:
                gain = draft.best_move(job, forced=True).gain
                if gain > most:
                    best, most = job, gain
        if best >= 0:
            draft.make(draft.best_move(best, forced=True))
            self.rests_until[best] = self.moves + self.tenure + draft.rng.below(self.tenure + 1)


class Always(CompiledOperator):
    role = "accept"

    def run(self, draft):
        return True


print(solve(read("Ta051_3"), TrajectorySearch(start=DNEH(), perturb=TabuMove(), accept=Always()), time=0.3, seed=1))
