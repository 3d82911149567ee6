"""Numbering interchangeable factories alike in two schedules, so that only real changes show."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..framework import Problem, Schedule


def renumbered(problem: Problem, schedule: Schedule, like: Schedule) -> Schedule:
    """`schedule`, with each sequence in the factory of `like` that the best matching pairs it with."""
    moved = set(problem.difference(like, schedule).moved)
    home = {job: factory for factory, jobs in enumerate(like) for job in problem.jobs_in(jobs)}
    # The factory of `schedule` whose sequence each factory takes. A job that did not move gives the pair away.
    source = {home[job]: at for at, own in enumerate(schedule) for job in set(problem.jobs_in(own)) - moved}
    for factory in sorted(set(range(len(schedule))) - set(source.values())):
        # Pairs are interchangeable, so following them to a free number stays within this factory's kind.
        free = factory
        while free in source:
            free = source[free]
        source[free] = factory
    return problem.schedule([schedule[source[factory]] for factory in range(len(schedule))], schedule.choices)


def like_the_first(problem: Problem, schedules: Sequence[Schedule]) -> list[Schedule]:
    return [schedules[0], *(renumbered(problem, other, schedules[0]) for other in schedules[1:])]
