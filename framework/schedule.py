"""A schedule, and the small records that describe one."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


def tidy(value: float) -> float:
    """A whole value as an int, so that it prints as one."""
    value = float(value)
    return int(value) if value.is_integer() else value


class Schedule:
    """Which jobs each factory makes, in which order. It never changes, and it iterates as one list per factory.

    Get one from `problem.schedule(sequences)` or, inside an operator, from `run.schedule(sequences)`.
    `order` holds all the jobs, factory after factory, and factory f has order[starts[f]:starts[f + 1]].
    """

    __slots__ = ("_scale", "_ticks", "objective", "order", "starts")

    def __init__(
        self, order: NDArray[np.int32], starts: NDArray[np.int32], ticks: NDArray[Any], scale: float, summed: bool
    ) -> None:
        order.setflags(write=False)
        starts.setflags(write=False)
        self.order, self.starts, self._ticks, self._scale = order, starts, ticks, scale
        costs = ticks.tolist()
        self.objective = tidy((sum(costs) if summed else max(costs)) / scale)

    @property
    def costs(self) -> tuple[float, ...]:
        """The cost of each factory."""
        return tuple(tidy(ticks / self._scale) for ticks in self._ticks.tolist())

    @property
    def unplaced(self) -> list[int]:
        """The jobs that wait for a place. There are some only in the middle of a construction or a rebuild."""
        return self.order[self.starts[-1] :].tolist()

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, factory: int) -> list[int]:
        factory = range(len(self))[factory]
        return self.order[self.starts[factory] : self.starts[factory + 1]].tolist()

    def __iter__(self) -> Iterator[list[int]]:
        return (self[factory] for factory in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return np.array_equal(self.starts, other.starts) and np.array_equal(self.order, other.order)

    def __hash__(self) -> int:
        return hash((self.order.tobytes(), self.starts.tobytes()))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Schedule":
        return self

    def __repr__(self) -> str:
        return f"Schedule({list(self)}, objective={self.objective})"


class Operation(NamedTuple):
    """One job on one machine. Its setup takes `setup` before `start`, and it blocks the machine until `leaves`."""

    job: int
    factory: int
    machine: int
    start: float
    end: float
    setup: float
    leaves: float


class Difference(NamedTuple):
    """The jobs that change factory between two schedules, and the fewest others that must change their order."""

    moved: tuple[int, ...]
    reordered: tuple[int, ...]

    @property
    def distance(self) -> int:
        return len(self.moved) + len(self.reordered)


def difference(first: Schedule, second: Schedule, partners: Sequence[int]) -> Difference:
    """How `second` differs from `first`, if its factory f stands for the factory partners[f] of `first`."""
    moved: list[int] = []
    reordered: list[int] = []
    for sequence, partner in zip(second, partners, strict=True):
        place = {job: index for index, job in enumerate(first[partner])}
        moved += [job for job in sequence if job not in place]
        reordered += _out_of_order([job for job in sequence if job in place], place)
    return Difference(tuple(sorted(moved)), tuple(sorted(reordered)))


def _out_of_order(jobs: list[int], place: dict[int, int]) -> list[int]:
    """The jobs outside a longest run that rises in `place`."""
    tops: list[int] = []
    heights = []
    for job in jobs:
        heights.append(bisect_left(tops, place[job]))
        tops[heights[-1] : heights[-1] + 1] = [place[job]]
    wanted, outside = len(tops) - 1, []
    for job, height in zip(reversed(jobs), reversed(heights), strict=True):
        if height == wanted:
            wanted -= 1
        else:
            outside.append(job)
    return outside


def flatten(sequences: Sequence[Any]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The `order` and `starts` of one sequence per factory."""
    order = np.concatenate([np.asarray(sequence, np.int32) for sequence in sequences])
    return order, starts_of([len(sequence) for sequence in sequences])


def starts_of(counts: Any) -> NDArray[np.int32]:
    starts = np.zeros(len(counts) + 1, np.int32)
    np.cumsum(counts, out=starts[1:])
    return starts


def homes(starts: NDArray[np.int32]) -> NDArray[np.intp]:
    """The factory of each placed job of `order`."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))
