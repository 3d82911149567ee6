"""Descent through a factory's whole insertion neighbourhood."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import whole
from ..framework.native.compiler import jit
from ..framework.native.moves import POLISHED, better, sequence, settle, shift, size
from ..framework.native.questions import cheapest, reinsertions
from ..framework.native.runtime import below, expired
from ..framework.native.state import BLOCK, Core, Node, Plan
from ..framework.operator import CompiledOperator


@jit
def polish(core: Core, node: Node, plan: Plan, factory: int, sideways: int, cap: int) -> None:
    jobs, n = sequence(plan, factory), size(plan, factory)
    if plan.marks[factory] & POLISHED or n < 2:
        return
    lanes = BLOCK if core.wide else 1
    blocks = -(-n // lanes)
    block, failures = below(core, blocks), 0
    while failures < min(cap, blocks) + sideways:
        if expired(core):
            return
        first = block * lanes
        count = min(lanes, n - first)
        reinsertions(core, factory, jobs, n, -1, first, count, below(core, n), node.costs, node.places)
        lane = cheapest(node.costs, count, below(core, count))
        failures = 0 if better(node.costs[lane], plan.costs[factory]) else failures + 1
        if node.costs[lane] <= plan.costs[factory]:
            shift(jobs, first + lane, node.places[lane])
            settle(plan, factory, node.costs[lane])
        elif blocks == 1:
            break
        block = block + 1 if block + 1 < blocks else 0
    plan.marks[factory] |= POLISHED


def _polish(core: Core, node: Node, plan: Plan) -> int:
    for factory in range(plan.factories):
        if plan.focus_factory < 0 or plan.focus_factory == factory:
            polish(core, node, plan, factory, int(node.settings[0]), int(node.settings[1]))
    return 0


@register()
@dataclass(repr=False)
class Polish(CompiledOperator):
    """In each factory that has changed, make the best single move of 32 jobs at a time, until none improves."""

    sideways: int = 0
    cap: int = 1000

    role = "improve"
    kernel = staticmethod(_polish)
    asks = ("reinsertions",)

    def __post_init__(self) -> None:
        whole("Polish's sideways", self.sideways)

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.sideways, self.cap)
