"""An algorithm as it takes part in a study: with its label, its budget and its wish for alternatives."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from ..framework.errors import number, whole
from .budget import Budget
from .designs import Configuration
from .identity import code_digest
from .instances import Case
from .rows import AlgorithmRow
from .worker import Task, pickled


@dataclass(frozen=True)
class Entrant:
    label: str
    configuration: Configuration
    budget: Budget
    alternatives: int | None = None
    tolerance: float = 0.0

    def row(self) -> AlgorithmRow:
        own = self.configuration
        return {
            "algorithm": self.label,
            "wiring": repr(own.algorithm),
            "code": code_digest(own.algorithm),
            "budget": str(self.budget),
            "wanted": self.alternatives,
            "tolerance": self.tolerance,
            # A part's effect is measured only between algorithms that are alike in all else.
            "family": own.family and f"{own.family}; {self.budget}; {self.alternatives}; {self.tolerance}",
            "settings": dict(own.settings),
            "interpreted": list(own.algorithm.interpreted()),
        }

    def task(self, case: Case, replication: int, seed: int) -> Task:
        """A run of the study with this `seed`. Its own seed is the same for every algorithm."""
        text = f"{seed}/{case.name}/{replication}".encode(errors="backslashreplace")
        return Task(
            algorithm=self.label,
            instance=case.name,
            replication=replication,
            seed=int.from_bytes(hashlib.sha256(text).digest()[:4], "big") >> 1,
            kind=f"{type(case.problem).__qualname__} {case.problem.objective}",
            pickled_problem=case.pickled,
            pickled_algorithm=self._pickled,
            time=self.budget.seconds(case.problem),
            iterations=self.budget.iterations,
            work=self.budget.work(case.problem),
            alternatives=self.alternatives,
            tolerance=self.tolerance,
        )

    @cached_property
    def _pickled(self) -> bytes:
        return pickled(f"the algorithm {self.label!r}", self.configuration.algorithm)


@dataclass(frozen=True)
class Terms:
    """The limits and wishes of a study, which hold for each algorithm that has none of its own."""

    time: float | str | None = None
    iterations: int | None = None
    work: float | str | None = None
    scale: float = 1.0
    alternatives: int | None = None
    tolerance: float = 0.0

    def entrant(self, label: str, own: Configuration) -> Entrant:
        limits = self if own.time is None and own.iterations is None and own.work is None else own
        budget = Budget(limits.time, limits.iterations, limits.work, scale=self.scale)
        wanted = self.alternatives if own.alternatives is None else own.alternatives
        tolerance = number("tolerance", self.tolerance if own.tolerance is None else own.tolerance)
        return Entrant(label, own, budget, None if wanted is None else whole("alternatives", wanted, 1), tolerance)
