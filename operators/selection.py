"""Choose parents from a population. Each can fill `vary` by itself, or the slot `select` of a crossover."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import ClassVar

import numpy as np

from ..framework import Operator, Run, Schedule, register


@register()
@dataclass(repr=False)
class Tournament(Operator):
    """As many parents as there are members, each the best of `size` random members. A size of 1 is a blind choice."""

    role = "vary"
    ranges: ClassVar = {"size": (1, 1000)}
    size: int = 2

    def apply(self, population: Sequence[Schedule], run: Run) -> list[Schedule]:
        groups = run.rng.integers(len(population), size=(len(population), self.size))
        return [min((population[index] for index in group), key=lambda member: member.objective) for group in groups]


@register()
@dataclass(repr=False)
class RankSelection(Operator):
    """As many parents as there are members. The chances fall linearly with the rank, and the best member is `pressure`
    times as likely as the worst."""

    role = "vary"
    ranges: ClassVar = {"pressure": (1, inf)}
    pressure: float = 4.0

    def apply(self, population: Sequence[Schedule], run: Run) -> list[Schedule]:
        ranked = sorted(population, key=lambda member: member.objective)
        weights = np.linspace(self.pressure, 1, len(ranked))
        return [ranked[rank] for rank in run.rng.choice(len(ranked), len(ranked), p=weights / weights.sum())]
