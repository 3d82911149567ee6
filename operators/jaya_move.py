"""Jaya's rule for permutations: away from the worst, and toward the best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..framework import Operator, Run, Schedule, register


@register()
@dataclass(repr=False)
class JayaMove(Operator):
    """From each member, take out the jobs that stand where the worst member has them, and fill the gaps with them in
    the order that they have in the best member."""

    role = "vary"

    def apply(self, population: Sequence[Schedule], run: Run) -> Iterator[Schedule]:
        best = min(population, key=lambda member: member.objective)
        worst = max(population, key=lambda member: member.objective)
        rank = np.argsort(best.order)
        for member in population:
            order, gaps = member.order.copy(), member.order == worst.order
            order[gaps] = best.order[np.sort(rank[order[gaps]])]
            yield run.arranged(order, like=member)
