"""Turn sequences from outside into valid ones: check them, or mend them."""

from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .schedule import flatten, homes, starts_of

if TYPE_CHECKING:
    from .problem import Problem

Layout = tuple[NDArray[np.int32], NDArray[np.int32]]


def job_array(problem: "Problem", jobs: Iterable[Any]) -> NDArray[np.int32]:
    """Job indices as an array that kernels may follow blindly."""
    items = jobs.tolist() if isinstance(jobs, np.ndarray) else list(jobs)
    for job in items:
        is_index = type(job) is int or (isinstance(job, Integral) and not isinstance(job, bool))
        if not is_index or not 0 <= job < problem.jobs:
            raise InputError(f"{job!r} is not a job; the jobs are 0 to {problem.jobs - 1}")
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


def _job(problem: "Problem", job: int) -> str:
    return f"job {problem.job_names[job]!r} (index {job})"


def mended(problem: "Problem", order: NDArray[Any], starts: NDArray[np.int32]) -> Layout:
    """Append each unplaced or misplaced job to the shortest factory that may take it. This prices nothing."""
    order = np.asarray(order, np.int32)
    if problem.allowed is None and starts[-1] == len(order):
        return order, starts
    factories = np.full(len(order), -1)
    factories[: starts[-1]] = homes(starts)
    loose = factories < 0
    if problem.allowed is not None:
        loose |= ~problem.allowed[order, factories]
    counts = np.bincount(factories[~loose], minlength=problem.factories)
    for index in np.flatnonzero(loose):
        load = counts if problem.allowed is None else np.where(problem.allowed[order[index]], counts, len(order))
        factories[index] = factory = load.argmin()
        counts[factory] += 1
    return order[np.lexsort((loose, factories))], starts_of(counts)
