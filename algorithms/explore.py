"""The search for alternatives."""

from ..framework import TrajectorySearch, register
from ..framework.operator import Part
from ..operators import DNEH, Annealing, Trade, Maybe, OneOf, Polish, RandomMove


@register("explore")
class Explore(TrajectorySearch):
    """Walk among the best schedules."""

    collects = True

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        perturb: Part | None = OneOf(RandomMove(), Trade()),
        improve: Part | None = Maybe(Polish()),
        accept: Part = Annealing(1.0, slack=0.05),
        steps: int = 100,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
