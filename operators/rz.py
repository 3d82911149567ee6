"""RZ: reinsert each job at its best position."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.native.compiler import jit
from ..framework.native.moves import (
    STABLE,
    allows,
    best_place,
    better,
    factory_at,
    index_of,
    joint,
    placed,
    put,
    sequence,
    settle,
    shift,
    size,
    take,
    without,
)
from ..framework.native.questions import cost, reinsertions
from ..framework.native.runtime import expired
from ..framework.native.state import BLOCK, Core, Node, Plan
from ..framework.native.structs import copy
from ..framework.operator import CompiledOperator


@jit
def reinsert_within(core: Core, node: Node, plan: Plan, factory: int) -> bool:
    """One pass over a factory's jobs in their present order. Says whether any moved."""
    jobs, n = sequence(plan, factory), size(plan, factory)
    if plan.marks[factory] & STABLE or n < 2:
        return False
    copy(node.jobs, jobs, n)
    first, count, moved = 0, 0, False  # the positions whose best moves are known
    for turn in range(n):
        position = turn if jobs[turn] == node.jobs[turn] else index_of(jobs, n, node.jobs[turn])
        if not first <= position < first + count:
            if expired(core):
                return moved
            first, count = position, min(BLOCK if core.wide else 1, n - position)
            reinsertions(core, factory, jobs, n, -1, first, count, 0, node.costs, node.places)
        if better(node.costs[position - first], plan.costs[factory]):
            shift(jobs, position, node.places[position - first])
            settle(plan, factory, node.costs[position - first])
            count, moved = 0, True
    if not moved and not core.stopped:
        plan.marks[factory] |= STABLE
    return moved


@jit
def reinsert_job(core: Core, node: Node, plan: Plan, job: int, across: bool) -> bool:
    """Move one job to the place that gains most, in its own factory or in any. Says whether it moved."""
    index = index_of(plan.order, placed(plan), job)
    if index < 0:
        return False
    home = factory_at(plan, index)
    source, old = index - plan.starts[home], plan.costs[home]
    n = without(plan, home, source, node.places)
    left = cost(core, home, node.places, n)
    best, best_factory, best_position, best_cost = 0.0, -1, 0, 0.0
    for factory in range(0 if across else home, plan.factories if across else home + 1):
        other = plan.costs[factory]
        if factory == home:
            position = best_place(core, home, node.places, n, job, False, node.costs)
            before, after = old, node.costs[position]
        else:
            before = joint(core, old, other)
            if not allows(core, job, factory) or before - joint(core, left, other + core.least[job]) <= best:
                continue
            position = best_place(core, factory, sequence(plan, factory), size(plan, factory), job, False, node.costs)
            after = joint(core, left, node.costs[position])
        if better(after, before) and before - after > best:
            best, best_factory, best_position, best_cost = before - after, factory, position, node.costs[position]
    if best_factory >= 0:
        take(plan, home, source)
        settle(plan, home, left)
        put(plan, best_factory, best_position, best_cost)
    return best_factory >= 0


def _rz(core: Core, node: Node, plan: Plan) -> int:
    across = node.settings[0] != 0
    if plan.focus_job >= 0:
        reinsert_job(core, node, plan, plan.focus_job, across)
    elif plan.focus_factory >= 0:
        reinsert_within(core, node, plan, plan.focus_factory)
    elif across:
        copy(node.jobs, plan.order, placed(plan))
        for turn in range(placed(plan)):
            if not expired(core):
                reinsert_job(core, node, plan, node.jobs[turn], True)
    else:
        for factory in range(plan.factories):
            reinsert_within(core, node, plan, factory)
    return 0


@register()
@dataclass(repr=False)
class RZ(CompiledOperator):
    """One pass in which each job moves to its best position: in any factory, or without `across` in its own.

    A move between two factories counts if it lowers the larger of their costs, or the sum for a summed objective.
    """

    across: bool = True

    role = "improve"
    kernel = staticmethod(_rz)
    asks = ("insertions", "reinsertions")

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.across,)
