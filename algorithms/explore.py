"""The search for alternatives."""

from ..framework import Part, TrajectorySearch, register
from ..operators import DNEH, Maybe, OneOf, Plateau, Polish, RandomMove, Rebuild, Reinsert, RemoveNearby, Trade


@register("explore")
class Explore(TrajectorySearch):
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
