"""A memetic algorithm."""

from ..framework import Part, PopulationSearch, register
from ..operators import (
    DNEH,
    VND,
    CriticalExchange,
    CriticalInsertion,
    FactoryCrossover,
    Maybe,
    Polish,
    Rebuild,
    ReplaceNearest,
    Tournament,
)


@register("memetic")
class Memetic(PopulationSearch):
    """A genetic algorithm whose children are improved by local search.

    Parents from tournaments hand on whole factories. Some children are rebuilt in part, each descends to a local
    optimum, and it competes with the member that is nearest to it, which keeps the members apart.
    """

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        vary: Part | None = FactoryCrossover(Tournament(2)),
        perturb: Part | None = Maybe(Rebuild(), probability=0.5),
        improve: Part | None = VND(Polish(), CriticalInsertion(), CriticalExchange()),
        replace: Part = ReplaceNearest(radius=0.1),
        size: int | None = 10,
    ) -> None:
        super().__init__(start=start, vary=vary, perturb=perturb, improve=improve, replace=replace, size=size)
