"""The numbers in a table's columns, with one decimal mark and in one unit."""

import re
from collections.abc import Sequence

import numpy as np

from ..framework.errors import InputError
from . import headings, limits
from .cells import BLANKS, GAP, SPELLINGS, Exact, is_date, is_formula, number_and_unit
from .grid import Column, Table
from .options import Options, quoted

ZERO = "a job with a time of 0 still waits its turn at that machine"
_SKIPS = "an order skips each station whose cell is empty"
CALENDAR = 'give the start of the plan and its shifts, as in --from "2026-12-07 06:00" --shifts "Mon-Fri 06:00-22:00"'
UNCALCULATED = "a formula that was never calculated; open the workbook in a spreadsheet program, recalculate, and save"


def values(table: Table, columns: Sequence[Column], options: Options) -> tuple[np.ndarray, str | None]:
    """The columns' numbers as [row][column], all in one unit, and that unit if the table names any."""
    parsed = [_parse(table, column, options) for column in columns]
    mark = options.decimal or _decimal_mark(table, columns, parsed)
    amounts = [
        {cell: _amount(table, column, cell, *parts, mark) for cell, parts in found.items()}
        for column, found in zip(columns, parsed, strict=True)
    ]
    plain, unit = _units(table, columns, amounts, options)
    result = np.empty((len(table.lines), len(columns)))
    for index, (column, found) in enumerate(zip(columns, amounts, strict=True)):
        scaled = {}
        for cell, (value, own) in found.items():
            if unit and (own or plain) != unit and value:
                value = round(value * headings.SECONDS.get(own or plain or "", 1) / headings.SECONDS[unit], 9)
            if abs(value) > limits.VALUE:
                raise InputError(f"{table.where(column, cell)}: {quoted(cell)} is past the limit of 1e15")
            scaled[cell] = value
        result[:, index] = np.fromiter(map(scaled.__getitem__, column.cells), float, len(column.cells))
    return result, unit


def _parse(table: Table, column: Column, options: Options) -> dict[str, tuple[str, str | None]]:
    """The number and unit of each distinct cell."""
    nouns = {"due": "due date", "release": "release date", "weights": "weight", "quantity": "quantity"}
    nouns |= {role: role for role in ("speed", "size", "number")}
    noun = nouns.get(column.role or "", "time")
    found: dict[str, tuple[str, str | None]] = {}
    for cell in dict.fromkeys(column.cells):
        if isinstance(cell, Exact):
            number, _, unit = cell.partition(" ")
            found[cell] = number, headings.time_unit(unit)
            continue
        number = re.sub(r" ?[^\W\d]+\.?$", "", cell) if noun == "quantity" else cell  # without "pcs"
        parts = (cell, None) if cell.isdecimal() else number_and_unit(number)
        if cell in BLANKS and (options.empty or options.dated) and noun in ("time", "release date"):
            parts = "0", None
            if not options.empty and _SKIPS not in table.notes:
                table.notes.append(_SKIPS)
        if parts is not None:
            found[cell] = parts
            continue
        ignore = f"--ignore {column.option}"
        if is_formula(cell):
            cause = f"{quoted(cell)} is not a {noun} but {UNCALCULATED}"
        elif cell in BLANKS and noun == "time":
            cause = f"the cell is empty; enter its time, or pass --empty zero if there is no work to do ({ZERO})"
        elif cell in BLANKS:
            mend = "--empty zero" if noun == "release date" else ignore
            cause = f"the cell is empty; enter its {noun}, or pass {mend}"
        elif noun == "time":
            zero = "" if options.dated else f" ({ZERO})"
            mend = f"enter 0 if there is no work to do{zero}, or pass {ignore} if this is no machine"
            cause = f"{quoted(cell)} is not a time; {mend}"
        else:
            kind = "a calendar date" if is_date(cell) else f"not a {noun}"
            mend = "the working time from the start of the plan" if noun.endswith("date") else "a number"
            mend = CALENDAR if is_date(cell) and noun.endswith("date") else f"enter {mend}"
            cause = f"{quoted(cell)} is {kind}; {mend}, or pass {ignore}"
        raise InputError(f"{table.where(column, cell)}: {cause}")
    return found


def _decimal_mark(table: Table, columns: Sequence[Column], parsed: list[dict[str, tuple[str, str | None]]]) -> str:
    """The one decimal mark that fits each number. 1,250 fits both, and is refused unless another number decides."""
    witnesses: dict[tuple[str, ...], tuple[Column, str]] = {}
    for column, found in zip(columns, parsed, strict=True):
        for cell, (text, unit) in found.items():
            if unit != "clock" and ("," in text or "." in text) and not isinstance(cell, Exact):
                marks = tuple(mark for mark, spelling in SPELLINGS.items() if spelling.fullmatch(text))
                if len(marks) == 2 and "." in text and table.points:
                    marks = ("usual",)
                witnesses.setdefault(marks, (column, cell))
    point, comma, either = witnesses.get(("point",)), witnesses.get(("comma",)), witnesses.get(("point", "comma"))
    if point and comma:
        cause = f"{quoted(comma[1])} has a decimal comma, but {quoted(point[1])} has a decimal point"
        raise InputError(f"{table.where(*comma)}: {cause}; use one of them throughout")
    if either and not (point or comma):
        cause = f"{quoted(either[1])} may be a decimal or a number in thousands"
        raise InputError(f"{table.where(*either)}: {cause}; pass --decimal point or --decimal comma")
    return "comma" if comma else "point"


def _amount(
    table: Table, column: Column, cell: str, text: str, unit: str | None, mark: str
) -> tuple[float, str | None]:
    """A cell's value and its own unit, or else its heading's. The value of a "clock" is in seconds."""
    if unit == "clock":
        parts = [float(part.replace(",", ".")) for part in text.split(":")]
        if len(parts) == 2 and re.search(r"(?<!:)\bm(m|in)?:s", column.heading, re.IGNORECASE):
            parts.insert(0, 0)
        return sum(part * seconds for part, seconds in zip(parts, (3600, 60, 1), strict=False)), unit
    if not (text.isdecimal() or isinstance(cell, Exact)):
        if not SPELLINGS[mark].fullmatch(text):
            raise InputError(f"{table.where(column, cell)}: {quoted(cell)} does not fit --decimal {mark}; correct it")
        text = re.sub(GAP, "", text).replace("," if mark == "point" else ".", "").replace(",", ".")
    if (value := float(text)) < 0 and column.role not in ("due", "due_at"):  # which is overdue
        raise InputError(f"{table.where(column, cell)}: {quoted(cell)} is negative; enter 0 or more")
    return value, unit or column.unit


def _units(
    table: Table, columns: Sequence[Column], amounts: list[dict[str, tuple[float, str | None]]], options: Options
) -> tuple[str | None, str | None]:
    """The unit of the numbers that have none, and the unit to convert to: the smallest, so that nothing rounds."""
    seen: dict[str | None, tuple[Column, str]] = {}
    timed: set[str | None] = set()
    for column, found in zip(columns, amounts, strict=True):
        for cell, (value, unit) in found.items():
            if unit == "clock":
                unit = "seconds" if value % 60 else "minutes"
            if value or unit:
                seen.setdefault(unit, (column, cell))
                if column.role not in ("due", "release"):
                    timed.add(unit if unit == column.unit else "typed")
    named = {unit for unit in (*seen, options.unit) if unit}
    if not named:
        return None, None
    smallest = min(named, key=headings.SECONDS.__getitem__)
    if "days" in named and len(named) > 1:
        mend = f"a working day has no fixed length, so enter it in {smallest}"
        raise InputError(f"{table.where(*seen['days'])}: this is in days and other times are not; {mend}")
    # Dates without a unit are in that of the machines' headings, if there is just one.
    if None in seen and not options.unit and not timed == named == {smallest}:
        other = seen[smallest]
        cause = f"{quoted(seen[None][1])} has no unit, but {quoted(other[1])} in {table.name(other[0])} has one"
        mend = f"pass --unit seconds, minutes or hours, or --ignore {seen[None][0].option} if these are no times"
        raise InputError(f"{table.where(*seen[None])}: {cause}; {mend}")
    return options.unit or smallest, smallest
