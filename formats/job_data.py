"""The due dates, release dates and weights that stand beside the times of a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from ..framework.errors import InputError
from .amounts import CALENDAR, values
from .cells import BLANKS, is_date, is_formula
from .columns import having
from .dates import DAY_ZERO
from .grid import Column, Table
from .instance import TITLES
from .options import Options, quoted
from .orders import for_whole_orders

_OPTIONS = {"due": "--due-column", "release": "--release-column", "weights": "--weight-column"}
_USED = ("used", "pieces", "due_at", "release_at")
#: The most days that the dates of one order book are taken to span.
_LONGEST_BOOK = 3 * 366


def job_data(
    table: Table, timed: Sequence[Column], options: Options
) -> tuple[np.ndarray, dict[str, np.ndarray], str | None]:
    """The orders' times as [row][column], the other data with a value for each row, and the unit of both."""
    times, data, unit = side_data(table, timed, options)
    return for_whole_orders(table, timed, times, options), data, unit


def side_data(
    table: Table, timed: Sequence[Column], options: Options
) -> tuple[np.ndarray, dict[str, np.ndarray], str | None]:
    """The same with the times as they stand. Due dates and weights that cannot be read are set aside, if the objective
    has no use for them. With a calendar, the columns of dates are only marked."""
    needed = options.dated or options.objective not in (None, "makespan", "flowtime")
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
            elif columns and options.dated:
                columns[0].role = f"{role}_at"
            elif columns:
                _refuse_numbered_days(table, columns[0], options)
                found, unit = values(table, [*timed, *dates, *columns], options)
                dates += columns
                times = found[:, : len(timed)]
                data |= {str(column.role): found[:, len(timed) + k] for k, column in enumerate(dates)}
        except InputError:
            if role == "release" or needed or stated[role] is not None:
                raise
            for column in columns:
                column.role = "dates" if any(map(is_date, column.cells)) or first_day(column) else "unusable"
                if any(map(is_formula, column.cells)):
                    column.role = "formulas"
    return times, data, unit


def first_day(column: Column) -> date | None:
    """The day that the first cell stands for, if all are written as 20261210, or as a spreadsheet's count of days."""
    cells = [cell for cell in dict.fromkeys(column.cells) if cell not in BLANKS]
    if column.unit or not cells or not all(re.fullmatch(r"\d{5}([.,]\d+)?|\d{8}(\.0)?", cell) for cell in cells):
        return None
    numbers = [int(re.split("[.,]", cell)[0]) for cell in cells]
    try:
        days = [DAY_ZERO.date() + timedelta(n) if n < 10**5 else date.fromisoformat(str(n)) for n in numbers]
    except ValueError:
        return None
    are_close = (max(days) - min(days)).days <= _LONGEST_BOOK
    return days[0] if are_close and all(2000 <= day.year < 2100 for day in days) else None


def _refuse_numbered_days(table: Table, column: Column, options: Options) -> None:
    if options.unit is None and (day := first_day(column)):
        cell = next(cell for cell in column.cells if cell not in BLANKS)
        mend = f"{CALENDAR}, or pass --ignore {column.option}"
        cause = f"{quoted(cell)} looks like a calendar date, {day}; {mend}"
        raise InputError(f"{table.where(column, cell)}: {cause}, or --unit if it is a time")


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
    if having(table, "dates"):
        table.notes.append(f"the due dates play no part; to meet them, {CALENDAR}")
    for column in table.columns:
        if column not in taken and column.role not in _USED and not (column.role in _OPTIONS and any(column.cells)):
            name = quoted(column.heading) if column.heading else table.name(column)
            table.set_aside.append(name + reasons.get(column.role or "", ""))
