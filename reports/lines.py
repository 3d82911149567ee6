"""A schedule as the charts see it: one line of machines per factory, with its operations and critical path."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..formats.names import machine_names
from .critical import critical_path
from .wording import factory_line

if TYPE_CHECKING:
    from ..framework import Operation, Problem, Schedule

# Jobs take these in turn along a sequence, so that neighbours differ. All are light enough for dark labels.
COLOURS = ("#86b6e2", "#fbd28b", "#84c9a4", "#f6b9c4", "#b3a2dc", "#dce69a", "#f0a57f", "#b5e3ea")


@dataclass(frozen=True)
class Line:
    factory: int
    sequence: list[int]
    operations: list[Operation]
    critical: set[int]  # indices into `operations`
    transport: float
    caption: str

    @property
    def finish(self) -> float:
        return max((operation.end for operation in self.operations), default=0)


@dataclass(frozen=True)
class Chart:
    lines: list[Line]
    machines: list[str]
    timed: bool  # if not, the problem gives no timetable, and each job is one box at its position

    @property
    def horizon(self) -> float:
        return max(line.finish + line.transport for line in self.lines) or 1


def chart(problem: Problem, schedule: Schedule) -> Chart:
    from ..framework import Operation

    timetable = problem.timetable(schedule)
    by_factory: list[list[Operation]] = [[] for _ in range(len(schedule))]
    for operation in timetable:
        by_factory[operation.factory].append(operation)
    release, transport = getattr(problem, "release", None), getattr(problem, "transport", None)
    lines = []
    for factory, jobs in enumerate(schedule):
        operations = by_factory[factory]
        if not timetable:
            operations = [Operation(job, factory, 0, at + 0.5, at + 1.5, 0, at + 1.5) for at, job in enumerate(jobs)]
        # Under a sum objective every job counts, so no single path is critical.
        decides = timetable and problem.objective == "makespan" and schedule.costs[factory] == schedule.objective
        lines.append(
            Line(
                factory,
                list(jobs),
                operations,
                critical_path(operations, release) if decides else set(),
                float(transport[factory]) if transport is not None and timetable and jobs else 0,
                factory_line(problem, schedule, factory, len(jobs)),
            )
        )
    return Chart(lines, machine_names(problem, timetable) if timetable else ["Jobs"], bool(timetable))
