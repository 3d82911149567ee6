"""Merged cells of a workbook, which hold their value only in the first."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ..framework.errors import InputError
from .cells import is_number
from .grid import Span, Table
from .options import quoted


def unmerge(table: Table, merged: Sequence[Span]) -> None:
    """A cell merged over several jobs holds for each. One time merged over several machines is refused."""
    positions = [column.position for column in table.columns]
    shared = 0
    for top, left, bottom, right in merged:
        lines, places = ((left, right), (top, bottom)) if table.across else ((top, bottom), (left, right))
        rows = range(bisect_left(table.lines, lines[0]), bisect_right(table.lines, lines[1]))
        columns = table.columns[bisect_left(positions, places[0]) : bisect_right(positions, places[1])]
        if not rows or not columns or table.lines[rows[0]] != lines[0]:
            continue
        column, cell = columns[0], columns[0].cells[rows[0]]
        timed = is_number(cell) and column.role in (None, "numbered", "time")
        if timed and any(other.heading and other.role != "ignored" for other in columns[1:]):
            cause = f"{quoted(cell)} is merged with the cell of {table.name(columns[1])}"
            raise InputError(f"{table.where(column, rows[0])}: {cause}; unmerge them, and give each its own time")
        if len(rows) > 1:
            cells = column.cells if isinstance(column.cells, list) else list(column.cells)
            cells[rows.start : rows.stop] = [cell] * len(rows)
            column.cells, shared = cells, shared + timed
    if shared:
        table.notes.append("a time in merged cells counts in full for each of their jobs")
