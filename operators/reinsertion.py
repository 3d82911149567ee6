"""Greedy insertion of the unplaced jobs."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.native.compiler import jit
from ..framework.native.moves import OPENED, allows, best_place, placed, put, sequence, settle, shift, size, without
from ..framework.native.runtime import INFINITY, below, expired
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator
from .pressure import burden, slack_line


@jit
def _merit(core: Core, old: float, new: float, guided: bool) -> float:
    """How bad it is that a factory's cost goes from `old` to `new`."""
    if guided:
        line = slack_line(core, INFINITY)  # with jobs out, factories are far below the target, and must still compare
        return burden(line, new) - burden(line, old)
    return new - old if core.summed else new


@jit
def place_all(
    core: Core, node: Node, plan: Plan, nearby: bool, bounded: bool, neighbour: bool, random_ties: bool, guided: bool
) -> None:
    """Insert each unplaced job at its best factory and position. If time runs out, the rest stay unplaced."""
    while placed(plan) < plan.jobs and not expired(core):
        job = plan.order[placed(plan)]
        confined = False
        for factory in range(plan.factories if nearby else 0):
            confined |= (plan.marks[factory] & OPENED) != 0 and allows(core, job, factory)
        best, best_factory, best_position, best_cost = INFINITY, 0, 0, INFINITY
        for factory in range(plan.factories):
            old = plan.costs[factory]
            if not allows(core, job, factory) or (confined and not plan.marks[factory] & OPENED):
                continue
            if bounded and _merit(core, old, old + core.least[job], guided) >= best:
                continue
            position = best_place(
                core, factory, sequence(plan, factory), size(plan, factory), job, random_ties, node.costs
            )
            merit = _merit(core, old, node.costs[position], guided)
            if merit < best:
                best, best_factory, best_position, best_cost = merit, factory, position, node.costs[position]
        if best == INFINITY:
            return
        put(plan, best_factory, best_position, best_cost)
        if neighbour and size(plan, best_factory) > 2:
            _reinsert_neighbour(core, node, plan, best_factory, best_position)


@jit
def _reinsert_neighbour(core: Core, node: Node, plan: Plan, factory: int, position: int) -> None:
    jobs, last = sequence(plan, factory), size(plan, factory) - 1
    source = position + (1 if position == 0 else -1 if position == last else 2 * below(core, 2) - 1)
    target = best_place(
        core, factory, node.jobs, without(plan, factory, source, node.jobs), jobs[source], False, node.costs
    )
    if node.costs[target] <= plan.costs[factory]:
        shift(jobs, source, target)
        settle(plan, factory, node.costs[target])


def _reinsert(core: Core, node: Node, plan: Plan) -> int:
    given = node.settings
    place_all(core, node, plan, given[0] != 0, given[1] != 0, given[2] != 0, given[3] != 0, given[4] != 0)
    return 0


@register()
@dataclass(repr=False)
class Reinsert(CompiledOperator):
    """Insert each unplaced job where the receiving factory's cost ends lowest (for a sum: rises least).

    nearby: only in the factories that the removal opened.
    bounded: skip a factory that cannot win even if the job adds its least, as BSIG does. The result is the same.
    neighbour: then reinsert a random neighbour of the job in the same factory, as IG2S does.
    random_ties: choose among equally good positions at random, rather than the first.
    guided: choose the factory whose burden rises least (see `Annealing`).
    """

    nearby: bool = False
    bounded: bool = True
    neighbour: bool = False
    random_ties: bool = False
    guided: bool = False

    role = "insert"
    kernel = staticmethod(_reinsert)
    asks = ("insertions",)

    def settings(self, problem: Problem) -> Sequence[float]:
        return (
            self.nearby,
            self.bounded,
            self.neighbour,
            self.random_ties,
            self.guided,
        )
