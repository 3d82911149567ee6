"""The questions that operators ask a problem. Each goes through a pointer, so one compiled operator serves all.

Once the run has expired, any answer but `cost` may be infinite: a move of infinite cost is never made.
"""

from .compiler import inline, jit
from .runtime import INFINITY
from .state import Core
from .structs import Floats, Ints, invoke


@jit
def ask(
    core: Core, entry: int, factory: int, seq: Ints, n: int, a: int, b: int, jobs: Ints, k: int, costs: Floats, at: Ints
) -> None:
    core.effort += n + 1
    invoke(entry, (core, factory, seq, n, a, b, jobs, k, costs, at))


@inline
def cost(core: Core, factory: int, sequence: Ints, n: int) -> float:
    """The cost of a sequence of n jobs."""
    if n == 0:
        return 0.0
    core.single[0] = INFINITY
    ask(core, core.ask_cost, factory, sequence, n, 0, 0, sequence, 0, core.single, sequence)
    return core.single[0]


@inline
def insertions(core: Core, factory: int, sequence: Ints, n: int, job: int, costs: Floats) -> None:
    """costs[p] = the cost with `job` inserted before position p, for p from 0 to n."""
    ask(core, core.ask_insertions, factory, sequence, n, job, 0, sequence, 0, costs, sequence)


@inline
def reinsertions(
    core: Core,
    factory: int,
    sequence: Ints,
    n: int,
    job: int,
    first: int,
    count: int,
    pivot: int,
    costs: Floats,
    at: Ints,
) -> None:
    """For each i below `count` (at most BLOCK), take out the job at first + i, and put `job` in at its best place.

    With job = -1 the job that was taken out goes back in, anywhere but where it was. costs[i] is the cost and at[i]
    the position in the shortened sequence: of several equally good ones, the first from `pivot` on, cyclically.
    """
    at[0] = pivot
    ask(core, core.ask_reinsertions, factory, sequence, n, job, first, sequence, count, costs, at)


@inline
def placements(core: Core, factory: int, sequence: Ints, n: int, jobs: Ints, count: int, costs: Floats) -> None:
    """costs[i] = the cost with jobs[i] inserted at its best position."""
    ask(core, core.ask_placements, factory, sequence, n, 0, 0, jobs, count, costs, sequence)


@inline
def replacements(
    core: Core, factory: int, sequence: Ints, n: int, first: int, rows: int, jobs: Ints, count: int, costs: Floats
) -> None:
    """costs[r * count + i] = the cost with jobs[i] standing in place of the job at first + r, for r below `rows`."""
    ask(core, core.ask_replacements, factory, sequence, n, first, rows, jobs, count, costs, sequence)


@inline
def swaps(core: Core, factory: int, sequence: Ints, n: int, position: int, costs: Floats) -> None:
    """costs[p] = the cost with the jobs at `position` and p swapped."""
    ask(core, core.ask_swaps, factory, sequence, n, position, 0, sequence, 0, costs, sequence)


@jit
def cheapest(costs: Floats, count: int, pivot: int) -> int:
    """The index of the least cost: of several, the first from `pivot` on, cyclically."""
    best, least = pivot, costs[pivot]
    for index in range(pivot + 1, count):
        if costs[index] < least:
            best, least = index, costs[index]
    for index in range(pivot):
        if costs[index] < least:
            best, least = index, costs[index]
    return best
