"""Local searches around the critical factory: RLS1 and RLS2 of BSIG."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import number
from ..framework.native.moves import ROUNDING, critical_jobs, factory_at, index_of, joint, placed
from ..framework.native.runtime import expired, shuffle
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator
from .exchange import NO_DEAL, best_deal, make_deal
from .rz import reinsert_job


def _insert(core: Core, node: Node, plan: Plan) -> int:
    count, turn, failures, fresh = 1, 0, 0, True
    while failures < count and not expired(core):
        if fresh:
            count = critical_jobs(core, plan, node.jobs)
            if node.settings[0]:
                shuffle(core, node.jobs, count)
        fresh = count > 0 and reinsert_job(core, node, plan, node.jobs[turn % count], True)
        turn, failures = turn + 1, 0 if fresh else failures + 1
    return 0


@register()
@dataclass(repr=False)
class CriticalInsertion(CompiledOperator):
    """RLS1: try each job of the critical factory in each position of each factory, and keep what improves.

    It stops after as many failures in a row as that factory has jobs. With `shuffled`, the jobs come in random order.
    """

    shuffled: bool = False

    role = "improve"
    kernel = staticmethod(_insert)
    asks = ("insertions",)

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.shuffled,)


def _exchange(core: Core, node: Node, plan: Plan) -> int:
    count, turn, failures, fresh = int(node.settings[0]), 0, 0, True
    while failures < count and not expired(core):
        count = critical_jobs(core, plan, node.jobs) if fresh else count
        fresh = False
        if count:
            index = index_of(plan.order, placed(plan), node.jobs[turn % count])
            home = factory_at(plan, index)
            deal = best_deal(core, node, plan, home, index - plan.starts[home], False, NO_DEAL)
            fresh = deal.change < -2 * ROUNDING * joint(core, plan.costs[home], plan.costs[deal.other])
            if fresh:
                make_deal(core, node, plan, deal)
        turn, failures = turn + 1, 0 if fresh else failures + 1
    return 0


@register()
@dataclass(repr=False)
class CriticalExchange(CompiledOperator):
    """RLS2: exchange a job of the critical factory with the best job of another, each going to its best position.

    It stops as `CriticalInsertion` does, and does nothing where there are more than `limit` jobs per factory.
    """

    limit: float | None = 20

    role = "improve"
    kernel = staticmethod(_exchange)
    asks = ("insertions", "reinsertions", "placements")

    def __post_init__(self) -> None:
        super().__post_init__()
        number("CriticalExchange's limit", self.limit or 0)

    def settings(self, problem: Problem) -> Sequence[float]:
        return (problem.factories > 1 and (self.limit is None or problem.jobs <= self.limit * problem.factories),)
