"""The paper's Algorithm 1."""

from ..framework import Part, PopulationSearch, register
from ..operators import Improvise, PitchAdjustment, RandomStart, ReplaceWorst


@register("hs")
class HS(PopulationSearch):
    """Plain harmony search: IOHS with a random memory and without IOA."""

    def __init__(
        self,
        *,
        start: Part = RandomStart(),
        vary: Part | None = Improvise(memory_rate=0.95),
        perturb: Part | None = PitchAdjustment(rate=0.10),
        improve: Part | None = None,
        replace: Part = ReplaceWorst(),
        size: int | None = None,
    ) -> None:
        super().__init__(start=start, vary=vary, perturb=perturb, improve=improve, replace=replace, size=size)
