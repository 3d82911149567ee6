"""The distributed permutation flowshop: unlimited room between the machines."""

from typing import Any

from ..framework import Kernels, register
from ..framework.native.compiler import inline
from . import makespan, neighbourhood
from .builtin import BuiltinShop, on_vectors
from .flowshop import Shop, charge, own
from .forwards import insertions_by
from .heads_tails import tables
from .lanes import RELEASE, pick, words


def step(shop: Shop, factory: int, state: Any, previous: int, job: int) -> float:
    """The paper's equations 2 to 5. The state is when each machine becomes free, and then the cost so far."""
    table, machines = own(shop.times, factory), shop.times.shape[2]
    end = shop.release[job]
    for machine in range(machines):
        end = max(end, state[machine]) + shop.times[table, job, machine]
        state[machine] = end
    state[machines] = charge(shop, factory, job, end, state[machines])
    return state[machines]


@inline
def _ahead(heads: Any, out: Any, times: Any, setups: Any, machines: int) -> Any:
    """The same recurrence on vectors."""
    end = pick(times, machines + RELEASE)
    for m in range(machines):
        end = max(end, heads[m]) + pick(times, m)
        out[m] = end
    return end


_INSERTIONS = insertions_by(_ahead)


@register("dpfsp")
class DPFSP(BuiltinShop):
    """The distributed permutation flowshop."""

    def _plain(self) -> Kernels:
        return self._stepping(step)

    def _moves(self) -> dict[str, Any]:
        if not self._has_tails:
            return on_vectors(words(self), insertions=_INSERTIONS)
        return {
            "work": tables(self.shop, self.whole),
            "cost": makespan.cost,
            "insertions": makespan.insertions,
            "reinsertions": neighbourhood.reinsertions,
            "placements": makespan.placements,
            "replacements": makespan.replacements,
            "swaps": makespan.swaps,
        }
