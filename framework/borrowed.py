"""pymoo's own algorithms on a scheduling problem: what they need, and a wrapper that runs them under `solve`."""

import copy
import time
from typing import Any, ClassVar

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination

from .algorithm import Algorithm
from .operator import shown_value
from .problem import Problem
from .representation import Representation
from .run import Run
from .schedule import Schedule


class ScheduleSampling(Sampling):
    """Random schedules in the problem's representation."""

    def _do(self, problem: Any, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any) -> Any:
        rng = np.random.default_rng(random_state)
        return np.array([problem.representation.random(problem, rng) for _ in range(n_samples)])


class DuplicateSchedules(DuplicateElimination):
    """Drops vectors that stand for the same schedule, by the canonical key rather than by pairwise distances."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem = problem

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        seen = set() if other is None else set(map(self._key, other))
        for index, key in enumerate(map(self._key, pop)):
            is_duplicate[index] |= key in seen
            seen.add(key)
        return is_duplicate

    def _key(self, individual: Any) -> Any:
        if individual.get("schedule_key") is None:
            individual.set("schedule_key", self.problem.representation.key(self.problem, individual.X))
        return individual.get("schedule_key")


class PymooSearch(Algorithm):
    """Any single-objective pymoo algorithm, as an algorithm for `solve` and for studies.

    It cannot stop within a generation, so it starts none that the time left would not cover.
    """

    options: ClassVar[tuple[str, ...]] = ("algorithm", "representation")

    def __init__(self, algorithm: Any, representation: Representation | None = None) -> None:
        self.algorithm, self.representation = algorithm, representation
        super().__init__()

    def propose(self, run: Run) -> list[Schedule]:
        if not self.members:
            problem = run.problem.represented(self.representation) if self.representation else run.problem
            self._inner = copy.deepcopy(self.algorithm)
            self._inner.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(1, 2**31)))
        began = time.perf_counter_ns()
        self._inner.next()
        best = self._inner.problem.decode(self._inner.opt[0].X)
        now = time.perf_counter_ns()
        run._core.stopped |= 2 * now - began > run._core.deadline
        self.finished = not self._inner.has_next()
        run._poll()
        return [best]

    def adopt(self, candidates: list[Schedule], run: Run) -> None:
        self.members = candidates

    def __repr__(self) -> str:
        if "algorithm" not in self.options:
            return super().__repr__()
        return f"PymooSearch({_described(self.algorithm)}, {self.representation!r})"


def _described(thing: Any, depth: int = 3) -> str:
    """A pymoo object with its settings, which its own repr leaves out."""
    if not type(thing).__module__.startswith("pymoo") or not depth:
        return shown_value(thing)
    skipped = ("callback", "evaluator", "output", "termination", "history", "data")
    settings = {name: value for name, value in vars(thing).items() if value is not None and name not in skipped}
    return f"{type(thing).__name__}({', '.join(f'{n}={_described(v, depth - 1)}' for n, v in settings.items())})"
