"""Level 2: the cooling variant as a step function. The framework compiles it, and derives each search from it.

`charge` adds all three objectives and transport times, and `own` adds factories that differ.
"""

from typing import ClassVar

from harmoflow import read, solve
from harmoflow.framework import Kernels
from harmoflow.problems import Flowshop, charge, own


def step(shop, factory, state, previous, job):
    """The state is when each machine becomes free, and then the cost so far."""
    table, machines = own(shop.times, factory), shop.times.shape[2]
    ready = shop.release[job]
    for machine in range(machines):
        time = shop.times[table, job, machine]
        state[machine] = max(ready, state[machine]) + time
        ready = state[machine] + time / 2
    state[machines] = charge(shop, factory, job, state[machines - 1], state[machines])
    return state[machines]


class Cooling(Flowshop):
    objectives: ClassVar = {"makespan": "max", "flowtime": "sum", "tardiness": "sum"}
    supports = frozenset({"release", "transport", "factory_times"})

    def kernels(self):
        return Kernels(data=self.shop, step=step, state_size=self.machines + 1, scale=self.scale)


if __name__ == "__main__":
    for objective in ("makespan", "flowtime"):
        problem = Cooling(read("Ta001").times, factories=2, objective=objective)
        print(objective, solve(problem, time=0.1, seed=1).objective)
