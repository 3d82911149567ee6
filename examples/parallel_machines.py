"""A problem that is no flowshop, solved by unchanged IOHS and BSIG: unrelated parallel machines with setups.

Each machine is a "factory". The operators ask only for costs, so they need to know nothing else.
"""

from itertools import pairwise

import numpy as np

from harmoflow import solve
from harmoflow.algorithms import BSIG, IOHS
from harmoflow.framework import Problem


class ParallelMachines(Problem):
    """times[machine][job] and setups[previous job][next job]."""

    def __init__(self, times, setups):
        super().__init__(jobs=len(setups), factories=len(times))
        self.times, self.setups = np.asarray(times).tolist(), np.asarray(setups).tolist()

    def cost(self, sequence, factory):
        work = sum(self.times[factory][job] for job in sequence)
        return work + sum(self.setups[a][b] for a, b in pairwise(sequence))


rng = np.random.default_rng(1)
problem = ParallelMachines(rng.integers(10, 50, (3, 15)), rng.integers(1, 20, (15, 15)))
for algorithm in (IOHS(), BSIG()):
    result = solve(problem, algorithm, time=0.25, seed=1)
    print(type(algorithm).__name__, result.objective, list(result.schedule))
