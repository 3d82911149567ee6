"""PE: exchange each job with its best partner."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.native.compiler import jit
from ..framework.native.moves import allows, better, factory_at, index_of, joint, placed, sequence, settle, size
from ..framework.native.questions import cheapest, replacements, swaps
from ..framework.native.runtime import expired
from ..framework.native.state import Core, Node, Plan
from ..framework.native.structs import at, copy
from ..framework.operator import CompiledOperator


@jit
def _exchange_job(core: Core, node: Node, plan: Plan, job: int, across: bool) -> None:
    index = index_of(plan.order, placed(plan), job)
    if index < 0:
        return
    home = factory_at(plan, index)
    jobs, n, position, old = sequence(plan, home), size(plan, home), index - plan.starts[home], plan.costs[home]
    swaps(core, home, jobs, n, position, node.costs)
    partner = cheapest(node.costs, n, 0)
    best = old - node.costs[partner] if better(node.costs[partner], old) else 0.0
    best_factory, best_index, home_cost, other_cost = home, plan.starts[home] + partner, node.costs[partner], 0.0
    for factory in range(plan.factories if across else 0):
        others, count = sequence(plan, factory), size(plan, factory)
        if factory == home or count == 0 or not allows(core, job, factory):
            continue
        replacements(core, home, jobs, n, position, 1, others, count, node.costs)
        replacements(core, factory, others, count, 0, count, at(jobs, position), 1, node.more_costs)
        before = joint(core, old, plan.costs[factory])
        for partner in range(count):
            after = joint(core, node.costs[partner], node.more_costs[partner])
            if before - after > best and better(after, before) and allows(core, others[partner], home):
                best, best_factory, best_index = before - after, factory, plan.starts[factory] + partner
                home_cost, other_cost = node.costs[partner], node.more_costs[partner]
    if best > 0:
        plan.order[index], plan.order[best_index] = plan.order[best_index], job
        settle(plan, best_factory, other_cost)
        settle(plan, home, home_cost)


def _pe(core: Core, node: Node, plan: Plan) -> int:
    across, count = node.settings[0] != 0, placed(plan)
    if plan.focus_job >= 0:
        node.jobs[0], count = plan.focus_job, 1
    elif plan.focus_factory >= 0:
        across, count = False, size(plan, plan.focus_factory)
        copy(node.jobs, sequence(plan, plan.focus_factory), count)
    else:
        copy(node.jobs, plan.order, count)
    for turn in range(count):
        if not expired(core):
            _exchange_job(core, node, plan, node.jobs[turn], across)
    return 0


@register()
@dataclass(repr=False)
class PE(CompiledOperator):
    """One pass in which each job swaps places with its best partner: in any factory, or without `across` in its own."""

    across: bool = True

    role = "improve"
    kernel = staticmethod(_pe)
    asks = ("swaps", "replacements")

    def settings(self, problem: Problem) -> Sequence[float]:
        return (self.across,)
