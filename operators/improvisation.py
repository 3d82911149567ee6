"""New harmonies from the memory: the construction stage of the paper's Algorithm 4."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..framework import Operator, Run, Schedule, register
from ..framework.engine import compiled
from ..framework.errors import number
from ..framework.native.runtime import below, uniform
from ..framework.native.state import QUESTION, Core
from ..framework.native.structs import Floats, Ints, at


def _improvise(
    core: Core, size: int, memory: Ints, jobs: int, a: int, b: int, order: Ints, k: int, rate: Floats, place: Ints
) -> int:
    """Fill `order` column by column from memory[size, jobs]. Unused jobs wait after the column; `place` finds them."""
    for job in range(jobs):
        order[job] = place[job] = job
    for column in range(jobs):
        chosen = -1
        if uniform(core) < rate[0]:
            member = below(core, size)
            for _ in range(size):  # from a random member on, the first whose job in this column is still unused
                job = at(memory, member * jobs)[column]
                if place[job] >= column:
                    chosen = place[job]
                    break
                member = member + 1 if member + 1 < size else 0
        if chosen < 0:
            chosen = column + below(core, jobs - column)
        order[column], order[chosen] = order[chosen], order[column]
        place[order[column]], place[order[chosen]] = column, chosen
    return 0


@register()
@dataclass(repr=False)
class Improvise(Operator):
    """One candidate for each distinct vector of job counts in the memory.

    With probability `memory_rate` (the paper's r_h) a position takes an unused job from that column of the memory.
    Otherwise, or if the column has none left, it takes a random unused job.
    """

    memory_rate: float = 0.95

    role = "vary"

    def __post_init__(self) -> None:
        super().__post_init__()
        number("Improvise's memory_rate", self.memory_rate, 0, 1)

    def prepare(self, run: Run) -> None:
        compiled(_improvise, QUESTION)

    def apply(self, population: Sequence[Schedule], run: Run) -> Iterator[Schedule]:
        jobs, memory = run.problem.jobs, np.array([member.order for member in population], np.int32)
        rate, place = np.array([self.memory_rate], float), np.empty(jobs, np.int32)
        given, scratch = (len(memory), memory.ctypes.data, jobs, 0, 0), (0, rate.ctypes.data, place.ctypes.data)
        for starts in {member.starts.tobytes(): member.starts for member in population}.values():
            order = np.empty(jobs, np.int32)
            run._engine.enter(compiled(_improvise, QUESTION), *given, order.ctypes.data, *scratch)
            yield run._mended(order, starts)
