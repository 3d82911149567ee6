"""The distinct best schedules that a run has met."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from .native.moves import ROUNDING
from .schedule import Schedule

if TYPE_CHECKING:
    from .problem import Problem


class Archive:
    """At most `capacity` schedules within a relative `tolerance` of the best. When full, the most different stay."""

    def __init__(self, problem: "Problem", capacity: int = 20, tolerance: float = 0.0) -> None:
        self.problem, self.capacity, self.tolerance = problem, capacity, tolerance
        self._members: dict[Hashable, Schedule] = {}
        self._gaps: dict[Hashable, dict[Hashable, int]] = {}  # measured only once the archive overflows
        self._best = float("inf")

    @property
    def members(self) -> list[Schedule]:
        return list(self._members.values())

    @property
    def full(self) -> bool:
        return len(self._members) >= self.capacity

    def admits(self, objective: float) -> bool:
        return objective <= self._best * (1 + self.tolerance + ROUNDING)

    def add(self, schedule: Schedule, hurry: bool = False) -> None:
        """Offer a schedule. In a hurry no distances are measured: a full archive takes only a better schedule."""
        if not self.admits(schedule.objective):
            return
        if schedule.objective < self._best:
            self._best = schedule.objective
            for key in [key for key, member in self._members.items() if not self.admits(member.objective)]:
                self._drop(key)
        self._members.setdefault(self.problem.key(schedule), schedule)
        if len(self._members) > self.capacity:
            worst = max(reversed(self._members), key=lambda key: self._members[key].objective)
            self._drop(worst if hurry else self._most_crowded())

    def farthest_apart(self, first: Schedule, count: int | None) -> list[Schedule]:
        """`first`, then up to count - 1 others, each as far as can be from those before; then sorted best first."""
        own = self.problem.key(first)
        others = [member for key, member in self._members.items() if key != own]
        if count is not None and count <= len(others):
            nearest = {member: self.problem.distance(first, member) for member in others}
            others = []
            while len(others) < count - 1:
                others.append(max(nearest, key=lambda member: (nearest[member], -member.objective)))
                del nearest[others[-1]]
                nearest = {m: min(gap, self.problem.distance(others[-1], m)) for m, gap in nearest.items()}
        return [first, *sorted(others, key=lambda member: member.objective)]

    def _most_crowded(self) -> Hashable:
        """Of the two closest members, the worse, or else the one that is nearer to the rest."""
        for key, member in self._members.items():
            if key not in self._gaps:
                gaps = {other: self.problem.distance(member, self._members[other]) for other in self._gaps}
                for other, gap in gaps.items():
                    self._gaps[other][key] = gap
                self._gaps[key] = gaps
        one = min(self._gaps, key=lambda key: min(self._gaps[key].values()))
        other = min(self._gaps[one], key=self._gaps[one].__getitem__)
        return max(one, other, key=lambda key: (self._members[key].objective, -sum(self._gaps[key].values())))

    def _drop(self, key: Hashable) -> None:
        for other in self._gaps.pop(key, ()):
            self._gaps[other].pop(key, None)
        del self._members[key]
