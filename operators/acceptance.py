"""Whether a trajectory moves on from a candidate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import InputError, Problem, register
from ..framework.errors import number
from ..framework.native.moves import objective, progressed
from ..framework.native.runtime import progress, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator
from ..framework.sizing import Sized, check_sized, sized
from .pressure import total_burden

SHORTEST_CYCLE = 1000


def _accept_better(core: Core, node: Node, plan: Plan) -> int:
    return progressed(core, plan, core.current.costs)


@register()
@dataclass(repr=False)
class AcceptBetter(CompiledOperator):
    """Accept only progress. With equal makespans in two factories, lowering one of them is progress."""

    role = "accept"
    kernel = staticmethod(_accept_better)


def _anneal(core: Core, node: Node, plan: Plan) -> int:
    first, last, first_slack, last_slack = node.settings[0], node.settings[1], node.settings[2], node.settings[3]
    cycles, used = node.calls / node.settings[4], progress(core)
    before = used * int(cycles) / max(1.0, cycles)  # the progress when this cycle began
    phase = max(cycles % 1.0, (used - before) / max(1e-9, 1.0 - before))
    if first_slack < 0:
        rise = objective(core, plan) - objective(core, core.current)
    else:
        core.slack = first_slack + (last_slack - first_slack) * phase
        rise = total_burden(core, plan) - total_burden(core, core.current)
    if rise <= 0:
        return 1
    temperature = (first + (last - first) * phase) * (1 + int(cycles) % 4 / 2) * core.typical / 10
    return rise < -temperature * math.log(1.0 - uniform(core))


@register()
@dataclass(repr=False)
class Annealing(CompiledOperator):
    """Accept a rise of the objective with probability exp(-rise / T), where T = temperature x mean operation time / 10.

    final: if given, the temperature falls linearly to this over the run.
    slack: if given, the rise is that of the factories' total burden. A factory's burden is its cost, except that below
    the best objective so far each unit counts only as this share of one. So slack in any factory is rewarded, up
    to twice the mean operation time.
    final_slack: if given, that share changes linearly to this over the run.
    cycle: if given, cooling takes at most cycle x (jobs / 20)^5 steps, and then starts again, 1, 1.5, 2 and 2.5 times
    as hot in turn. So a small instance gets many short tries, not one long one.
    """

    temperature: Sized = 0.4
    final: Sized | None = None
    slack: Sized | None = None
    final_slack: Sized | None = None
    cycle: float | None = None

    role = "accept"
    kernel = staticmethod(_anneal)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_sized("Annealing's temperature", self.temperature)
        check_sized("Annealing's final", self.final or 0)
        check_sized("Annealing's slack", self.slack or 0, 0, 1)
        check_sized("Annealing's final_slack", self.final_slack or 0, 0, 1)
        number("Annealing's cycle", self.cycle or 0)
        if self.slack is None and self.final_slack is not None:
            raise InputError("Annealing's final_slack needs a slack to start from")

    def settings(self, problem: Problem) -> Sequence[float]:
        final = self.temperature if self.final is None else self.final
        slack = -1 if self.slack is None else self.slack
        values = self.temperature, final, slack, slack if self.final_slack is None else self.final_slack
        steps = max(SHORTEST_CYCLE, self.cycle * (problem.jobs / 20) ** 5) if self.cycle else math.inf
        return [*(sized(value, problem) for value in values), steps]
