"""Bounded-search iterated greedy."""

from ..framework import Part, TrajectorySearch, register
from ..operators import (
    DNEH,
    RZ,
    Annealing,
    Chain,
    CriticalExchange,
    CriticalInsertion,
    Rebuild,
    Reinsert,
    RemoveRandom,
    UntilStable,
)


@register("bsig")
class BSIG(TrajectorySearch):
    """Bounded-search iterated greedy (Fernandez-Viagas and Framinan 2015).

    Each step removes five random jobs and reinserts them, skipping the factories that a bound rules out. Three local
    searches follow: reinsertion within each factory, RLS1, and, with at most 20 jobs per factory, RLS2.
    """

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        perturb: Part | None = Rebuild(RemoveRandom(5), insert=Reinsert(bounded=True)),
        improve: Part | None = Chain(UntilStable(RZ(across=False)), CriticalInsertion(), CriticalExchange(limit=20)),
        accept: Part = Annealing(0.4),
        steps: int = 50,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
