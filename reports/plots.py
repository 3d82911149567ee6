"""Plots for Python users. Each draws on the axis that it is given, or on a new pyplot figure."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..framework import InputError, Result
from .figures import Sheet
from .front import draw_front
from .gantt import Gantt
from .lines import chart
from .wording import objective_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..framework import Problem


def plot_gantt(
    source: Result | Problem, schedule: Iterable[Sequence[int]] | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a Gantt chart of a result's best schedule, or of any `schedule` of a result or a problem."""
    result: Result | None = None
    if isinstance(source, Result):
        result, problem = source, source.problem
    else:
        problem = source
    if schedule is None:
        if result is None:
            raise InputError("plot_gantt needs a result, or a problem and a schedule")
        schedule = result.schedule
    priced = problem.schedule(schedule)
    if ax is None:
        from matplotlib import pyplot

        sheet = Sheet(problem, priced, result)
        return sheet.draw(pyplot.figure(), sheet.chart.lines).axes[0]
    drawn = chart(problem, priced)
    box, points = ax.get_window_extent(), 72 / ax.figure.dpi
    wide, high = box.width * points, box.height * points
    # The key needs a fixed share of the height, so it is left out of an axis that is too low for it.
    for key in (True, False):
        bare = Gantt(drawn, wide, 11, key=key)
        row = 11 + (high - sum(map(bare.height, drawn.lines))) / drawn.rows
        if row >= 11:
            break
    gantt = Gantt(drawn, wide, max(row, 8), key=key)
    gantt.draw(ax, drawn.lines, high / sum(map(gantt.height, drawn.lines)))
    return ax


def plot_convergence(result: Result, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """Draw the best objective against time. Call it again with the same axis to compare runs."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    seconds = [point[0] for point in result.trace]
    values = [point[2] for point in result.trace]
    ax.step([*seconds, max([result.seconds, *seconds])], [*values, result.objective], where="post", label=label)
    ax.set(xlabel="Seconds", ylabel=objective_name(result.problem))
    return ax


def plot_front(result: Result, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """Draw the front of several objectives. Call it again with the same axis and a `label` to compare runs."""
    if not result.front:
        raise InputError('this result has no front; solve a problem with an objective such as "makespan,flowtime"')
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    draw_front(ax, result.problem, [point.objectives for point in result.front], label)
    return ax
