"""A problem with choices: each job may be rushed, which halves its times, for a fee that is added to the makespan."""

import numpy as np

from harmoflow import read, solve
from harmoflow.framework import Kernels, check_problem
from harmoflow.problems import Flowshop

FEE = 25


def step(data, factory, state, previous, job, choices):
    """The state is when each machine becomes free, and then the fees so far."""
    times, fee = data
    rushed, end = choices[job, 0], 0.0
    for machine in range(times.shape[1]):
        end = state[machine] = max(end, state[machine]) + times[job, machine] / (1 + rushed)
    state[-1] += fee * rushed
    return end + state[-1]


class Rushing(Flowshop):
    def choice_options(self):
        return np.full((self.jobs, 1), 2)  # one choice for each job, with two options

    def kernels(self):
        data = self.shop.times[0], float(FEE * self.scale)
        return Kernels(data=data, step=step, state_size=self.machines + 1, scale=self.scale)


if __name__ == "__main__":
    problem = Rushing(read("Ta001").times, factories=2)
    check_problem(problem)
    result = solve(problem, time=0.3, seed=1)
    print(result.objective, "with the rushed jobs", np.flatnonzero(result.schedule.choices).tolist())
