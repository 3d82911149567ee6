"""From an order book to a problem: with a calendar a `Plant`, and without one what `harmoflow.read` gives."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ..formats.amounts import values
from ..formats.cells import BLANKS, is_number
from ..formats.columns import having
from ..formats.dates import read_dates
from ..formats.exports import minutes_per, sheet_tables
from ..formats.instance import DATED, TITLES, Instance, tidy
from ..formats.job_data import first_day
from ..formats.options import Options, quoted
from ..formats.reading import read_instance
from ..framework import InputError, Problem
from ..framework.registry import lookup
from .book import Book
from .calendar import FARTHEST, Calendar
from .floor import read_changeovers, read_lines, read_stops
from .plant import MINUTE, Floats, Floor, Plant
from .settings import Given, date_order, read_calendar

if TYPE_CHECKING:
    from ..formats.reading import Source

Texts = str | date | Sequence[str | date] | None


def read_orders(
    source: "Source",
    *,
    from_: str | datetime | None = None,
    shifts: Texts = None,
    breaks: Texts = None,
    holidays: Texts = None,
    downtime: Texts = None,
    timezone: str | None = None,
    dates: str | None = None,
    **options: object,
) -> Problem:
    """The problem in an order book, as `harmoflow solve` reads it. The other `options` are those of `harmoflow.read`.

    Each keyword is the command line's option of that name, and replaces or adds to what the workbook says.

    from_: when the plan starts, such as "2026-12-07 06:00".
    shifts, breaks: such as "Mon-Fri 06:00-22:00; Sat 06:00-12:00" and "12:00-12:30".
    holidays: such as "2026-12-24..2026-12-26, 2027-01-01".
    downtime: such as "Line 2, Paint, 2026-12-08 06:00, 2026-12-08 14:00", or a list of those.
    timezone: such as "Europe/Berlin". By default that of this computer.
    dates: "day-first" or "month-first", which settles 03/04/2026.
    """
    settings = {"from": from_, "shifts": shifts, "breaks": breaks, "holidays": holidays, "downtime": downtime}
    given = {
        name: [str(item) for item in ([value] if isinstance(value, str | date) else value)]
        for name, value in (settings | {"timezone": timezone, "dates": dates}).items()
        if value
    }
    reading = Options.of(options)
    instance = read_instance(source, reading.with_calendar() if given else reading)
    problem = build(instance, reading, given)
    logging.getLogger("harmoflow").info("%s", instance.describe())
    return problem


def build(instance: Instance, options: Options, given: Given) -> Problem:
    """In a table, the makespan breaks the ties of an objective that counts due dates."""
    if options.then is None and instance.orders and instance.objective in DATED:
        known = getattr(lookup("problem", instance.kind), "objectives", ())
        instance.then = "makespan" if "makespan" in known else None
    if not instance.dated:
        return instance.build()
    calendar = read_calendar(instance, given)
    minutes = minutes_per(instance.unit, instance.source, instance.notes)
    for key in instance.data.keys() & {"due", "release", "transport", "setups", "assembly"}:
        instance.data[key] = instance.data[key] * minutes
    due = _read_dates(instance, "due", calendar, options, given)
    _read_dates(instance, "release", calendar, options, given)
    instance.times, instance.unit = instance.times * minutes, "minutes"
    book = Book(calendar, given, due)
    if instance.kind == "dpfsp" and instance.data.keys() <= {"due", "weights", "release", "allowed"}:
        problem, book = _plant(instance, options, book)
    else:
        problem = _other(instance, given)
    problem.book = book
    return problem


def _read_dates(
    instance: Instance, key: str, calendar: Calendar, options: Options, given: Given
) -> list[datetime | None]:
    """Put the due or release dates into the data as working minutes, and return them on the clock.

    They are calendar dates, or else working time from the start. An order may have none.
    """
    table, moments = instance.orders, [None] * instance.jobs
    for column in having(table, f"{key}_at") if table else ():
        assert table is not None
        filled = [cell for cell in column.cells if cell not in BLANKS]
        if all(map(is_number, filled)) and not first_day(replace(column, cells=[c for c in filled if c != "99991231"])):
            numbers = replace(column, cells=["0" if cell in BLANKS else cell for cell in column.cells])
            found, unit = values(table, [numbers], replace(options, unit=column.unit or options.unit or instance.unit))
            if not column.unit and not options.unit and any(first_day(replace(column, cells=[c])) for c in filled):
                mend = "correct the others, or pass --unit if all are times"
                raise InputError(f"{table.source}, {table.name(column)}: only some of these look like dates; {mend}")
            times = found[:, 0] * minutes_per(unit, f"{table.source}, {table.name(column)}", instance.notes)
            instance.data[key] = np.where([cell in BLANKS for cell in column.cells], inf, times)
            continue
        dates = read_dates(column.cells, lambda row: table.where(column, row), date_order(given), ending=key == "due")  # noqa: B023
        dates = [None if moment and moment.year >= 2099 else moment for moment in dates]  # which stands for "never"
        for row, moment in enumerate(dates):
            if moment and abs(moment.year - calendar.start.year) > FARTHEST / 400:
                raise InputError(f"{table.where(column, row)}: {quoted(column.cells[row])} is decades from the plan")
        instance.data[key] = np.array([calendar.working(moment) / MINUTE if moment else inf for moment in dates])
        moments = [moment and calendar.local(moment) for moment in dates]  # type: ignore[misc]
    if key == "release" and key in instance.data:
        instance.data[key] = np.where(np.isfinite(instance.data[key]), instance.data[key].clip(0), 0)
    elif key in instance.data and not any(moments):
        return [calendar.clock(time * MINUTE, ending=True) if time < inf else None for time in instance.data[key]]
    return list(moments)


def _plant(instance: Instance, options: Options, book: Book) -> tuple[Problem, Book]:
    jobs, data = instance.jobs, instance.data
    lines = read_lines(instance, options)
    runs = _seconds(instance.times / lines.speeds[:, None, :])
    setups = _seconds(np.zeros(runs.shape[1:]) if instance.setup_times is None else instance.setup_times)
    visits = runs + setups > 0
    equipped = ~(visits & (lines.counts == 0)[:, None, :]).any(axis=2) & visits.any(axis=2)
    allowed = data.get("allowed", True) & lines.allowed & equipped.T
    for job in np.flatnonzero(~allowed.any(axis=1))[:1].tolist():
        where = f"{instance.orders.source}, {instance.orders.line(job)}" if instance.orders else instance.source
        cause = "can be made on no line; check its allowed lines, and the lines' products and machines"
        cause = cause if visits[:, job].any() else "has no work at any station; enter its times, or delete it"
        raise InputError(f"{where}: the order {quoted(instance.job_labels[job])} {cause}")
    counts = lines.counts.clip(1)
    changeovers = read_changeovers(instance, np.max(visits, axis=0), options)
    stops = read_stops(instance, counts.max(axis=0).tolist(), book.calendar, book.options)
    first = np.array([0, *counts.max(axis=0).cumsum()], np.int64)
    down = np.full((len(runs), first[-1], max(map(len, stops.values()), default=0), 2), inf)
    for (line, machine), spans in stops.items():
        down[line, machine, : len(spans)] = np.reshape(spans, (-1, 2))
    release, due = _seconds(data.get("release", np.zeros(jobs))), np.rint(data.get("due", np.full(jobs, inf)) * MINUTE)
    weights = np.asarray(data.get("weights", np.ones(jobs)), float)
    floor = Floor(runs, setups, *changeovers[1:], first, counts, down, release, due, weights, allowed)
    book.calendar.clock(runs.min(axis=0).sum(axis=0).max() / len(runs) / counts.max())  # refuses a plan of centuries
    names = instance.machine_labels
    plant = Plant(floor, names, objective=instance.goal, job_names=instance.job_names, label=instance.label)
    minutes = {place: [(since / MINUTE, until / MINUTE) for since, until in spans] for place, spans in stops.items()}
    return instance.annotated(plant), replace(book, stops=minutes, families=changeovers.names)


def _seconds(minutes: np.ndarray) -> Floats:
    """Rounded up, so that no work vanishes."""
    return np.ceil(np.round(minutes * float(MINUTE), 6))


def _other(instance: Instance, given: Given) -> Problem:
    """Any other variant is solved in working minutes as it is, so it takes a calendar and nothing more."""
    extras = [name for name in ("lines", "changeovers", "downtime") if sheet_tables(instance, name) or name in given]
    extras += ["setups by routing"] if np.any(instance.setup_times) else []
    extras += [f"orders without {TITLES['due']}"] if np.isinf(instance.data.get("due", 0)).any() else []
    if extras:
        name = quoted(instance.kind)
        other = ', or count the machines in a sheet Lines, as "Weld machines"' * (instance.kind == "hybrid")
        raise InputError(f"{instance.source}: the problem {name} takes no {extras[0]}; leave that out{other}")
    data = {key: value if key == "allowed" else tidy(np.round(value, 9)) for key, value in instance.data.items()}
    return replace(instance, times=tidy(np.round(instance.times, 9)), data=data, dated=False).build()
