"""Constructions: the paper's Algorithm 2, a random schedule, and one in the order of priority."""

from dataclasses import dataclass

from ..framework import CompiledOperator, Draft, Operator, Run, Schedule, register
from .reinsertion import reinsert_neighbour


@register()
class DNEH(CompiledOperator):
    """D-NEH: insert each job in turn where the receiving factory's cost ends lowest (for a sum: rises least).

    The first schedule of a run takes the jobs in the problem's priority, which is by falling total time for the
    makespan; later ones take them in random order. With `neighbour`, a random neighbour of each inserted job is
    reinserted in the same factory, as IG2S does.
    """

    role = "start"
    neighbour: bool = False

    def prepare(self, run: Run) -> None:
        self.is_first = True

    def run(self, draft: Draft) -> None:
        draft.sort_waiting()  # the first job sequence, by descending processing time
        if not self.is_first:
            draft.shuffle_waiting()  # the other sequences, at random
        self.is_first = False
        for job in draft.waiting():
            move = draft.best_place(job)  # an empty factory ends earliest, so the first F jobs get one each
            draft.make(move)
            if self.neighbour:
                reinsert_neighbour(draft, move)


@register()
@dataclass(repr=False)
class RandomStart(Operator):
    """Each job in a random factory, in random order."""

    role = "start"

    def apply(self, schedule: Schedule, run: Run) -> Schedule:
        return run.random_schedule()


@register()
@dataclass(repr=False)
class InTurn(Operator):
    """Deal the jobs out to the factories in turn, in the problem's priority. It prices no move, so it takes no time."""

    role = "start"

    def apply(self, schedule: Schedule, run: Run) -> Schedule:
        return run.arranged(run.problem.priority(), like=schedule)
