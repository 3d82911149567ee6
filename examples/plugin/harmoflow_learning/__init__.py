"""A plug-in for harmoflow. Once it is installed, its names work in each command:

harmoflow check learning
harmoflow solve Ta031_3 --problem learning --algorithm reversing
"""

# ruff: noqa: B008 (the defaults show the wiring, and each algorithm takes copies of them)

from dataclasses import dataclass

import numpy as np

from harmoflow.framework import Kernels, Operator, TrajectorySearch, register
from harmoflow.operators import DNEH, Annealing, OneOf, Polish, Rebuild
from harmoflow.problems import Flowshop


def step(data, factory, state, previous, job):
    """The state is when each machine becomes free, and then the number of jobs done."""
    times, factors = data
    end, done = 0.0, int(state[-1])
    for machine in range(len(state) - 1):
        end = state[machine] = max(end, state[machine]) + times[job, machine] * factors[done]
    state[-1] = done + 1
    return end


@register("learning")
class Learning(Flowshop):
    """A crew that learns: the r-th job of a factory takes r ** -0.1 of its times."""

    def kernels(self):
        factors = np.arange(1, self.jobs + 2) ** -0.1
        return Kernels(data=(self.times.astype(float), factors), step=step, state_size=self.machines + 1)


@register()
@dataclass(repr=False)
class Reverse(Operator):
    """Reverse up to `length` neighbouring jobs of a random factory."""

    length: int = 4

    role = "perturb"

    def apply(self, schedule, run):
        sequences = list(schedule)
        jobs = sequences[run.rng.integers(len(sequences))]
        first = run.rng.integers(max(1, len(jobs) - 1))
        jobs[first : first + self.length] = jobs[first : first + self.length][::-1]
        return sequences


@register("reversing")
class Reversing(TrajectorySearch):
    """Iterated greedy that reverses a few jobs in half of its steps."""

    def __init__(
        self,
        *,
        start=DNEH(),
        perturb=OneOf(Reverse(), Rebuild()),
        improve=Polish(),
        accept=Annealing(),
        steps=20,
    ):
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
