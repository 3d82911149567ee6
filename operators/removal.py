"""Take jobs out of a schedule, and put them back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from ..framework import InputError, Problem, register
from ..framework.errors import number, whole
from ..framework.native.compiler import jit
from ..framework.native.moves import (
    OPENED,
    assign,
    call,
    critical,
    factory_at,
    pick_factory,
    placed,
    reprice,
    size,
    take,
)
from ..framework.native.runtime import below, shuffle, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.native.structs import at
from ..framework.operator import CompiledOperator, Part
from ..framework.sizing import Sized, check_sized, sized
from .reinsertion import Reinsert

_STALE = 8  # a mark that lasts only within a removal


@jit
def _remove(plan: Plan, factory: int, position: int) -> None:
    take(plan, factory, position)
    plan.marks[factory] = OPENED | _STALE


@jit
def _finish(core: Core, plan: Plan) -> None:
    shuffle(core, at(plan.order, placed(plan)), plan.jobs - placed(plan))
    for factory in range(plan.factories):
        if plan.marks[factory] & _STALE:
            reprice(core, plan, factory)


def _remove_random(core: Core, node: Node, plan: Plan) -> int:
    count, share = int(node.settings[0]), node.settings[1]
    if share > 0:
        worst = critical(core, plan)
        for _ in range(min(int(count * share), size(plan, worst))):
            _remove(plan, worst, below(core, size(plan, worst)))
            count -= 1
    else:
        worst = -1
    for _ in range(count if share < 1 else 0):
        spared = size(plan, worst) if worst >= 0 and size(plan, worst) < placed(plan) else 0
        if placed(plan):
            index = below(core, placed(plan) - spared)
            index += spared if spared and index >= plan.starts[worst] else 0
            factory = factory_at(plan, index)
            _remove(plan, factory, index - plan.starts[factory])
    _finish(core, plan)
    return 0


@register()
@dataclass(repr=False)
class RemoveRandom(CompiledOperator):
    """Take out `count` random jobs. If `critical` is above 0, that share of them, rounded down, is from the critical
    factory, and the rest are from the others."""

    count: int = 5
    critical: float = 0.0

    role = "remove"
    kernel = staticmethod(_remove_random)

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("RemoveRandom's count", self.count, 1)
        number("RemoveRandom's critical", self.critical, 0, 1)

    def settings(self, problem: Problem) -> Sequence[float]:
        return min(self.count, problem.jobs), self.critical


def _remove_nearby(core: Core, node: Node, plan: Plan) -> int:
    least, most, pair, share = int(node.settings[0]), int(node.settings[1]), node.settings[2], node.settings[3]
    if placed(plan) == 0:
        return 0
    one = other = pick_factory(core, plan, share)
    if plan.factories > 1 and uniform(core) < pair:
        other = (one + 1 + below(core, plan.factories - 1)) % plan.factories
        plan.marks[other] |= OPENED
    for _ in range(least + below(core, most - least + 1)):
        choices = size(plan, one) + (size(plan, other) if other != one else 0)
        if choices:
            index = below(core, choices)
            if index < size(plan, one):
                _remove(plan, one, index)
            else:
                _remove(plan, other, index - size(plan, one))
    _finish(core, plan)
    return 0


@register()
@dataclass(repr=False)
class RemoveNearby(CompiledOperator):
    """Take out `least` to `most` random jobs from one factory or, with probability `pair`, from two.

    The first factory is the critical one with probability `critical`.
    """

    least: Sized = 2
    most: Sized = 4
    pair: Sized = 0.5
    critical: Sized = 0.5

    role = "remove"
    kernel = staticmethod(_remove_nearby)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_sized("RemoveNearby's least", self.least, 1)
        check_sized("RemoveNearby's most", self.most, 1)
        check_sized("RemoveNearby's pair", self.pair, 0, 1)
        check_sized("RemoveNearby's critical", self.critical, 0, 1)

    def settings(self, problem: Problem) -> Sequence[float]:
        least, most = (round(sized(count, problem)) for count in (self.least, self.most))
        if most < least:
            raise InputError(f"RemoveNearby's most, {most}, is below its least, {least}")
        return (
            min(least, problem.jobs),
            min(most, problem.jobs),
            sized(self.pair, problem),
            sized(self.critical, problem),
        )


def _rebuild(core: Core, node: Node, plan: Plan) -> int:
    for factory in range(plan.factories):
        plan.marks[factory] &= ~OPENED
    assign(node.spare, plan)
    for index in range(3):
        call(core, node.children[index], plan)
    if core.stopped and placed(plan) < placed(node.spare):
        assign(plan, node.spare)
    return 0


@register()
@dataclass(repr=False)
class Rebuild(CompiledOperator):
    """Destruction and construction: `remove` some jobs, improve the rest with `between`, and `insert` them again."""

    remove: Part = field(default_factory=RemoveRandom)
    between: Part | None = None
    insert: Part = field(default_factory=Reinsert)

    role = "perturb"
    slots: ClassVar = {"remove": ("remove",), "between": ("improve",), "insert": ("insert",)}
    optional = ("between",)
    kernel = staticmethod(_rebuild)


def _restore_best(core: Core, node: Node, plan: Plan) -> int:
    if placed(core.best) == plan.jobs:
        assign(plan, core.best)
    return 0


@register()
@dataclass(repr=False)
class RestoreBest(CompiledOperator):
    """Go back to the best schedule of the run."""

    role = "perturb"
    kernel = staticmethod(_restore_best)
