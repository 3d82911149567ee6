"""Descent through a factory's whole insertion neighbourhood."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.native.compiler import jit
from ..framework.native.moves import POLISHED, better, sequence, settle, shift, size
from ..framework.native.questions import cheapest, reinsertions
from ..framework.native.runtime import below, expired
from ..framework.native.state import BLOCK, Core, Node, Plan
from ..framework.operator import CompiledOperator


@jit
def _descend(core: Core, node: Node, plan: Plan, factory: int, sideways: bool) -> None:
    jobs, n = sequence(plan, factory), size(plan, factory)
    if plan.marks[factory] & POLISHED or n < 2:
        return
    lanes = BLOCK if core.wide else 1
    blocks = -(-n // lanes)
    block, failures = below(core, blocks), 0
    while failures < blocks:
        if expired(core):
            return
        first = block * lanes
        count = min(lanes, n - first)
        reinsertions(core, factory, jobs, n, -1, first, count, below(core, n), node.costs, node.places)
        lane = cheapest(node.costs, count, below(core, count))
        failures = 0 if better(node.costs[lane], plan.costs[factory]) else failures + 1
        if failures == 0 or (sideways and node.costs[lane] <= plan.costs[factory]):
            shift(jobs, first + lane, node.places[lane])
            settle(plan, factory, node.costs[lane])
        block = block + 1 if block + 1 < blocks else 0
    plan.marks[factory] |= POLISHED


def _polish(core: Core, node: Node, plan: Plan) -> int:
    for factory in range(plan.factories):
        if plan.focus_factory < 0 or plan.focus_factory == factory:
            _descend(core, node, plan, factory, node.settings[0] != 0)
    return 0


@register()
@dataclass(repr=False)
class Polish(CompiledOperator):
    """In each factory that has changed, make the best single move of 32 jobs at a time, until none improves.

    With `sideways`, a best move that gains nothing is made too, so that the search drifts across plateaus.
    """

    sideways: bool = True

    role = "improve"
    kernel = staticmethod(_polish)
    asks = ("reinsertions",)

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.sideways,)
