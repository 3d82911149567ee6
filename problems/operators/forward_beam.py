"""Beam search from the front of the schedule, for flowtime and tardiness, and for machines that block each other.

A node holds when each machine becomes free. The time that a machine loses before a job, or blocked after it, is waste.
The numbers in the guides were fitted on generated instances.
"""

from math import inf
from typing import ClassVar

import numpy as np

from ...framework import Draft, Run, register
from ..kernels.sixteen import LANES, Floats, below, each, larger, put, taken
from .arrays import fill_from
from .beam import Beam
from .levels import SIDES, Indices, Sets

#: A state starts with these items. Then each line has one for each machine, and a 0: nothing blocks the way out.
GUIDE, COST, LAST_WORK, LINES = range(4)


@register()
class ForwardBeam(Beam):
    """Beam search from the front. A node's guide is the sum of what its jobs have added to it.

    With `across`, it fills identical factories all at once: the next job goes to the one that ends first so far.
    """

    objectives: ClassVar = ("makespan", "flowtime", "tardiness")
    across: bool = True

    def prepare(self, run: Run) -> None:
        super().prepare(run)
        problem = run.problem
        if self.across and problem.identical and problem.factories <= SIDES:
            self.lines = problem.factories
        self.state_size, self.blocks = LINES + self.lines * (self.machines + 1), self.buffers == "none"
        self.is_sum, self.is_dated = problem.summed, problem.objective == "tardiness"
        self.is_exact = self.buffers in ("none", "unlimited") and (not self.is_dated or (self.shop.weights == 1).all())
        self.short = min(1.0, 2.5 * self.machines * self.lines / problem.jobs) * (self.lines > 1)  # the lines, 0 to 1
        self.weights, self.weighed_for, self.price = np.zeros(self.machines, np.float32), -1, 0.0

    def guide(self, waste: Floats, end: Floats, advance: Floats, work: Floats, left: float, count: float) -> Floats:
        """What 16 jobs add. For each there is the mean waste of the machines, the later of its end and its due date,
        its time after the job before, and the mean time of its operations. `left` of a line's `count` jobs follow."""
        if self.is_sum:
            return end + self.price * waste + (0.1 - 0.4 * self.short) * left * work
        return self.idling * waste + 0.3 * left / count * work - 0.1 * (1 - left / count) * advance

    def weigh(self, left: int, count: int) -> None:
        """In a sum, waste delays the jobs to come. Early on, the first machines count most (Liu and Reeves)."""
        self.weighed_for, total = left, 0.0
        self.price = self.idling * count / self.lines * ((left / count) ** (1.3 - 0.6 * self.short) + 0.025)
        for machine in range(self.machines):
            rank = self.machines - left / count * (self.machines - 1 - machine)
            self.weights[machine] = 1 / rank if self.is_sum else 1
            total += self.weights[machine]
        for machine in range(self.machines):
            self.weights[machine] /= total

    def begin(self, root: Floats, count: int) -> None:
        root[:], self.weighed_for = 0, -1
        for column in range(count):
            root[LAST_WORK] += self.times[(self.machines - 1) * self.stride + column]

    def line_of(self, state: Floats, line: int) -> Floats:
        return state[LINES + line * (self.machines + 1) :]

    def next_line(self, state: Floats) -> int:
        chosen, least = 0, inf
        for line in range(self.lines):
            reach = self.line_of(state, line)[self.machines - 1]
            if reach < least:
                chosen, least = line, reach
        return chosen

    def expand(self, state: Floats, unplaced: Sets, depth: int, count: int, best: float) -> int:
        machines, stride, times, weights, left = self.machines, self.stride, self.times, self.weights, count - depth - 1
        if self.weighed_for != left:
            self.weigh(left, count)
        line = self.next_line(state)
        free = self.line_of(state, line)
        for block in range(len(unplaced)):
            end = waste = time = each(0)
            for machine in range(machines):
                time = taken(times, machine * stride + block * LANES)
                end = larger(end, each(free[np.uint32(machine)])) + time
                if self.blocks:
                    end = larger(end, each(free[np.uint32(machine + 1)]))
                waste = waste + weights[np.uint32(machine)] * (end - (time + free[np.uint32(machine)]))
            due = taken(times, (machines + 1) * stride + block * LANES)  # without due dates: minus the transport
            self.alive[block] = unplaced[block] & below(self.bound(state, end - due, time, left), each(best))
            work, advance = taken(times, machines * stride + block * LANES) * (1 / machines), end - free[machines - 1]
            added = self.guide(waste, larger(end, due), advance, work, left / self.lines, count / self.lines)
            put(self.guides, block * LANES, state[GUIDE] + added)
        return line

    def bound(self, state: Floats, lateness: Floats, last_time: Floats, left: int) -> Floats:
        """Without due dates, a job's lateness is its arrival. A single line's last machine then has the rest to do."""
        own = larger(lateness, each(0))
        if self.lines == 1 and not self.is_dated:
            own = (left + 1 if self.is_sum else 1) * own + state[LAST_WORK] - last_time
        return own + state[COST] if self.is_sum else own

    def extend(self, state: Floats, child: Floats, column: int, side: int, guide: float) -> float:
        fill_from(child, state)
        free, freed, end, time = self.line_of(state, side), self.line_of(child, side), np.float32(0), np.float32(0)
        for machine in range(self.machines):
            time = self.times[np.uint32(machine * self.stride + column)]
            end = max(end, free[np.uint32(machine)]) + time
            end = freed[np.uint32(machine)] = max(end, free[np.uint32(machine + 1)]) if self.blocks else end
        own = max(0, end - self.times[(self.machines + 1) * self.stride + column])
        cost = child[COST] = state[COST] + own if self.is_sum else max(state[COST], own)
        child[GUIDE], child[LAST_WORK] = guide, state[LAST_WORK] - time
        return cost

    def adopt(self, draft: Draft, factory: int, jobs: Indices, sides: Indices) -> None:
        if self.lines == 1:
            return draft.arrange(factory, jobs)
        for job in draft.jobs()[::-1]:
            draft.remove(job)
        for depth, job in enumerate(jobs):
            draft.put(job, sides[depth], draft.size(sides[depth]))
