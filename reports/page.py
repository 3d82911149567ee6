"""The self-contained HTML page. It carries the timetables as JSON, and its script draws the chosen one."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import __version__
from ..formats.results import plain
from ..formats.text import printable
from . import wording
from .lines import COLOURS, Line, chart

if TYPE_CHECKING:
    from ..framework import Result, Schedule

_MOST_OPERATIONS = 400_000  # over all alternatives; this keeps the page to some megabytes


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["printable"] = printable
    environment.policies["json.dumps_function"] = lambda value, **_: json.dumps(plain(value), separators=(",", ":"))
    return environment


def page(result: Result, schedules: Sequence[Schedule]) -> str:
    problem = result.problem
    first = chart(problem, schedules[0])
    shown = schedules[: max(1, _MOST_OPERATIONS // sum(len(line.operations) for line in first.lines))]
    plans: list[dict[str, object]] = []
    for schedule in shown:
        drawn = chart(problem, schedule) if plans else first
        difference = problem.difference(shown[0], schedule)
        plans.append(
            {
                "objective": wording.figure(schedule.objective),
                "quality": wording.quality(result, schedule),
                "changes": printable(wording.changes(problem, difference.moved, difference.reordered)),
                "moved": difference.moved,
                "reordered": difference.reordered,
                "horizon": drawn.horizon,
                "lines": [_line(line) for line in drawn.lines],
            }
        )
    data = {
        "jobs": [printable(name) for name in problem.job_names],
        "machines": [printable(name) for name in first.machines],
        "due": getattr(problem, "due", None),
        "timed": first.timed,
        "colours": COLOURS,
        "plans": plans,
    }
    return (
        templates()
        .get_template("schedule.html")
        .render(
            label=problem.label,
            notes=problem.notes,
            size=wording.size(problem),
            objective=wording.objective_name(problem),
            search=wording.search(result),
            algorithm=result.algorithm,
            lessons=wording.lessons(result),
            version=__version__,
            found=len(schedules),
            data=data,
        )
    )


def _line(line: Line) -> dict[str, object]:
    # An operation is [job, machine, start, end], followed by [setup, leaves] if it has either.
    operations = [
        [each.job, each.machine, each.start, each.end]
        + ([each.setup, each.leaves] if each.setup or each.leaves > each.end else [])
        for each in line.operations
    ]
    return {
        "caption": line.caption,
        "sequence": line.sequence,
        "operations": operations,
        "critical": sorted(line.critical),
        "finish": line.finish,
        "transport": line.transport,
    }
