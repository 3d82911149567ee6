"""A smoother measure than the makespan, which is a plateau wherever a change misses the critical factory."""

from ..framework.native.compiler import inline, jit
from ..framework.native.state import Core, Plan

#: How far below the best objective the target lies, in typical changes: one unit for times from 1 to 99.
MARGIN = 0.02


@inline
def burden(core: Core, cost: float, pressure: float) -> float:
    """A factory's cost, plus `pressure` times the part of it that stands in the way of a new best schedule."""
    if core.summed:
        return cost
    return (cost + pressure * max(0.0, cost - core.best_objective + MARGIN * core.typical)) / (1.0 + pressure)


@jit
def total_burden(core: Core, plan: Plan, pressure: float) -> float:
    value = 0.0
    for factory in range(plan.factories):
        value += burden(core, plan.costs[factory], pressure)
    return value
