"""pymoo's genetic algorithm, as a baseline."""

from ..framework import DelimitedPermutation, PymooSearch, ScheduleSampling, register
from ..framework.errors import whole


@register("ga")
class PymooGA(PymooSearch):
    """pymoo's own GA with order crossover and inversion mutation, on a permutation with delimiters."""

    options = ("size",)

    def __init__(self, *, size: int = 50) -> None:
        self.size = size
        super().__init__(None, DelimitedPermutation())

    def check(self) -> None:
        from pymoo.algorithms.soo.nonconvex.ga import GA  # these take half a second to import
        from pymoo.operators.crossover.ox import OrderCrossover
        from pymoo.operators.mutation.inversion import InversionMutation

        self.algorithm = GA(
            pop_size=whole("PymooGA's size", self.size, 2, 10**6),
            sampling=ScheduleSampling(),
            crossover=OrderCrossover(),
            mutation=InversionMutation(),
            eliminate_duplicates=False,
        )
