"""The search for alternatives."""

from ..framework import TrajectorySearch, register
from ..framework.operator import Part
from ..operators import DNEH, Annealing, ForcedTrade, Maybe, OneOf, Polish, RandomMove


@register("explore")
class Explore(TrajectorySearch):
    """Walk among the best schedules."""

    collects = True

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        perturb: Part | None = OneOf(RandomMove(), ForcedTrade()),
        improve: Part | None = Maybe(Polish()),
        accept: Part = Annealing(1.0, pressure=20.0),
        steps: int = 100,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
