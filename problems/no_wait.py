"""The no-wait flowshop: a job that has started goes through all the machines without a pause.

Without release dates, the delay from one job's end to the next one's depends on those two jobs alone. The makespan is
then the length of a path through a table of delays, and a move of one job is priced in O(1).
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..framework import Kernels, register
from ..framework.native.compiler import inline
from ..framework.native.vectors import fill
from .builtin import Array, BuiltinShop, on_vectors
from .flowshop import Shop, charge, own
from .forwards import insertions_by
from .lanes import RELEASE, excess, pick, words

#: The most delays to tabulate: 128 MB, or 4000 jobs.
_MOST_DELAYS = 2**24


def step(shop: Shop, factory: int, state: Any, previous: int, job: int) -> float:
    """The job ends when it would in a plain flowshop, and its earlier operations are put off to meet that end."""
    table, machines = own(shop.times, factory), shop.times.shape[2]
    end = shop.release[job]
    for machine in range(machines):
        end = max(end, state[machine]) + shop.times[table, job, machine]
    moment = end
    for machine in range(machines - 1, -1, -1):
        state[machine] = moment
        moment -= shop.times[table, job, machine]
    state[machines] = charge(shop, factory, job, end, state[machines])
    return state[machines]


@inline
def _ahead(heads: Any, out: Any, times: Any, setups: Any, machines: int) -> Any:
    end, later = pick(times, machines + RELEASE), fill(heads, 0)
    for m in range(machines):
        end = max(end, heads[m]) + pick(times, m)
    for m in range(machines - 1, -1, -1):
        out[m] = excess(end, later)
        later = later + pick(times, m)
    return end


class Delays(NamedTuple):
    delays: Array  # [factory, previous job, next job]; the last row and column are the start and the end
    transport: Array
    summed: int


def cost(work: Delays, factory: int, sequence: Any) -> float:
    """O(n): each job ends one delay after the job before."""
    delays = work.delays[own(work.delays, factory)]
    previous, arrival, total = len(delays) - 1, work.transport[factory], 0.0
    for job in sequence:
        arrival += delays[previous, job]
        total += arrival
        previous = job
    return total if work.summed else arrival


def insertions(work: Delays, factory: int, sequence: Any, job: int, costs: Any) -> None:
    """O(n) for all positions: the detour through `job` puts off each later job by the same time."""
    delays, n = work.delays[own(work.delays, factory)], len(sequence)
    edge = len(delays) - 1
    previous, arrival, total = edge, work.transport[factory], 0.0
    for k in range(n + 1):
        following = sequence[k] if k < n else edge
        into, direct = delays[previous, job], delays[previous, following]
        detour = into + delays[job, following] - direct
        costs[k] = arrival + into + (n - k) * detour if work.summed else detour
        arrival += direct
        total += arrival if k < n else 0.0
        previous = following
    for k in range(n + 1):
        costs[k] += total if work.summed else arrival


_INSERTIONS = insertions_by(_ahead)


@register("no-wait")
class NoWait(BuiltinShop):
    """A job that has started goes through all the machines without a pause."""

    def typical_change(self) -> float:
        """No buffer absorbs a change. The factor is tuned on generated instances."""
        return 2.5 * super().typical_change()

    def _plain(self) -> Kernels:
        return self._stepping(step)

    def _moves(self) -> dict[str, Any]:
        shop = self.shop
        if self.objective == "tardiness" or shop.release.any() or len(shop.times) * self.jobs**2 > _MOST_DELAYS:
            return on_vectors(words(self), insertions=_INSERTIONS)
        return {"work": Delays(self._delays, shop.transport, int(self.summed)), "cost": cost, "insertions": insertions}

    @cached_property
    def _delays(self) -> Array:
        """delay[i, j] = max over m of (the time that j needs from its start on m) - (that i needs after m)."""
        times = self.shop.times
        from_start = times[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        after = from_start - times
        delays = np.zeros((len(times), self.jobs + 1, self.jobs + 1))
        delays[:, -1, :-1] = from_start[:, :, 0]
        for machine in range(self.machines):
            gaps = from_start[:, None, :, machine] - after[:, :, None, machine]
            np.maximum(delays[:, :-1, :-1], gaps, out=delays[:, :-1, :-1])
        return delays
