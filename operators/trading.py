"""The default solver's main move: a good exchange between two factories, made even if it costs something."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..framework import Problem, register
from ..framework.errors import number
from ..framework.native.compiler import jit
from ..framework.native.moves import assign, pick_factory, placed, same_sequence, sequence, size, without
from ..framework.native.questions import cost
from ..framework.native.runtime import INFINITY, below, expired, uniform
from ..framework.native.state import Core, Node, Plan
from ..framework.native.structs import Floats, at
from ..framework.operator import CompiledOperator
from ..framework.sizing import Sized, check_sized, sized
from .exchange import NO_DEAL, Deal, best_deal, make_deal, price_arrivals
from .pressure import REACH, burden, slack_line

#: The table of prices grows with the square of the jobs.
MOST_REMEMBERED_JOBS = 1000
#: What a deal's remembered price rises by each time that it is made, in typical changes.
SPENT = 0.6


@jit
def _row(node: Node, plan: Plan, leaver: int) -> Floats:
    """The costs of a factory without the job `leaver`: [j] with job j in, and [jobs] with none in.

    Row jobs + f is for factory f with no job out.
    """
    return at(node.table, 1 + leaver * (plan.jobs + 1))


@jit
def _refresh(core: Core, node: Node, plan: Plan) -> None:
    """Price anew the factories that have changed. A new iteration forgets all, as a run that was pickled there has."""
    known, changed = node.table[0] == core.epoch and placed(node.spare) == placed(plan) == plan.jobs, False
    for factory in range(plan.factories):
        if known and same_sequence(plan, node.spare, factory):
            continue
        jobs, n, changed = sequence(plan, factory), size(plan, factory), True
        price_arrivals(core, node, plan, factory, jobs, n, _row(node, plan, plan.jobs + factory))
        for position in range(n):
            if not expired(core):
                row, shorter = _row(node, plan, jobs[position] + 0), without(plan, factory, position, node.jobs)
                price_arrivals(core, node, plan, factory, node.jobs, shorter, row)
                row[plan.jobs] = cost(core, factory, node.jobs, shorter)
    if changed:
        assign(node.spare, plan)
        node.table[0] = core.epoch


@jit
def _best_remembered(core: Core, node: Node, plan: Plan, home: int, source: int, best: Deal) -> Deal:
    job, line, width = sequence(plan, home)[source] + 0, slack_line(core, REACH), plan.jobs + 1
    row, column = _row(node, plan, job), at(_row(node, plan, 0), job)
    for other in range(plan.factories):
        if other == home:
            continue
        before = burden(line, plan.costs[home]) + burden(line, plan.costs[other])
        least, partner = burden(line, row[plan.jobs]) + burden(line, column[(plan.jobs + other) * width]), -1
        jobs = sequence(plan, other)
        for index in range(size(plan, other)):
            after = burden(line, row[jobs[index]]) + burden(line, column[jobs[index] * width])
            partner = index if after < least else partner
            least = min(least, after)
        if least - before < best.change:
            best = Deal(least - before, home, source, other, partner)
    return best


def _trade(core: Core, node: Node, plan: Plan) -> int:
    tries, share = int(node.settings[0] + uniform(core)), node.settings[1]
    remember = node.settings[2] != 0 and core.wide != 0  # without vector kernels, filling the table takes too long
    if placed(plan) == 0 or plan.factories == 1:
        return 0
    if remember:
        _refresh(core, node, plan)
    best = NO_DEAL
    for _ in range(tries):
        if not expired(core):
            home = pick_factory(core, plan, share)
            source = below(core, size(plan, home))
            if remember:
                best = _best_remembered(core, node, plan, home, source, best)
            else:
                best = best_deal(core, node, plan, home, source, True, best)
    if best.change < INFINITY and not core.stopped:
        if remember:  # should the deal be turned down, the next best gets its turn
            leaver = plan.jobs + best.other if best.partner < 0 else sequence(plan, best.other)[best.partner]
            _row(node, plan, leaver)[sequence(plan, best.home)[best.source]] += SPENT * core.typical
        make_deal(core, node, plan, best)
    return 0


@register()
@dataclass(repr=False)
class Trade(CompiledOperator):
    """Draw `tries` jobs, and price each one's transfer to, and exchange with each job of, every other factory, with
    both jobs at their best positions. Make the deal that leaves the least burden (see `Annealing`), even if it rises.

    A job is from the critical factory with probability `critical`. At most a tenth of the jobs are drawn, or the same
    few deals would always win. With at most `remember` jobs per factory, all prices are kept in a table, and only the
    factories that have changed are priced again.
    """

    tries: Sized = 3
    critical: Sized = 0.3
    remember: float = 20

    role = "perturb"
    kernel = staticmethod(_trade)
    asks = ("insertions", "reinsertions", "placements")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_sized("Trade's tries", self.tries, 1)
        check_sized("Trade's critical", self.critical, 0, 1)
        number("Trade's remember", self.remember)

    def applies_to(self, problem: Problem) -> bool:
        return problem.factories > 1

    def settings(self, problem: Problem) -> Sequence[float]:
        tries = min(sized(self.tries, problem), max(1, problem.jobs / 10))
        return tries, sized(self.critical, problem), self.table_size(problem)

    def table_size(self, problem: Problem) -> int:
        small = problem.jobs <= min(self.remember * problem.factories, MOST_REMEMBERED_JOBS)
        return 1 + (problem.jobs + problem.factories) * (problem.jobs + 1) if small else 0
