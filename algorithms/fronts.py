"""pymoo's algorithms for several objectives, as baselines."""

from abc import abstractmethod

from pymoo.core.algorithm import Algorithm as PymooAlgorithm

from ..framework import DelimitedPermutation, InputError, Problem, PymooSearch, RandomKeys, ScheduleSampling, register
from ..framework.errors import whole


class _ForFronts(PymooSearch):
    """On a permutation with delimiters, by order crossover and inversion. A problem with choices needs random keys,
    which get pymoo's default crossover and mutation."""

    options = ("size",)
    finds_fronts = True

    def __init__(self, *, size: int = 100) -> None:
        self.size = size
        super().__init__(None)

    def check(self) -> None:
        whole(f"{type(self).__name__}'s size", self.size, 4, 10**6)

    def picked_for(self, problem: Problem, seconds: float | None = None) -> "_ForFronts":
        from pymoo.operators.crossover.ox import OrderCrossover  # pymoo's parts take half a second to import
        from pymoo.operators.mutation.inversion import InversionMutation

        if len(problem.goals) < 2:
            raise InputError(f"{type(self).__name__} needs several objectives, such as makespan,flowtime")
        twin, has_choices = self.fresh(), problem.choice_options() is not None
        parts = {} if has_choices else {"crossover": OrderCrossover(), "mutation": InversionMutation()}
        twin.algorithm = self.built(len(problem.goals), sampling=ScheduleSampling(), **parts)
        twin.representation = RandomKeys() if has_choices else DelimitedPermutation()
        return twin

    @abstractmethod
    def built(self, objectives: int, **parts: object) -> PymooAlgorithm:
        """The algorithm with these parts."""


@register("nsga2")
class PymooNSGA2(_ForFronts):
    """pymoo's NSGA-II, for several objectives."""

    def built(self, objectives: int, **parts: object) -> PymooAlgorithm:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(pop_size=self.size, eliminate_duplicates=False, **parts)


@register("moead")
class PymooMOEAD(_ForFronts):
    """pymoo's MOEA/D, for several objectives."""

    def built(self, objectives: int, **parts: object) -> PymooAlgorithm:
        from pymoo.algorithms.moo.moead import ParallelMOEAD
        from pymoo.util.ref_dirs import get_reference_directions

        steps = max(1, round((self.size - 1) ** (1 / (objectives - 1))))
        return ParallelMOEAD(get_reference_directions("das-dennis", objectives, n_partitions=steps), **parts)
