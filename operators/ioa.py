"""IOA, the paper's iterative optimization algorithm, as its text describes it and as its Algorithm 3 lists it."""

from typing import ClassVar, Literal

from ..framework import CompiledOperator, Draft, Part, Run, register
from .pe import PE
from .rz import RZ


@register()
class IOA(CompiledOperator):
    """Work on the critical factory with the given improvers, RZ and PE by default, until nothing improves.

    reading="text": each job of the critical factory gets its best insertion, and then its best exchange.
    reading="listing": move a job of the critical factory to another, apply the improvers to the receiver, keep the
    first such move that helps, and start again. With one factory this does nothing.
    """

    role = "improve"
    slots: ClassVar = {"operators": ("improve",)}

    def __init__(self, *operators: Part | None, reading: Literal["text", "listing"] = "text") -> None:
        self.operators, self.reading = operators or (RZ(), PE()), reading
        self.__post_init__()

    def prepare(self, run: Run) -> None:
        self.follows_listing, self.spare = self.reading == "listing", run.draft()

    def run(self, draft: Draft) -> None:
        improved = True
        while improved:
            improved = self.round_of_listing(draft) if self.follows_listing else self.round_of_text(draft)

    def round_of_listing(self, best: Draft) -> bool:
        trial = self.spare
        for job in best.critical_jobs():
            for factory in range(best.factories):
                if factory == best.factory_of(job) or not best.allows(job, factory):
                    continue
                trial.copy_from(best)
                trial.make(trial.best_place(job, factory))
                for operator in self.operators:  # select-insert, and then pairwise exchange
                    trial.apply(operator, factory=factory)
                if trial.improves_on(best):
                    best.copy_from(trial)
                    return True
        return False

    def round_of_text(self, draft: Draft) -> bool:
        before = self.spare
        before.copy_from(draft)
        for job in draft.critical_jobs():
            for operator in self.operators:
                draft.apply(operator, job=job)
        return draft.improves_on(before)
