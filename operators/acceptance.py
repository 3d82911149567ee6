"""Whether a trajectory moves on from a candidate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import number
from ..framework.native.moves import objective, progressed
from ..framework.native.runtime import progress, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator
from .pressure import total_burden


def _accept_better(core: Core, node: Node, plan: Plan) -> int:
    return progressed(core, plan, core.current.costs)


@register()
@dataclass(repr=False)
class AcceptBetter(CompiledOperator):
    """Accept only progress. With equal makespans in two factories, lowering one of them is progress."""

    role = "accept"
    kernel = staticmethod(_accept_better)


def _anneal(core: Core, node: Node, plan: Plan) -> int:
    first, last, pressure = node.settings[0], node.settings[1], node.settings[2]
    if pressure < 0:
        rise = objective(core, plan) - objective(core, core.current)
    else:
        rise = total_burden(core, plan, pressure) - total_burden(core, core.current, pressure)
    if rise <= 0:
        return 1
    temperature = (first + (last - first) * progress(core)) * core.typical / 10
    return rise < -temperature * math.log(1.0 - uniform(core))


@register()
@dataclass(repr=False)
class Annealing(CompiledOperator):
    """Accept a rise of the objective with probability exp(-rise / T), where T = temperature x mean operation time / 10.

    final: if given, the temperature falls linearly to this over the run.
    pressure: if given, the rise is that of the factories' total burden, which rewards slack in any factory. A factory
    of cost C has the burden (C + pressure x max(0, C - target)) / (1 + pressure), where the target lies just below
    the best objective so far. For a summed objective the burden is the cost.
    """

    temperature: float = 0.4
    final: float | None = None
    pressure: float | None = None

    role = "accept"
    kernel = staticmethod(_anneal)

    def __post_init__(self) -> None:
        number("Annealing's temperature", self.temperature)
        number("Annealing's final", self.final or 0)
        number("Annealing's pressure", self.pressure or 0)

    def settings(self, problem: Problem) -> Sequence[float]:
        final = self.temperature if self.final is None else self.final
        return self.temperature, final, -1 if self.pressure is None else self.pressure
