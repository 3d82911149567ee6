"""A calendar from the options and from a workbook's sheets, as people write shifts, breaks and holidays."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..formats.dates import read_date, read_dates
from ..formats.exports import on, sheet_tables, sheet_topic
from ..formats.instance import Instance
from ..formats.options import quoted
from ..formats.topics import items, topic
from ..framework.errors import InputError, unknown
from .calendar import Calendar, Week, merged

#: The options of a calendar as they were given, by their names on the command line.
Given = Mapping[str, Sequence[str]]

_SETTINGS = {"start": "from", "shifts": "shifts", "breaks": "breaks", "holidays": "holidays", "timezone": "timezone"}
_DAYS = (
    ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag"),
)
_HOUR = r"(\d\d?)(?:[:.]([0-5]\d)(?::00)?)?"
_TOKEN = re.compile(rf"{_HOUR}(?: ?- ?| to | ){_HOUR}(?![\d:])|([a-z]+)\.?(?:(?: ?- ?| to )([a-z]+)\.?)?|[ ,;]+")
_DAY = 24 * 60


class Setting(NamedTuple):
    text: str
    where: str


def read_calendar(instance: Instance, given: Given) -> Calendar:
    """An option replaces the workbook's setting, except that holidays add up."""
    settings = _of_workbook(instance)
    for name, texts in given.items():
        kept = settings[name] if name == "holidays" else []
        settings[name] = kept + [Setting(text, f"--{name}") for text in texts]
    if not settings["from"]:
        mend = 'pass --from "2026-12-07 06:00" and --shifts "Mon-Fri 06:00-22:00", or add a sheet Calendar'
        raise InputError(f"{instance.source} needs the start of the plan; {mend}, as in `harmoflow template`")
    if not settings["shifts"]:
        instance.notes.append('the lines work day and night, all week (else pass --shifts "Mon-Fri 06:00-22:00")')
    order = date_order(given)
    start = read_date(*settings["from"][-1], order)
    if not 2000 <= start.year < 2100:
        raise InputError(f"{settings['from'][-1].where}: the year {start.year} is not of this century; correct it")
    week = _without(weekly(settings["shifts"] or [Setting("0-24", "")]), weekly(settings["breaks"]))
    if not any(week):
        raise InputError(f"{settings['breaks'][0].where}: the breaks leave no time to work; shorten them")
    zone = _zone(settings["timezone"][-1]) if settings["timezone"] else None
    calendar = Calendar(start, week, tuple(sorted(set(_holidays(settings["holidays"], order)))), zone)
    check_clear(calendar, start, settings["from"][-1].where)
    return calendar


def date_order(given: Given) -> str | None:
    order = next(iter(given.get("dates", ())), None)
    if order not in (None, "day-first", "month-first"):
        raise unknown("--dates", order, ("day-first", "month-first"))
    return order


def check_clear(calendar: Calendar, moment: datetime, where: str) -> None:
    if calendar.is_unclear(moment):
        cause = f"the clocks change, so {moment:%Y-%m-%d %H:%M} comes twice or never"
        raise InputError(f"{where}: {cause}; add its offset from UTC, as in {moment:%Y-%m-%d %H:%M}+01:00")


def weekly(settings: Sequence[Setting]) -> Week:
    """The hours in texts such as "Mon-Fri 06:00-14:00, 14:00-22:00; Sat 6-12". Without days, they hold for each."""
    week: list[list[tuple[int, int]]] = [[] for _ in range(7)]
    for text, where in settings:
        error = InputError(f'{where}: cannot read {quoted(text)}; write it as "Mon-Fri 06:00-22:00; Sat 06:00-12:00"')
        rest, days, has_hours = re.sub("[\u2013\u2014]", "-", text.casefold()), list(range(7)), None
        while rest:
            if not (token := _TOKEN.match(rest)):
                raise error
            if token[1]:
                since, until = (60 * int(token[at]) + int(token[at + 1] or 0) for at in (1, 3))
                if since >= _DAY or until > _DAY:
                    raise error
                for day in days:
                    week[day].append((since, until if until > since else until + _DAY))
            elif token[5]:
                if not (named := _days(token[5], token[6] or token[5])):
                    raise error
                days = days + named if has_hours is False else named
            has_hours = bool(token[1]) if token[1] or token[5] else has_hours
            rest = rest[token.end() :]
        if not has_hours:
            raise error
    return tuple(tuple(merged(spans)) for spans in week)


def _days(first: str, last: str) -> list[int]:
    if first == "daily":
        return list(range(7))
    since, until = (
        [day for names in _DAYS for day, name in enumerate(names) if len(word) > 1 and name.startswith(word)]
        for word in (first, last)
    )
    return [(since[0] + day) % 7 for day in range((until[0] - since[0]) % 7 + 1)] if since and until else []


def _without(shifts: Week, breaks: Week) -> Week:
    """A break of a day holds for the shifts that start on it, also where they reach its hour only after midnight."""
    week = []
    for spans, pauses in zip(shifts, breaks, strict=True):
        for since, until in ((since + day, until + day) for since, until in pauses for day in (-_DAY, 0, _DAY)):
            spans = tuple(merged(part for a, b in spans for part in ((a, min(b, since)), (max(a, until), b))))
        week.append(spans)
    return tuple(week)


def _holidays(settings: Sequence[Setting], order: str | None) -> Iterator[date]:
    """The days in texts such as "2026-12-24..2026-12-26, 2027-01-01"."""
    spans = [(re.split(r" ?\.\. ?| to | - ", item), where) for text, where in settings for item in items(text)]
    cells = [ends[at] for ends, _ in spans for at in (0, -1)]
    days = read_dates(cells, lambda at: spans[at // 2][1], order)
    for first, last, (ends, where) in zip(days[::2], days[1::2], spans, strict=True):
        if not (first and last and len(ends) <= 2 and 0 <= (last - first).days <= 366):
            cause = f"{quoted('..'.join(ends))} is no run of days within a year"
            raise InputError(f"{where}: {cause}; write it as 2026-12-24..2026-12-26")
        yield from (first.date() + timedelta(day) for day in range((last - first).days + 1))


def _zone(setting: Setting) -> ZoneInfo:
    try:
        return ZoneInfo(setting.text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        mend = "give one such as Europe/Berlin or America/Chicago"
        raise InputError(f"{setting.where}: there is no time zone {quoted(setting.text)}; {mend}") from None


def _of_workbook(instance: Instance) -> defaultdict[str, list[Setting]]:
    settings: defaultdict[str, list[Setting]] = defaultdict(list)
    for title, grid in instance.sheets.items():
        for row in grid.rows if sheet_topic(title) == "calendar" else ():
            name, where = row.filled[0], f"{grid.source}, row {row.number}"
            values = [cell for cell in row.cells[row.cells.index(name) + 1 :][:1] if cell]
            if setting := _SETTINGS.get(topic(name) or ""):
                settings[setting] += [Setting(value, where) for value in values]
            elif row is not grid.rows[0] and values:
                known = "Start, Shifts, Breaks, Holidays or Time zone"
                raise InputError(f"{where}: {quoted(name)} is no setting; write {known}, or delete the row")
        for row in grid.rows if sheet_topic(title) == "holidays" else ():
            days = [cell for cell in row.filled if re.match(r"\d.*\d", cell)]  # the others name the holiday
            if days or row is not grid.rows[0]:
                settings["holidays"].append(Setting("..".join(days or row.filled), f"{grid.source}, row {row.number}"))
    _add_shifts(instance, settings)
    return settings


def _add_shifts(instance: Instance, settings: dict[str, list[Setting]]) -> None:
    """From a sheet with a row for each shift: its name, days, hours and breaks."""
    for table in sheet_tables(instance, "shifts").values():
        columns = [column for column in table.columns if column not in on(table, "shifts", "breaks", "description")]
        for row in range(len(table.lines)):
            where = f"{table.source}, {table.line(row)}"
            settings["shifts"].append(Setting(" ".join(column.cells[row] for column in columns), where))
            days = "".join(column.cells[row] for column in columns[:1] if column.cells[row][:1].isalpha())
            settings["breaks"] += [
                Setting(f"{days} {c.cells[row]}", where) for c in on(table, "breaks") if c.cells[row]
            ]
