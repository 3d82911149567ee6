"""The default solver."""

from ..framework import TrajectorySearch, register
from ..framework.operator import Part
from ..operators import DNEH, Annealing, Trade, OneOf, Polish, Rebuild, Reinsert, RemoveNearby


@register("default")
class Default(TrajectorySearch):
    """The default solver: annealing over small rebuilds and trades between factories."""

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        perturb: Part | None = OneOf(
            Rebuild(RemoveNearby(), insert=Reinsert(nearby=True, random_ties=True, guided=True)), Trade()
        ),
        improve: Part | None = Polish(),
        accept: Part = Annealing(2.0, final=0.0, slack=0.25),
        steps: int = 500,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
