"""The distributed permutation flowshop: unlimited room between the machines."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..framework import Kernels, Operation, register
from ..framework.schedule import tidy
from . import bounds, makespan, neighbourhood
from .flowshop import FEATURES, OBJECTIVES, Flowshop, Shop, charge, own
from .heads_tails import tables


def step(shop: Shop, factory: int, state: Any, previous: int, job: int) -> float:
    """The paper's equations 2 to 5. The state is when each machine becomes free, and then the cost so far."""
    table, machines = own(shop.times, factory), shop.times.shape[2]
    end = shop.release[job]
    for machine in range(machines):
        end = max(end, state[machine]) + shop.times[table, job, machine]
        state[machine] = end
    state[machines] = charge(shop, factory, job, end, state[machines])
    return state[machines]


@register("dpfsp")
class DPFSP(Flowshop):
    """The distributed permutation flowshop."""

    objectives: ClassVar = OBJECTIVES
    supports = FEATURES

    def kernels(self) -> Kernels:
        plain = Kernels(data=self.shop, step=step, state_size=self.machines + 1, scale=self.scale)
        if self.summed or self.shop.release.any():
            return plain
        return replace(
            plain,
            work=tables(self.shop, self._whole_scale is not None),
            cost=makespan.cost,
            insertions=makespan.insertions,
            reinsertions=neighbourhood.reinsertions,
            placements=makespan.placements,
            replacements=makespan.replacements,
            swaps=makespan.swaps,
        )

    def lower_bound(self) -> float:
        return bounds.lower_bound(self)

    def least_increases(self) -> NDArray[np.float64]:
        """A job lengthens the critical path by at least its shortest operation, unless a release date starts it."""
        if self.objective == "tardiness" or self.shop.release.any():
            return np.zeros(self.jobs)
        times = self.shop.times
        return (times.sum(axis=2) if self.summed else times.min(axis=2)).min(axis=0) / self.scale

    def factory_kinds(self) -> Sequence[Hashable]:
        return self._same_factories()

    def timetable(self, schedule: Iterable[Sequence[int]]) -> list[Operation]:
        shop, operations = self.shop, []
        for factory, sequence in enumerate(self.schedule(schedule)):
            free = [0.0] * self.machines
            for job in sequence:
                end = float(shop.release[job])
                for machine, time in enumerate(shop.times[own(shop.times, factory), job].tolist()):
                    start = max(end, free[machine])
                    end = free[machine] = start + time
                    leaves = tidy(end / self.scale)
                    operations.append(Operation(job, factory, machine, tidy(start / self.scale), leaves, 0, leaves))
        return operations
