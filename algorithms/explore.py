"""The search for alternatives."""

from collections.abc import Mapping

from ..framework import Part, Problem, register
from ..operators import (
    DNEH,
    Maybe,
    OneOf,
    Plateau,
    Polish,
    RandomChoice,
    RandomMove,
    Rebuild,
    Reinsert,
    RemoveNearby,
    Trade,
    Transfer,
)
from .picking import Picking


@register("explore")
class Explore(Picking):
    """Walk among the best schedules, and restart from time to time, to find others that are as good.

    `solve` runs it from the best schedule when alternatives are asked for.
    """

    collects = True

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        perturb: Part | None = OneOf(
            RandomMove(),
            Rebuild(RemoveNearby(least=1), insert=Reinsert(nearby=True, random_ties=True, guided=True)),
            Trade(tries=2, critical=0.5, remember=0),
        ),
        improve: Part | None = Maybe(Polish(), probability=0.7),
        accept: Part = Plateau(),
        steps: int = 100,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)

    def suited(self, problem: Problem, seconds: float | None) -> Mapping[str, object]:
        if problem.entry_jobs is not None:  # pricing all the moves of so long a sequence would take too long
            return {"perturb": OneOf(RandomMove(), Transfer(), weights=(5, 1)), "improve": None}
        return {} if problem.choice_options() is None else {"perturb": OneOf(self.perturb, RandomChoice())}
