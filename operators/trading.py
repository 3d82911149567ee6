"""Exchanges between factories, judged by their burdens."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.native.moves import critical, factory_at, placed, size
from ..framework.native.runtime import below, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.operator import CompiledOperator
from .exchange import NO_TRADE, best_trade, make_trade


def _trade(core: Core, node: Node, plan: Plan) -> int:
    tries, partners, share, pressure = int(node.settings[0]), int(node.settings[1]), node.settings[2], node.settings[3]
    if placed(plan) == 0 or plan.factories == 1:
        return 0
    home = critical(core, plan) if uniform(core) < share else factory_at(plan, below(core, placed(plan)))
    best = NO_TRADE
    for _ in range(tries):
        first, last = 0, plan.factories
        if partners == 1:
            first = (home + 1 + below(core, plan.factories - 1)) % plan.factories
            last = first + 1
        best = best_trade(core, node, plan, home, below(core, size(plan, home)), first, last, pressure, best, 0.0)
    if best.change < node.settings[4] * core.typical:
        make_trade(core, node, plan, best)
    return 0


@register()
@dataclass(repr=False)
class ForcedTrade(CompiledOperator):
    tries: int = 1
    partners: int = 0
    critical: float = 0.5
    pressure: float = 4.0
    limit: float = 1e9

    role = "perturb"
    kernel = staticmethod(_trade)
    asks = ("insertions", "reinsertions", "placements")

    def settings(self, problem: Problem) -> Sequence[float]:
        return self.tries, self.partners, self.critical, self.pressure, self.limit
