"""The due dates, release dates and weights that stand beside the times of a table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..framework.errors import InputError
from .amounts import values
from .cells import is_date, is_formula
from .columns import having
from .grid import Column, Table
from .instance import TITLES
from .options import Options, quoted

_OPTIONS = {"due": "--due-column", "release": "--release-column", "weights": "--weight-column"}


def job_data(
    table: Table, timed: Sequence[Column], options: Options
) -> tuple[np.ndarray, dict[str, np.ndarray], str | None]:
    """The times as [row][column], the other data with a value for each row, and the unit of both.

    Due dates and weights that cannot be read are set aside, if the objective has no use for them.
    """
    needed = options.objective not in (None, "makespan", "flowtime")
    stated = {"due": options.due_column, "weights": options.weight_column}
    times, unit = values(table, timed, options)
    dates: list[Column] = []
    data: dict[str, np.ndarray] = {}
    for role in ("release", "due", "weights"):
        columns = [column for column in having(table, role) if any(column.cells)]
        try:
            if len(columns) > 1:
                cause = f"{table.name(columns[0])} and {table.name(columns[1])} both look like {TITLES[role]}"
                raise InputError(f"{table.source}: {cause}; choose with {_OPTIONS[role]}")
            if columns and role == "weights":
                data[role] = values(table, columns, replace(options, unit=None))[0][:, 0]
            elif columns:
                found, unit = values(table, [*timed, *dates, *columns], options)
                dates += columns
                times = found[:, : len(timed)]
                data |= {str(column.role): found[:, len(timed) + k] for k, column in enumerate(dates)}
        except InputError:
            if role == "release" or needed or stated[role] is not None:
                raise
            for column in columns:
                column.role = "dates" if any(map(is_date, column.cells)) else "unusable"
                if any(map(is_formula, column.cells)):
                    column.role = "formulas"
    return times, data, unit


def set_aside(table: Table, used: Sequence[Column | None]) -> None:
    """Name each column that plays no part, with the reason where a planner might expect it to."""
    reasons = {
        "quantity": " (times are not multiplied by it)",
        "factory": " (any job may go to any factory)",
        "rate": " (times are not scaled by it)",
        "measured": " (its unit is not one of time)",
        "route": " (all jobs take the machines in one order)",
        "parallel": " (each stage has one machine)",
        "formulas": " (formulas that were never calculated)",
        "dates": " (calendar dates)",
        "unusable": " (not one number for each job)",
    }
    taken = set(used)
    for column in table.columns:
        if column not in taken and not (column.role in _OPTIONS and any(column.cells)):
            name = quoted(column.heading) if column.heading else table.name(column)
            table.set_aside.append(name + reasons.get(column.role or "", ""))
