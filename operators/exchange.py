"""Price and make exchanges of jobs between two factories, with each job going to its best position."""

from typing import NamedTuple

from ..framework.native.compiler import inline, jit
from ..framework.native.moves import allows, best_place, joint, placed, put, sequence, settle, size, take, without
from ..framework.native.questions import cheapest, cost, insertions, placements, reinsertions
from ..framework.native.runtime import INFINITY, expired
from ..framework.native.state import BLOCK, Core, Node, Plan
from ..framework.native.structs import Floats, Ints, at, copy
from .pressure import REACH, Line, burden, slack_line


class Deal(NamedTuple):
    """The job at `source` of `home` goes to `other`, whose job at `partner` comes back unless that is -1."""

    change: float
    home: int
    source: int
    other: int
    partner: int


NO_DEAL = Deal(INFINITY, 0, 0, 0, 0)


@jit
def price_arrivals(core: Core, node: Node, plan: Plan, home: int, jobs: Ints, n: int, costs: Floats) -> None:
    """costs[job] = the cost of the sequence `jobs` in `home` with that job of another factory at its best position."""
    outside, count, before = at(node.places, BLOCK), placed(plan) - size(plan, home), plan.starts[home]
    copy(outside, plan.order, before)
    copy(at(outside, before), at(plan.order, plan.starts[home + 1]), count - before)
    if count:
        placements(core, home, jobs, n, outside, count, node.costs)
    for index in range(count):
        costs[outside[index]] = node.costs[index] if allows(core, outside[index], home) else INFINITY


@inline
def _weight(core: Core, line: Line, a: float, b: float, guided: bool) -> float:
    return burden(line, a) + burden(line, b) if guided else joint(core, a, b)


@jit
def best_deal(core: Core, node: Node, plan: Plan, home: int, source: int, guided: bool, best: Deal) -> Deal:
    """The best of `best` and all the deals of one job.

    If `guided`, the change is that of the burdens, and a plain transfer counts as a deal. Otherwise it is the change
    of the two factories' part in the objective.
    """
    job, arrivals, line = sequence(plan, home)[source], node.more_costs, slack_line(core, REACH)
    shorter = node.spare.order
    n = without(plan, home, source, shorter)
    price_arrivals(core, node, plan, home, shorter, n, arrivals)
    left = cost(core, home, shorter, n) if guided else 0.0
    for other in range(plan.factories):
        if other == home or not allows(core, job, other) or expired(core):
            continue
        jobs, count = sequence(plan, other), size(plan, other)
        before = _weight(core, line, plan.costs[home], plan.costs[other], guided)
        if guided:
            insertions(core, other, jobs, count, job, node.costs)
            change = _weight(core, line, left, node.costs[cheapest(node.costs, count + 1, 0)], guided) - before
            if change < best.change:
                best = Deal(change, home, source, other, -1)
        for first in range(0, count, BLOCK):
            lanes = min(BLOCK, count - first)
            reinsertions(core, other, jobs, count, job, first, lanes, 0, node.costs, node.places)
            for lane in range(lanes):
                change = _weight(core, line, arrivals[jobs[first + lane]], node.costs[lane], guided) - before
                if change < best.change:
                    best = Deal(change, home, source, other, first + lane)
    return best


@jit
def make_deal(core: Core, node: Node, plan: Plan, deal: Deal) -> None:
    home, other, shorter = deal.home, deal.other, node.places
    job, rest, count = sequence(plan, home)[deal.source], sequence(plan, other), size(plan, other)
    if deal.partner >= 0:
        rest, count = shorter, without(plan, other, deal.partner, shorter)
    target = best_place(core, other, rest, count, job, True, node.more_costs)
    n, position = without(plan, home, deal.source, shorter), 0
    if deal.partner >= 0:
        position = best_place(core, home, shorter, n, sequence(plan, other)[deal.partner], True, node.costs)
    else:
        node.costs[0] = cost(core, home, shorter, n)
    if core.stopped:  # the answers may have been cut short
        return
    if deal.partner >= 0:
        take(plan, other, deal.partner)
    take(plan, home, deal.source)
    put(plan, other, target, node.more_costs[target])
    if deal.partner >= 0:
        put(plan, home, position, node.costs[position])
    else:
        settle(plan, home, node.costs[0])
