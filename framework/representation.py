"""How a schedule is written as pymoo's flat vector X."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .placing import mended, random_layout
from .schedule import flatten, homes, starts_of

if TYPE_CHECKING:
    from .problem import Problem

Vector = NDArray
Sequences = Sequence[Sequence[int] | NDArray[np.int32]]


class Representation(ABC):
    """Maps between a schedule and a vector. Each vector within the bounds must decode to a valid schedule."""

    vtype: ClassVar[type] = int

    @abstractmethod
    def bounds(self, problem: "Problem") -> tuple[Vector, Vector]:
        """The least and the greatest value of each variable."""

    @abstractmethod
    def encode(self, problem: "Problem", schedule: Iterable[Sequence[int] | NDArray[np.int32]]) -> Vector:
        """The vector of a schedule."""

    @abstractmethod
    def decode(self, problem: "Problem", x: Vector) -> Sequences:
        """One sequence of jobs per factory."""

    def random(self, problem: "Problem", rng: np.random.Generator) -> Vector:
        """The vector of a random schedule."""
        return self.encode(problem, _split(problem, *random_layout(problem, rng)))

    def key(self, problem: "Problem", x: Vector) -> Hashable:
        """A value that two vectors share just when they stand for the same schedule."""
        return problem.key(problem.decode(x))

    def distance(self, problem: "Problem", x: Vector, y: Vector) -> int:
        """How many jobs change factory or order between the schedules of two vectors."""
        return problem.distance(problem.decode(x), problem.decode(y))

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class CountsAndSequence(Representation):
    """The paper's equation 1: the number of jobs in each factory, then all the jobs, factory after factory."""

    def bounds(self, problem: "Problem") -> tuple[Vector, Vector]:
        upper = np.repeat([problem.jobs, problem.jobs - 1], [problem.factories, problem.jobs])
        return np.zeros(len(upper)), upper

    def encode(self, problem: "Problem", schedule: Iterable[Sequence[int] | NDArray[np.int32]]) -> Vector:
        order, starts = flatten(list(schedule))
        return np.concatenate((np.diff(starts), order))

    def decode(self, problem: "Problem", x: Vector) -> Sequences:
        _expect(x, problem.factories + problem.jobs)
        counts = np.maximum(x[: problem.factories], 0).astype(float)
        ends = np.cumsum(counts if counts.any() else counts + 1)  # counts with another sum are taken as shares
        starts = np.concatenate(([0], np.rint(ends * problem.jobs / ends[-1]))).astype(np.int32)
        return _split(problem, _ranks(x[problem.factories :]), starts)


class DelimitedPermutation(Representation):
    """A permutation of the jobs and factories - 1 delimiters, for pymoo's permutation operators."""

    def bounds(self, problem: "Problem") -> tuple[Vector, Vector]:
        length = problem.jobs + problem.factories - 1
        return np.zeros(length), np.full(length, length - 1)

    def encode(self, problem: "Problem", schedule: Iterable[Sequence[int] | NDArray[np.int32]]) -> Vector:
        order, starts = flatten(list(schedule))
        return np.insert(order, starts[1:-1], problem.jobs + np.arange(problem.factories - 1))

    def decode(self, problem: "Problem", x: Vector) -> Sequences:
        _expect(x, problem.jobs + problem.factories - 1)
        items = _ranks(x)
        is_job = items < problem.jobs
        counts = np.bincount(np.cumsum(~is_job)[is_job], minlength=problem.factories)
        return _split(problem, items[is_job], starts_of(counts))


class RandomKeys(Representation):
    """One real number per job, for DE, PSO and CMA-ES: the whole part is its factory, and the rest its rank there."""

    vtype = float

    def bounds(self, problem: "Problem") -> tuple[Vector, Vector]:
        return np.zeros(problem.jobs), np.full(problem.jobs, problem.factories)

    def encode(self, problem: "Problem", schedule: Iterable[Sequence[int] | NDArray[np.int32]]) -> Vector:
        order, starts = flatten(list(schedule))
        factories, keys = homes(starts), np.empty(problem.jobs)
        keys[order] = factories + (np.arange(problem.jobs) - starts[factories] + 0.5) / np.diff(starts)[factories]
        return keys

    def decode(self, problem: "Problem", x: Vector) -> Sequences:
        _expect(x, problem.jobs)
        factories = np.clip(x, 0, problem.factories - 1).astype(int)
        return _split(
            problem, np.argsort(x, kind="stable"), starts_of(np.bincount(factories, minlength=problem.factories))
        )


def _expect(x: Vector, length: int) -> None:
    if x.shape != (length,) or not np.isfinite(x).all():
        raise InputError(f"this representation needs a vector of {length} finite numbers, not one of shape {x.shape}")


def _ranks(values: Vector) -> Vector:
    """A permutation as it is; any other numbers as their ranks."""
    ranks = np.empty(len(values), np.int32)
    ranks[np.argsort(values, kind="stable")] = np.arange(len(values))
    return ranks


def _split(problem: "Problem", order: Vector, starts: Vector) -> Sequences:
    order, starts = mended(problem, order, starts)
    return np.split(order, starts[1:-1])
