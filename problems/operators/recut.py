"""The best cut of a sequence into batches."""

from math import inf

import numpy as np

from ...framework import CompiledOperator, Draft, InputError, Problem, Run, register
from ..flowshop import Flowshop, own


@register()
class Recut(CompiledOperator):
    """Cut a critical factory's sequence into batches anew, machine by machine, so that each machine ends earliest.

    That is a shortest path: free[i] = min over j of max(free[j], the latest arrival of jobs j to i - 1) + their longest
    time. With one machine and the makespan, no other cut is better.
    """

    role = "perturb"

    def applies_to(self, problem: Problem) -> bool:
        return isinstance(problem, Flowshop) and hasattr(problem, "capacities")

    def prepare(self, run: Run) -> None:
        if not self.applies_to(problem := run.problem):
            raise InputError(f"Recut works on machines that process batches, not on {problem!r}")
        self.shop, self.sizes, self.room = problem.shop, problem.sizes.astype(float), problem.room

    def run(self, draft: Draft) -> None:
        factory = draft.critical_factory()
        jobs, times = draft.jobs(factory), self.shop.times[own(self.shop.times, factory)]
        free, firsts, ends = np.zeros(len(jobs) + 1), np.zeros(len(jobs) + 1, np.int64), self.shop.release[jobs]
        for machine in range(draft.choices):
            for end in range(1, len(jobs) + 1):
                free[end], load, ready, longest = inf, 0.0, 0.0, 0.0
                for first in range(end - 1, -1, -1):
                    load += self.sizes[jobs[first]]
                    if load > self.room[machine] and first < end - 1:
                        break
                    ready, longest = max(ready, ends[first]), max(longest, times[jobs[first], machine])
                    if max(free[first], ready) + longest < free[end]:
                        free[end], firsts[end] = max(free[first], ready) + longest, first
            draft.spend(len(jobs))
            end = len(jobs)
            while end:
                for position in range(firsts[end], end):
                    ends[position] = free[end]
                    draft.choose(jobs[position], machine, int(position == firsts[end]))
                end = firsts[end]
