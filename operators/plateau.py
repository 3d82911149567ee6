"""Walk among the best schedules, to find others that are as good."""

import math
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import number, whole
from ..framework.native.compiler import jit
from ..framework.native.moves import ROUNDING, assign, objective, placed
from ..framework.native.runtime import uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator


@jit
def _excess(core: Core, plan: Plan, limit: float) -> float:
    """How far the plan is from the plateau, less a small reward for the room that its factories have left."""
    if core.summed:
        return max(0.0, objective(core, plan) - limit)
    value = 0.0
    for factory in range(plan.factories):
        value += max(plan.costs[factory] - limit, core.slack * (plan.costs[factory] - limit))
    return value


def _stay(core: Core, node: Node, plan: Plan) -> int:
    limit, trip = core.best_objective * (1.0 + core.tolerance + ROUNDING), node.table  # steps left, length, heat
    arrived = objective(core, plan) <= limit
    if arrived:
        assign(node.spare, plan)
    elif trip[0] <= 0 and placed(core.best):
        known = placed(node.spare) > 0 and objective(core, node.spare) <= limit
        assign(plan, node.spare if known else core.best)
    if arrived or trip[0] <= 0:
        # Most trips are short and cool, and stay close. A few are long and hot: those are restarts.
        reach = uniform(core)
        trip[0] = trip[1] = node.settings[1] ** reach + 1
        trip[2] = node.settings[0] * (0.1 + reach * reach) * core.typical / 10
        core.slack = 0.3 * uniform(core)
        return 1
    trip[0] -= 1
    rise = _excess(core, plan, limit) - _excess(core, core.current, limit)
    return rise <= -trip[2] * (0.2 + 0.8 * trip[0] / trip[1]) * math.log(1.0 - uniform(core))


@register()
@dataclass(repr=False)
class Plateau(CompiledOperator):
    """Accept each schedule that is as good as the best, or within the run's tolerance of it.

    In between, anneal on the excess, at up to about `temperature` and for up to `patience` steps. A trip that finds
    no good schedule goes back to the last one.
    """

    temperature: float = 3.0
    patience: int = 2000

    role = "accept"
    kernel = staticmethod(_stay)

    def __post_init__(self) -> None:
        super().__post_init__()
        number("Plateau's temperature", self.temperature)
        whole("Plateau's patience", self.patience, 1)

    def settings(self, problem: Problem) -> tuple[float, ...]:
        return self.temperature, self.patience

    def table_size(self, problem: Problem) -> int:
        return 3
