"""Constructions: the paper's Algorithm 2, and a random schedule."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..framework import Operator, Problem, Run, Schedule, register
from ..framework.native.moves import placed
from ..framework.native.runtime import shuffle
from ..framework.native.state import Core, Node, Plan
from ..framework.native.structs import copy
from ..framework.operator import CompiledOperator
from ..framework.representation import random_layout
from .reinsertion import place_all


def _dneh(core: Core, node: Node, plan: Plan) -> int:
    if placed(plan) == 0:
        copy(plan.order, core.priority, plan.jobs)
        if node.calls:
            shuffle(core, plan.order, plan.jobs)
    place_all(core, node, plan, False, True, node.settings[0] != 0, False, False)
    return 0


@register()
@dataclass(repr=False)
class DNEH(CompiledOperator):
    """D-NEH: insert each job in turn where the receiving factory's cost ends lowest (for a sum: rises least).

    The first schedule of a run takes the jobs in the problem's priority, which is by falling total time for the
    makespan; later ones take them in random order. With `neighbour`, a random neighbour of each inserted job is
    reinserted in the same factory, as IG2S does.
    """

    neighbour: bool = False

    role = "start"
    kernel = staticmethod(_dneh)
    asks = ("insertions",)

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.neighbour,)


@register()
@dataclass(repr=False)
class RandomStart(Operator):
    """Each job in a random factory, in random order."""

    role = "start"

    def apply(self, schedule: Schedule, run: Run) -> Any:
        return run._mended(*random_layout(run.problem, run.rng))
