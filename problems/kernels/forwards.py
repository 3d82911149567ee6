"""Insertion for costs that have no tails: sums over the jobs, due dates, and makespans with release dates.

The positions go in the lanes. The k-th job of lane p is sequence[k] if k < p, the new job if k = p, and
sequence[k - 1] after that: a choice among broadcasts. Each block of 32 positions starts from the state of its prefix,
so one job's insertions take O(n^2 M / 64) vector steps.
"""

from ...framework.kernels import Function
from ...framework.native.marks import inline, unchecked
from ...framework.native.pointers import at, start_of
from ...framework.native.runtime import overdue
from ...framework.native.state import BLOCK
from ...framework.native.vectors import Vector, Vectors, fill, lane_numbers, scalars, vectors
from ..flowshop import LATE_JOBS, MAKESPAN, MAX_TARDINESS
from .lanes import DUE, PATIENCE, WEIGHT, Costs, Jobs, Source, Words, change, excess, framed, pick, product, row


@inline
def _charged(work: Words, total: Vectors, times: Source, arrival: Vector) -> Vector:
    """`charge` on vectors."""
    if work.objective == MAKESPAN:
        return arrival
    late = excess(arrival, pick(times, work.machines + DUE))
    if work.objective == LATE_JOBS:
        late = min(late, fill(total, 1))
    cost = product(pick(times, work.machines + WEIGHT), late)
    return max(total[0], cost) if work.objective == MAX_TARDINESS else total[0] + cost


def insertions_by(ahead: Function) -> Function:
    """The `insertions` of a variant, from its recurrence on vectors.

    ahead(heads, out, times, setups, machines) -> end
        Write to `out`, which may be `heads`, the machines + 1 vectors of the state after one more job, and return
        when that job ends. `times` and `setups` are sources for `pick`.
    """

    @unchecked
    def insertions(work: Words, factory: int, sequence: Jobs, job: int, costs: Costs) -> None:
        n, machines, jobs = len(sequence), work.machines, framed(work, sequence)
        heads = vectors(start_of(work.room), BLOCK)
        size = machines + 2  # the state, and the cost so far
        prefix, total = at(scalars(heads), size * BLOCK), at(heads, size - 1)
        transport = fill(heads, work.transport[factory])
        for item in range(size):
            prefix[item] = 0
        for first in range(0, n + 1, BLOCK):
            for item in range(size):
                heads[item] = fill(heads, prefix[item])
            for k in range(max(0, first - 1), n + 1):
                if k % PATIENCE == PATIENCE - 1 and overdue(work.clock):
                    return
                if k == first + BLOCK - 1:  # the last lane has not met the new job yet
                    for item in range(size):
                        prefix[item] = scalars(heads)[item * BLOCK + BLOCK - 1]
                lead, here, before = lane_numbers(heads) + fill(heads, first - k), jobs[k], jobs[k - 1]
                times = lead, row(work, factory, here), row(work, factory, job), row(work, factory, before)
                setups = (
                    lead,
                    change(work, before, here),
                    change(work, before, job),
                    change(work, job, before),
                    change(work, jobs[k - 2], before),
                )
                arrival = ahead(heads, heads, times, setups, machines) + transport
                total[0] = _charged(work, total, times, arrival)
            for lane in range(min(BLOCK, n + 1 - first)):
                costs[first + lane] = scalars(total)[lane]

    return insertions
