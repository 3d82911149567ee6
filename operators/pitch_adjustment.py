"""The adjustment stage of the paper's Algorithm 4."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import number, whole
from ..framework.native.moves import allows, better, factory_at, joint, placed, reprice, sequence, settle, size
from ..framework.native.questions import cost
from ..framework.native.runtime import below, expired, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator


def _adjust(core: Core, node: Node, plan: Plan) -> int:
    rate, bandwidth, greedy = node.settings[0], int(node.settings[1]), node.settings[2] != 0
    order, jobs, changed = plan.order, placed(plan), node.jobs
    for factory in range(plan.factories):
        changed[factory] = 0
    for index in range(jobs if jobs > 1 else 0):
        if uniform(core) >= rate or expired(core):
            continue
        low, high = max(0, index - bandwidth), min(jobs - 1, index + bandwidth)
        other = low + below(core, high - low)
        other += other >= index
        a, b = factory_at(plan, index), factory_at(plan, other)
        if not (allows(core, order[index], b) and allows(core, order[other], a)):
            continue
        order[index], order[other] = order[other], order[index]
        if not greedy:
            changed[a] = changed[b] = 1
            continue
        new_a = cost(core, a, sequence(plan, a), size(plan, a))
        new_b = new_a if a == b else cost(core, b, sequence(plan, b), size(plan, b))
        if better(joint(core, new_a, new_b), joint(core, plan.costs[a], plan.costs[b])):
            settle(plan, a, new_a)
            settle(plan, b, new_b)
        else:
            order[index], order[other] = order[other], order[index]
    for factory in range(plan.factories):
        if changed[factory]:
            reprice(core, plan, factory)
    return 0


@register()
@dataclass(repr=False)
class PitchAdjustment(CompiledOperator):
    """With probability `rate` (the paper's r_p), swap each position of the whole sequence with one within `bandwidth`.

    The default bandwidth is a twentieth of the jobs, at least 1. The paper's listing always swaps. Its text keeps the
    better of the two schedules, which is `greedy`.
    """

    rate: float = 0.10
    bandwidth: int | None = None
    greedy: bool = False

    role = "perturb"
    kernel = staticmethod(_adjust)

    def __post_init__(self) -> None:
        super().__post_init__()
        number("PitchAdjustment's rate", self.rate, 0, 1)
        if self.bandwidth is not None:
            whole("PitchAdjustment's bandwidth", self.bandwidth, 1)

    def settings(self, problem: Problem) -> Sequence[float]:
        return self.rate, min(problem.jobs, self.bandwidth or max(1, round(problem.jobs / 20))), self.greedy
