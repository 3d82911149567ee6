"""Whether a trajectory moves on from a candidate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.native.moves import objective, progressed
from ..framework.native.runtime import progress, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator
from ..framework.sizing import Sized, check_sized, sized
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
    first, last, slack = node.settings[0], node.settings[1], node.settings[2]
    if slack < 0:
        rise = objective(core, plan) - objective(core, core.current)
    else:
        core.slack = slack + (node.settings[3] - slack) * progress(core)
        rise = total_burden(core, plan) - total_burden(core, core.current)
    if rise <= 0:
        return 1
    temperature = (first + (last - first) * progress(core)) * core.typical / 10
    return rise < -temperature * math.log(1.0 - uniform(core))


@register()
@dataclass(repr=False)
class Annealing(CompiledOperator):
    """Accept a rise of the objective with probability exp(-rise / T), where T = temperature x mean operation time / 10.

    final: if given, the temperature falls linearly to this over the run.
    slack: if given, the rise is that of the factories' total burden. A factory's burden is its cost, except that below
    the best objective so far each unit counts only as this share of one. So slack in any factory is rewarded.
    """

    temperature: Sized = 0.4
    final: Sized | None = None
    slack: Sized | None = None
    s1: float = 1

    role = "accept"
    kernel = staticmethod(_anneal)

    def __post_init__(self) -> None:
        check_sized("Annealing's temperature", self.temperature)
        check_sized("Annealing's final", self.final or 0)
        check_sized("Annealing's slack", self.slack or 0, 0, 1)

    def settings(self, problem: Problem) -> Sequence[float]:
        final = self.temperature if self.final is None else self.final
        values = self.temperature, final, -1 if self.slack is None else self.slack
        return [*(sized(value, problem) for value in values), sized(self.slack or 0, problem) * self.s1]
