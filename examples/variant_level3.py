"""Level 3: the cooling variant with its own insertions, by heads and tails: O(n M) for all positions, not O(n^2 M).

The searches for relocations, exchanges and placements are derived from `insertions`, so they speed up too.
"""

import numpy as np

from harmoflow import read, solve
from harmoflow.framework import Kernels, check_problem
from harmoflow.problems import Flowshop


def step(data, factory, state, previous, job):
    """The plain recurrence, which the fast one is checked against and which prices the final schedule."""
    (times,) = data
    ready = 0.0
    for machine in range(len(state)):
        state[machine] = max(ready, state[machine]) + times[job, machine]
        ready = state[machine] + times[job, machine] / 2
    return state[-1]


def insertions(work, factory, sequence, job, costs):
    """tails[k, m] is the longest path from the start of the k-th job on m; heads[m] is when m becomes free."""
    times, heads, tails = work
    n, machines = len(sequence), len(heads)
    for m in range(machines):
        heads[m] = tails[n, m] = 0.0
    for k in range(n - 1, -1, -1):
        onward = -np.inf
        for m in range(machines - 1, -1, -1):
            time = times[sequence[k], m]
            tails[k, m] = onward = time + max(tails[k + 1, m], time / 2 + onward)
    for k in range(n + 1):
        ready = passed = costs[k] = 0.0
        for m in range(machines):
            end = max(ready, heads[m]) + times[job, m]
            costs[k], ready = max(costs[k], end + tails[k, m]), end + times[job, m] / 2
            if k < n:
                heads[m] = max(passed, heads[m]) + times[sequence[k], m]
                passed = heads[m] + times[sequence[k], m] / 2


class Cooling(Flowshop):
    def kernels(self):
        times = self.ticks(self.times)
        work = times, np.zeros(self.machines), np.zeros((self.jobs + 1, self.machines))
        return Kernels(
            data=(times,), step=step, state_size=self.machines, scale=self.scale, work=work, insertions=insertions
        )


if __name__ == "__main__":
    print(check_problem(Cooling))
    print(solve(Cooling(read("Ta001").times, factories=2), time=0.1, seed=1).objective)
