"""The text of a stored value, with what its number format says of it: a unit, a percentage or a duration."""

import datetime
import math
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import NamedTuple

from .. import headings
from ..cells import Exact, is_measure, is_number
from ..grid import Cleaner, Row, Span

_LONGEST = 10_000  # days; a larger number under a format of hours is a date with its time of day
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|[_*].|\[(?![hms]+\])[^]]*\]', re.IGNORECASE)


class Sheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[Row]]
    merged: Sequence[Span]
    expected: int = 0  # rows, if that is known before they are read


def trimmed(number: int, cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells)


def text(value: object, clean: Cleaner, suffix: str = "") -> str:
    """A value as a cell's text. `suffix` is the unit that its format shows."""
    if value is None:
        return ""
    if isinstance(value, str | bool):
        cell = clean[str(value)]
        return f"{cell} {suffix}" if suffix and is_number(f"{cell} h") else cell
    if isinstance(value, int | Integral) and not suffix:
        return clean[str(value)] if abs(int(value)) < 10**30 else "too large"
    if isinstance(value, Real | Decimal):
        if not math.isfinite(value):
            return "" if math.isnan(value) else str(value)
        # As a spreadsheet shows it, without the noise of 0.1 + 0.2.
        number = f"{float(value) * (100 if suffix == '%' else 1):.15g}"
        if suffix and not headings.time_unit(suffix):
            return f"{number} {suffix}"
        return clean[number] if number.isdecimal() and not suffix else Exact(f"{number} {suffix}".strip())
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, milliseconds = divmod(round(abs(value.total_seconds()) * 1000), 60_000)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return clean[str(value).removesuffix(" 00:00:00")]


def unit_in(shown: str) -> str:
    """What stands beside a number, if it is a unit of time or of anything else. "WO-" before an id is none."""
    shown = shown.strip(" .()-")
    return shown if shown and (headings.time_unit(shown) or is_measure(f"1 {shown}")) else ""


@lru_cache(maxsize=1024)
def format_unit(code: str) -> str:
    """The unit in one of Excel's number formats, such as `0.0 "h"` or `0%`."""
    code = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:255])[0]
    bare = _LITERAL.sub("", code)
    if "%" in bare:
        return "%"
    signs = [sign for sign in bare if sign in headings.CURRENCIES]
    return unit_in("".join([*signs, *(part for match in _LITERAL.findall(code) for part in match)]))


def duration(days: float, code: str) -> datetime.timedelta | None:
    """A stored number of days, if its format shows only hours, minutes and seconds. `h:mm` hides the whole days."""
    bare = _LITERAL.sub("", code).lower()
    timed = re.search("[hs]|\\[m", bare) and not re.search("[dy]", bare)
    return datetime.timedelta(days) if timed and abs(days) < _LONGEST else None
