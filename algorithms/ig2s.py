"""Two-stage iterated greedy."""

from ..framework import Part, TrajectorySearch, register
from ..operators import (
    DNEH,
    RZ,
    Annealing,
    Chain,
    CriticalInsertion,
    Rebuild,
    Reinsert,
    RemoveRandom,
    RestoreBest,
    Staged,
    UntilStable,
)


@register("ig2s")
class IG2S(TrajectorySearch):
    """Two-stage iterated greedy (Ruiz, Pan and Naderi 2019).

    For 95% of the budget, each step removes five jobs, half of them from the critical factory, reinserts each together
    with a neighbour, and runs RLS1 in random order. The rest of the budget goes to the best schedule's critical
    factory alone: each step starts from the best schedule again, so only improvements are kept.
    """

    def __init__(
        self,
        *,
        start: Part = DNEH(neighbour=True),
        perturb: Part | None = Staged(
            Rebuild(RemoveRandom(5, critical=0.5), insert=Reinsert(neighbour=True)),
            Chain(RestoreBest(), Rebuild(RemoveRandom(6, critical=1.0), insert=Reinsert(nearby=True, neighbour=True))),
            switch=0.95,
        ),
        improve: Part | None = Staged(CriticalInsertion(shuffled=True), UntilStable(RZ(across=False)), switch=0.95),
        accept: Part = Annealing(0.2),
        steps: int = 50,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
