"""The skeleton of a search with a population: Algorithms 1, 4 and 6 of the paper."""

from ..algorithm import Algorithm, bound_slot
from ..errors import InputError, whole
from ..operator import Part
from ..schedule import Schedule
from .run import Run


class PopulationSearch(Algorithm):
    """Fill a population with `start`. In each iteration `vary` makes candidates from it, `perturb` and `improve`
    work on each of them, and `replace` makes the next population.

    Without `vary` the candidates are the members themselves. The default `size` is a fifth of the jobs, at least 2.
    """

    slots = ("start", "vary", "perturb", "improve", "replace")
    optional = ("vary", "perturb", "improve")
    options = ("size",)
    offers_itself = True

    def __init__(
        self,
        *,
        start: Part,
        replace: Part,
        vary: Part | None = None,
        perturb: Part | None = None,
        improve: Part | None = None,
        size: int | None = None,
    ) -> None:
        self.start, self.vary, self.perturb, self.improve, self.replace = start, vary, perturb, improve, replace
        self.size = size
        super().__init__()

    def check(self) -> None:
        super().check()
        if self.size is not None:
            whole(f"{type(self).__name__}'s size", self.size, 1, 10**6)

    def propose(self, run: Run) -> list[Schedule]:
        if not self.members:
            return self._first_members(run)
        candidates, clock, program = [], run.clock, run.program
        for given in program.schedules(bound_slot(self, "vary", run), self.members) if self.vary else self.members:
            work = clock.work
            candidate = run.schedule(self.apply("improve", run, self.apply("perturb", run, given)))
            candidates.append(candidate)
            clock.count(1)
            program.teach(given.value - candidate.value, run.records.offer(candidate), clock.work - work)
            if clock.expired or clock.worked_out:
                break
        return candidates

    def adopt(self, candidates: list[Schedule], run: Run) -> None:
        if not self.members:
            self.members = candidates
        elif not run.expired and not run.clock.worked_out:
            self.members = self.apply("replace", run, self.members, candidates)
            if not self.members:
                raise InputError(f"{type(self).__name__}'s replace returned an empty population")

    def _first_members(self, run: Run) -> list[Schedule]:
        size = self.size or max(2, round(run.problem.jobs / 5))
        members = [run.best] if run.best else []  # a best so early is a warm start
        while len(members) < size and not (members and (run.expired or run.clock.worked_out)):
            members.append(self.apply("start", run))
            run.clock.count(1)
            run.records.offer(members[-1])
        return members
