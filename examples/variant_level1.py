"""Level 1: a variant as a plain Python cost. After each operation, a job cools for half as long as it took."""

from harmoflow import read, solve
from harmoflow.framework import register
from harmoflow.problems import Flowshop


@register("cooling")
class Cooling(Flowshop):
    def cost(self, sequence, factory):
        free = [0] * self.machines
        for times in self.times[list(sequence)].tolist():
            ready = 0
            for machine, time in enumerate(times):
                free[machine] = max(ready, free[machine]) + time
                ready = free[machine] + time / 2
        return free[-1]


print(solve(read("Ta001_2", problem="cooling"), time=0.3, seed=1).objective)
