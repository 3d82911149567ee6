"""Price and make exchanges of jobs between two factories, with each job going to its best position."""

from typing import NamedTuple

from ..framework.native.compiler import inline, jit
from ..framework.native.moves import allows, best_place, better, joint, put, sequence, settle, size, take, without
from ..framework.native.questions import cost, placements, reinsertions
from ..framework.native.runtime import INFINITY, below, expired
from ..framework.native.state import BLOCK, Core, Node, Plan
from ..framework.native.structs import at
from .pressure import burden


class Trade(NamedTuple):
    """The job at `source` of `home` goes to `target` of `other`, whose job at `partner` comes back unless that is -1."""

    change: float
    home: int
    source: int
    other: int
    partner: int
    target: int
    other_cost: float


NO_TRADE = Trade(INFINITY, 0, 0, 0, 0, 0, 0.0)


@inline
def _weight(core: Core, a: float, b: float, pressure: float) -> float:
    return joint(core, a, b) if pressure < 0 else burden(core, a, pressure) + burden(core, b, pressure)


@jit
def best_trade(
    core: Core,
    node: Node,
    plan: Plan,
    home: int,
    source: int,
    first: int,
    last: int,
    pressure: float,
    best: Trade,
    hope: float,
) -> Trade:
    """The best of `best` and the trades of one job with the factories from `first` to before `last`.

    With a `pressure` of at least 0, the change is that of the burdens, and a plain transfer counts as a trade. With a
    negative one it is the change of the two factories' part in the objective. Partners are skipped if the change would
    be `hope` or more even with the other factory a typical change shorter than it is.
    """
    job, shorter, arrivals = sequence(plan, home)[source], at(node.places, BLOCK), at(node.more_costs, 0)
    n = without(plan, home, source, shorter)
    low, high = plan.starts[first], plan.starts[last]
    if first == home:
        low = plan.starts[home + 1]
    if last == home + 1:
        high = plan.starts[home]
    if high > low:
        placements(core, home, shorter, n, at(plan.order, low), high - low, at(arrivals, low))
    left = cost(core, home, shorter, n) if pressure >= 0 else 0.0
    for other in range(first, last):
        if other == home or not allows(core, job, other) or expired(core):
            continue
        jobs, count, before = (
            sequence(plan, other),
            size(plan, other),
            _weight(core, plan.costs[home], plan.costs[other], pressure),
        )
        if pressure >= 0:
            target = best_place(core, other, jobs, count, job, True, node.costs)
            after = _weight(core, left, node.costs[target], pressure)
            if _change(before, after) < best.change:
                best = Trade(_change(before, after), home, source, other, -1, target, node.costs[target])
        for block in range(0, count, BLOCK):
            lanes = min(BLOCK, count - block)
            reinsertions(core, other, jobs, count, job, block, lanes, below(core, count), node.costs, node.places)
            for lane in range(lanes):
                after = _weight(core, arrivals[plan.starts[other] + block + lane], node.costs[lane], pressure)
                if after - before < best.change and allows(core, jobs[block + lane], home):
                    target = node.places[lane] + 0
                    best = Trade(_change(before, after), home, source, other, block + lane, target, node.costs[lane])
    return best


@inline
def _change(before: float, after: float) -> float:
    """A difference in which rounding does not pass for a gain."""
    return after - before if better(after, before) else max(0.0, after - before)


@jit
def make_trade(core: Core, node: Node, plan: Plan, trade: Trade) -> None:
    shorter = at(node.places, BLOCK)
    n, position = without(plan, trade.home, trade.source, shorter), 0
    if trade.partner < 0:
        home_cost = cost(core, trade.home, shorter, n)
    else:
        position = best_place(
            core, trade.home, shorter, n, sequence(plan, trade.other)[trade.partner], True, node.costs
        )
        home_cost = node.costs[position]
        if core.stopped:  # the answer may have been cut short
            return
        take(plan, trade.other, trade.partner)
    take(plan, trade.home, trade.source)
    put(plan, trade.other, trade.target, trade.other_cost)
    if trade.partner < 0:
        settle(plan, trade.home, home_cost)
    else:
        put(plan, trade.home, position, home_cost)
