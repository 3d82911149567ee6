"""The moves of a planner's search: quick ones for a new plan, and few but worthwhile ones for a replan."""

from dataclasses import dataclass

import numpy as np

from ..framework import CompiledOperator, Draft, Move, Operator, Run, Schedule
from .rules import by_hand


@dataclass(repr=False)
class ByHand(Operator):
    """The better of the plans by sheet order and by due date. On a step function, D-NEH takes far longer."""

    role = "start"

    def apply(self, schedule: Schedule, run: Run) -> Schedule:
        return min(map(run.schedule, by_hand(run.problem).values()), key=lambda each: each.objective)


class Nudge(CompiledOperator):
    """Move a random order, or swap it with another, to a place at about the same share of a line's sequence.

    On a step function, the best place of an order costs as much as a hundred such tries, and is mostly near.
    """

    role = "perturb"

    def run(self, draft: Draft) -> None:
        job = draft.nth(draft.rng.below(draft.placed))
        home = draft.factory_of(job)
        line = draft.rng.below(draft.factories) if draft.rng.uniform() < 0.6 else home
        line = line if draft.allows(job, line) else home
        size = draft.size(line)
        reach = (size + 1.0) ** draft.rng.uniform()  # short ways are likelier
        middle = (draft.position_of(job) + 0.5) * size / draft.size(home)
        position = max(0, int(middle + reach * (2 * draft.rng.uniform() - 1)))
        if size and draft.rng.uniform() < 0.5:
            partner = draft.job(line, min(position, size - 1))
            if draft.allows_swap(job, partner):
                draft.swap(job, partner)
        else:
            draft.put(job, line, min(position, size - (line == home)))


class MoveIfItPays(CompiledOperator):
    """Move one order at a time, that which gains most first, for as long as a move gains `least` or more.

    homes[job] is an order's line in the plan in use. At most `most` orders leave theirs, and the `held` never move.
    A new order has the line -1, and moves for any gain. A long list is searched `batch` orders at a time.
    """

    role = "improve"
    homes: tuple[int, ...]
    held: tuple[int, ...]
    least: float
    most: int
    batch: int = 60

    def prepare(self, run: Run) -> None:
        self.lines = np.array(self.homes)
        self.movable = np.setdiff1d(np.arange(len(self.homes)), np.array(self.held, int))

    def run(self, draft: Draft) -> None:
        jobs, turn, in_vain = self.movable, 0, 0
        while in_vain < len(jobs):
            best, may_leave = Move(-1, 0, 0, 1, 0.0, 0.0), self.away(draft) < self.most
            for _ in range(min(self.batch, len(jobs))):
                job, turn, in_vain = jobs[turn], (turn + 1) % len(jobs), in_vain + 1
                line = draft.factory_of(job)
                if draft.summed or draft.cost(line) == draft.objective:
                    move = draft.best_move(job, may_leave or line != self.lines[job])
                    if move.gain > best.gain and (move.gain >= self.least or self.lines[job] < 0):
                        best = move
            if best.job >= 0:
                draft.make(best)
                in_vain = 0

    def away(self, draft: Draft) -> int:
        count = 0
        for job in self.movable:
            count += self.lines[job] >= 0 and draft.factory_of(job) != self.lines[job]
        return count

    def __repr__(self) -> str:
        return f"MoveIfItPays(least={self.least:g}, most={self.most})"
