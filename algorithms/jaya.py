"""Jaya for the distributed flowshop."""

from ..framework import Part, PopulationSearch, register
from ..operators import DNEH, Chain, CriticalExchange, CriticalInsertion, JayaMove, RandomMove, ReplaceParent


@register("jaya")
class Jaya(PopulationSearch):
    """An adaptation of Jaya (after Pan, Gao, Li and Wu 2023), without lot streaming or energy.

    Each member of a D-NEH population moves away from the worst and toward the best. A random move, and then insertion
    and exchange moves around the critical factory, follow. The result takes the member's place if it is better.
    """

    def __init__(
        self,
        *,
        start: Part = DNEH(),
        vary: Part | None = JayaMove(),
        perturb: Part | None = RandomMove(critical=1.0),
        improve: Part | None = Chain(CriticalInsertion(), CriticalExchange(limit=None)),
        replace: Part = ReplaceParent(),
        size: int | None = 20,
    ) -> None:
        super().__init__(start=start, vary=vary, perturb=perturb, improve=improve, replace=replace, size=size)
