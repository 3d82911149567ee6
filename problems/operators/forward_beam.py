"""Beam search from the front of the sequence, for the flowtime, and for machines that block each other.

A node holds when each machine becomes free. The time that a machine loses before a job, or blocked after it, is waste.
The numbers in the guides were fitted on generated instances.
"""

from math import inf
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ...framework import Run, register
from ..kernels.sixteen import LANES, Floats, below, each, larger, put, taken
from .beam import Beam

#: What follows the machines in a state. The first is always 0: nothing blocks the way out.
OUT, GUIDE, FLOWTIME, LAST_WORK = range(4)


@register()
class ForwardBeam(Beam):
    """Beam search from the front. A node's guide is the sum of what its jobs have added to it.

    idling: how much the guide minds waste, as a multiple of what suits random times.
    """

    objectives: ClassVar = ("makespan", "flowtime")
    ranges: ClassVar = Beam.ranges | {"idling": (0, inf)}
    idling: float = 1.0

    def prepare(self, run: Run) -> None:
        super().prepare(run)
        self.state_size, self.is_exact, self.blocks = self.machines + 4, self.buffers in ("none", "unlimited"), self.buffers == "none"
        self.is_sum, self.weights, self.weighed_for = run.problem.summed, np.zeros(self.machines, np.float32), -1
        self.price = 0.0

    def guide(self, waste: Floats, end: Floats, advance: Floats, work: Floats, left: int, count: int) -> Floats:
        """What 16 jobs add, from the mean waste of the machines, the job's end, its time after the job before, and
        the mean time of its operations. `left` of `count` jobs are still to come."""
        if self.is_sum:
            return end + self.price * waste + 0.1 * left * work
        return self.idling * waste + 0.3 * left / count * work - 0.1 * (1 - left / count) * advance

    def weigh(self, left: int, count: int) -> None:
        """In a sum, waste delays the jobs to come. Early on, the first machines count most (Liu and Reeves)."""
        self.weighed_for, self.price, total = left, self.idling * count * ((left / count) ** 1.3 + 0.025), 0.0
        for machine in range(self.machines):
            rank = self.machines - left / count * (self.machines - 1 - machine)
            self.weights[machine] = 1 / rank if self.is_sum else 1
            total += self.weights[machine]
        for machine in range(self.machines):
            self.weights[machine] /= total

    def begin(self, root: Floats, count: int) -> None:
        root[:], self.weighed_for = 0, -1
        for column in range(count):
            root[self.machines + LAST_WORK] += self.times[(self.machines - 1) * self.stride + column]

    def expand(self, state: Floats, unplaced: NDArray[np.uint16], depth: int, count: int, best: float) -> int:
        machines, stride, times, weights, left = self.machines, self.stride, self.times, self.weights, count - depth - 1
        if self.weighed_for != left:
            self.weigh(left, count)
        for block in range(len(unplaced)):
            end = waste = time = each(0)
            for machine in range(machines):
                time, free = taken(times, machine * stride + block * LANES), state[np.uint32(machine)]
                end = larger(end, each(free)) + time
                if self.blocks:
                    end = larger(end, each(state[np.uint32(machine + 1)]))
                waste = waste + weights[np.uint32(machine)] * (end - (time + free))
            bound = end - time + state[machines + LAST_WORK]  # the last machine has the rest to do
            if self.is_sum:
                bound = bound + left * end + state[machines + FLOWTIME]
            self.alive[block] = unplaced[block] & below(bound, each(best))
            work, advance = taken(times, machines * stride + block * LANES) * (1 / machines), end - state[machines - 1]
            put(
                self.guides, block * LANES, state[machines + GUIDE] + self.guide(waste, end, advance, work, left, count)
            )
        return 0

    def extend(self, state: Floats, child: Floats, column: int, side: int, guide: float) -> float:
        machines, end, time = self.machines, np.float32(0), np.float32(0)
        for machine in range(machines):
            time = self.times[np.uint32(machine * self.stride + column)]
            end = max(end, state[np.uint32(machine)]) + time
            end = child[np.uint32(machine)] = max(end, state[np.uint32(machine + 1)]) if self.blocks else end
        child[machines + OUT], child[machines + LAST_WORK] = 0, state[machines + LAST_WORK] - time
        child[machines + GUIDE], child[machines + FLOWTIME] = guide, state[machines + FLOWTIME] + end
        return float(child[machines + FLOWTIME] if self.is_sum else end)
