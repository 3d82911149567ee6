"""Blind moves."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import number, whole
from ..framework.native.moves import allows, factory_at, pick_factory, placed, put, reprice, size, take
from ..framework.native.runtime import below, expired, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator


def _move(core: Core, node: Node, plan: Plan) -> int:
    order = plan.order
    for _ in range(int(node.settings[0]) if placed(plan) else 0):
        if expired(core):
            break
        home = pick_factory(core, plan, node.settings[1])
        index = plan.starts[home] + below(core, size(plan, home))
        if uniform(core) < 0.5:
            other = below(core, plan.factories)
            other = other if allows(core, order[index], other) else home
            take(plan, home, index - plan.starts[home])
            put(plan, other, below(core, size(plan, other) + 1), 0.0)
        else:
            partner = below(core, placed(plan))
            other = factory_at(plan, partner)
            if allows(core, order[index], other) and allows(core, order[partner], home):
                order[index], order[partner] = order[partner], order[index]
        reprice(core, plan, home)
        if other != home:
            reprice(core, plan, other)
    return 0


@register()
@dataclass(repr=False)
class RandomMove(CompiledOperator):
    """`count` times, move a random job to a random place, or swap it with a random job.

    The job is from the critical factory with probability `critical`.
    """

    count: int = 1
    critical: float = 0.0

    role = "perturb"
    kernel = staticmethod(_move)

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("RandomMove's count", self.count, 1)
        number("RandomMove's critical", self.critical, 0, 1)

    def settings(self, problem: Problem) -> Sequence[float]:
        return self.count, self.critical
