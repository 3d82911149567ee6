"""Turn sequences from outside into valid ones: check them, or mend them."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, brief
from .schedule import flatten, homes, starts_of

if TYPE_CHECKING:
    from .problem import Problem

Layout = tuple[NDArray[np.int32], NDArray[np.int32]]


def job_array(problem: "Problem", jobs: Iterable[int]) -> NDArray[np.int32]:
    """Job indices as an array that kernels may follow blindly."""
    items = jobs.tolist() if isinstance(jobs, np.ndarray) else list(jobs)
    for job in items:
        is_index = type(job) is int or (isinstance(job, Integral) and not isinstance(job, bool))
        if not is_index or not 0 <= job < problem.jobs:
            raise InputError(f"{brief(job)} is not a job; the jobs are 0 to {problem.jobs - 1}")
    return np.array(items, np.int32)


def checked(problem: "Problem", sequences: Iterable[Iterable[int]], partial: bool = False) -> Layout:
    """The order and starts of the sequences. With `partial`, the jobs that are left out follow, unplaced."""
    try:
        arrays = [job_array(problem, sequence) for sequence in sequences]
    except TypeError:
        raise InputError("a schedule is one list of job indices per factory, such as [[0, 2], [1]]") from None
    if len(arrays) != problem.factories:
        raise InputError(f"the schedule has {len(arrays)} factories, but the problem has {problem.factories}")
    order, starts = flatten(arrays)
    uses = np.bincount(order, minlength=problem.jobs)
    if (uses > 1).any():
        raise InputError(f"{_job(problem, int(uses.argmax()))} is in the schedule {uses.max()} times")
    missing = np.flatnonzero(uses == 0)
    if len(missing) and not partial:
        more = f", and so are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"{_job(problem, missing[0])} is missing from the schedule{more}")
    if problem.allowed is not None:
        factories = homes(starts)
        for index in np.flatnonzero(~problem.allowed[order, factories])[:1]:
            raise InputError(f"{_job(problem, order[index])} is not allowed in factory {factories[index] + 1}")
    return np.concatenate((order, missing), dtype=np.int32), starts


def checked_layout(problem: "Problem", order: Sequence[int] | NDArray[np.integer], starts: NDArray[np.int32]) -> Layout:
    """A private copy of an order that holds each job once."""
    jobs = np.array(order)
    if jobs.dtype.kind not in "iu" or jobs.shape != (problem.jobs,) or not _is_permutation(jobs):
        raise InputError(f"an order holds each job from 0 to {problem.jobs - 1} once, but this is {brief(order)}")
    return jobs.astype(np.int32, copy=False), starts


def _is_permutation(jobs: NDArray[np.integer]) -> bool:
    ordered = jobs.copy()
    ordered.sort()
    return ordered.tobytes() == _counted(len(jobs), jobs.dtype)


@lru_cache(maxsize=4)
def _counted(count: int, kind: np.dtype) -> bytes:
    return np.arange(count, dtype=kind).tobytes()


def _job(problem: "Problem", job: int) -> str:
    return f"job {problem.job_names[job]!r} (index {job})"


def mended(problem: "Problem", order: NDArray[np.integer], starts: NDArray[np.int32]) -> Layout:
    """Append each unplaced or misplaced job to the shortest factory that may take it. This prices nothing."""
    if problem.allowed is None and starts[-1] == len(order):
        return np.asarray(order, np.int32), starts
    factories = np.full(len(order), -1)
    factories[: starts[-1]] = homes(starts)
    loose = factories < 0
    if problem.allowed is not None:
        loose |= ~problem.allowed[order, factories]
    counts = np.bincount(factories[~loose], minlength=problem.factories)
    if problem.allowed is None:
        factories[loose] = _dealt(counts, int(loose.sum()))
        counts = np.bincount(factories, minlength=problem.factories)
    for index in () if problem.allowed is None else np.flatnonzero(loose).tolist():
        open_to = problem.allowed[order[index]]  # type: ignore[index]
        factories[index] = factory = np.where(open_to, counts, len(order)).argmin()
        counts[factory] += 1
    return order[np.lexsort((loose, factories))].astype(np.int32), starts_of(counts)


def _dealt(counts: NDArray[np.intp], jobs: int) -> NDArray[np.intp]:
    """The factory of each of so many jobs, if each in turn goes to the first of the shortest."""
    turns, level = [], int(counts.min())
    while jobs > 0:
        shortest, next_level = np.flatnonzero(counts <= level), counts[counts > level].min(initial=level + jobs)
        rounds = min(int(next_level) - level, -(-jobs // len(shortest)))
        turns.append(np.tile(shortest, rounds)[:jobs])
        jobs, level = jobs - len(turns[-1]), level + rounds
    return np.concatenate([np.zeros(0, np.intp), *turns])


def random_layout(problem: "Problem", rng: np.random.Generator) -> Layout:
    """Each job in a random factory that may take it, in random order."""
    order = rng.permutation(problem.jobs).astype(np.int32)
    if problem.allowed is None:
        factories = rng.integers(problem.factories, size=problem.jobs)
    else:
        choices = problem.allowed[order].cumsum(axis=1)
        factories = (choices > rng.integers(choices[:, -1])[:, None]).argmax(axis=1)
    return order[np.argsort(factories, kind="stable")], starts_of(np.bincount(factories, minlength=problem.factories))
