"""The paper's Algorithm 6."""

from ..framework import Part, PopulationSearch, register
from ..operators import DNEH, IOA, PE, RZ, Improvise, PitchAdjustment, ReplaceWorst


@register("iohs")
class IOHS(PopulationSearch):
    """Harmony search with iterative optimization: the paper's own algorithm.

    The memory is built by D-NEH and holds a fifth as many schedules as there are jobs. Each iteration improvises one
    candidate for each vector of job counts, adjusts its pitch, improves it with IOA, and lets it replace the worst.
    """

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        vary: Part | None = Improvise(memory_rate=0.95),
        perturb: Part | None = PitchAdjustment(rate=0.10),
        improve: Part | None = IOA(RZ(), PE()),
        replace: Part = ReplaceWorst(),
        size: int | None = None,
    ) -> None:
        super().__init__(start=start, vary=vary, perturb=perturb, improve=improve, replace=replace, size=size)
