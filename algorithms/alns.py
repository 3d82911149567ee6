"""Adaptive large neighbourhood search."""

from ..framework import Part, TrajectorySearch, register
from ..operators import DNEH, Annealing, Polish, Rebuild, Reinsert, RemoveNearby, RemoveRandom, Roulette


@register("alns")
class ALNS(TrajectorySearch):
    """Adaptive large neighbourhood search (after Ropke and Pisinger 2006).

    Each step removes some jobs and inserts them again. Two roulette wheels learn which remover and which inserter pay.
    """

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        perturb: Part | None = Rebuild(
            Roulette(
                RemoveRandom(3),
                RemoveRandom(6),
                RemoveRandom(4, critical=0.5),
                RemoveNearby(least=2, most=6, pair=1.0, critical=1.0),
            ),
            insert=Roulette(Reinsert(random_ties=True), Reinsert(neighbour=True), Reinsert(nearby=True)),
        ),
        improve: Part | None = Polish(),
        accept: Part = Annealing(0.6, final=0.1),
        steps: int = 100,
    ) -> None:
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)
