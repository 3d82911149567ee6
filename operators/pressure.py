"""A smoother measure than the makespan, which is a plateau wherever a change misses the critical factory.

A factory's *burden* is its cost where that stands in the way of a new best schedule. Below that target, each unit of
slack counts only as the share `core.slack` of a unit. For a summed objective the burden is simply the cost.
"""

from ..framework.native.compiler import inline, jit
from ..framework.native.state import Core, Plan

#: How far below the best objective the target lies, in typical changes: one unit for times from 1 to 99.
MARGIN = 0.02
#: How far below the target slack is still rewarded, in typical changes. Without a limit it would pay to leave a factory
#: empty, since its first job costs it a pass through all the machines.
REACH = 2.0

Line = tuple[float, float, float]


@inline
def slack_line(core: Core, reach: float) -> Line:
    """The slope and the intercept of the burden below the target, and the least burden."""
    if core.summed or core.best_objective > 1e300:
        return 1.0, 0.0, 0.0
    target = core.best_objective - MARGIN * core.typical
    return core.slack, (1.0 - core.slack) * target, target - core.slack * min(target, reach * core.typical)


@inline
def burden(line: Line, cost: float) -> float:
    return max(cost, line[2], line[0] * cost + line[1])


@jit
def total_burden(core: Core, plan: Plan) -> float:
    line, value = slack_line(core, REACH), 0.0
    for factory in range(plan.factories):
        value += burden(line, plan.costs[factory])
    return value
