"""IOA, the paper's iterative optimization algorithm, as its text describes it and as its Algorithm 3 lists it."""

from collections.abc import Sequence
from typing import ClassVar

from ..framework import Problem, register
from ..framework.errors import unknown
from ..framework.native.compiler import jit
from ..framework.native.moves import (
    allows,
    assign,
    best_place,
    call,
    critical_jobs,
    factory_at,
    index_of,
    placed,
    progressed,
    put,
    reprice,
    sequence,
    size,
    take,
)
from ..framework.native.runtime import INFINITY, expired
from ..framework.native.state import Core, Node, Plan
from ..framework.native.structs import copy
from ..framework.operator import CompiledOperator, Part
from .pe import PE
from .rz import RZ

READINGS = ("text", "listing")


@jit
def _apply_parts(core: Core, node: Node, plan: Plan, job: int, factory: int) -> None:
    outer_job, outer_factory = plan.focus_job, plan.focus_factory
    plan.focus_job, plan.focus_factory = job, factory
    for index in range(node.child_count):
        call(core, node.children[index], plan)
    plan.focus_job, plan.focus_factory = outer_job, outer_factory


@jit
def _text_round(core: Core, node: Node, plan: Plan) -> bool:
    copy(node.costs, plan.costs, plan.factories)
    for turn in range(critical_jobs(core, plan, node.jobs)):
        if not core.stopped:
            _apply_parts(core, node, plan, node.jobs[turn], -1)
    return progressed(core, plan, node.costs)


@jit
def _listing_round(core: Core, node: Node, plan: Plan) -> bool:
    trial = node.spare
    for turn in range(critical_jobs(core, plan, node.jobs)):
        job = node.jobs[turn]
        index = index_of(plan.order, placed(plan), job)
        home = factory_at(plan, index)
        for factory in range(plan.factories):
            if factory == home or not allows(core, job, factory) or expired(core):
                continue
            position = best_place(core, factory, sequence(plan, factory), size(plan, factory), job, False, node.costs)
            if node.costs[position] < INFINITY:
                assign(trial, plan)
                take(trial, home, index - plan.starts[home])
                reprice(core, trial, home)
                put(trial, factory, position, node.costs[position])
                _apply_parts(core, node, trial, -1, factory)
                if progressed(core, trial, plan.costs):
                    assign(plan, trial)
                    return True
    return False


def _ioa(core: Core, node: Node, plan: Plan) -> int:
    improving = True
    while improving and not expired(core):
        improving = _listing_round(core, node, plan) if node.settings[0] else _text_round(core, node, plan)
    return 0


@register()
class IOA(CompiledOperator):
    """Work on the critical factory with the given improvers, RZ and PE by default, until nothing improves.

    reading="text": each job of the critical factory gets its best insertion, and then its best exchange.
    reading="listing": move a job of the critical factory to another, apply the improvers to the receiver, keep the
    first such move that helps, and start again. With one factory this does nothing.
    """

    role = "improve"
    slots: ClassVar = {"operators": ("improve",)}
    kernel = staticmethod(_ioa)
    asks = ("insertions",)

    def __init__(self, *operators: Part | None, reading: str = "text") -> None:
        if reading not in READINGS:
            raise unknown("reading of IOA", reading, READINGS)
        self.operators, self.reading = operators or (RZ(), PE()), reading
        self.__post_init__()

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.reading == "listing",)
