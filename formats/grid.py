"""The cells of a sheet as they stand (`Grid`), and the table found among them (`Table`)."""

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from ..framework.errors import InputError
from . import headings, limits
from .cells import is_number
from .options import Options, quoted

_MARGIN = 100  # rows and columns besides the jobs and machines
_WRAPPED = re.compile(r"""="(.*)"|'([-=+@].*|\d[\d.,:]*)""", re.DOTALL)


class Row(NamedTuple):
    number: int
    cells: Sequence[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


class Span(NamedTuple):
    """The rows and columns of merged cells, from 1 and with both ends."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """The rows that are not empty. `separator` is None for a workbook or DataFrame, whose rows cannot be ragged."""

    source: str
    format: str
    rows: list[Row]
    separator: str | None = None
    headed: bool = False  # whether the first row is known to be the header
    merged: Sequence[Span] = ()

    @property
    def points(self) -> bool:
        """Whether this kind of file writes 1.250 for a decimal."""
        return self.separator in (",", " ")


@dataclass(eq=False)
class Column:
    """One machine or attribute, with a cell for each job. It is a row of the file if the jobs run across."""

    position: int
    heading: str
    cells: Sequence[str]
    role: str | None = None

    @cached_property
    def unit(self) -> str | None:
        return headings.unit(self.heading)

    @property
    def option(self) -> str:
        """This column as an option names it."""
        return shlex.quote(self.heading) if 0 < len(self.heading) < 60 else str(self.position)


@dataclass
class Table:
    source: str
    columns: list[Column]
    lines: list[int]  # the number in the file of each job's row
    headed: bool
    points: bool  # whether this kind of file writes 1.250 for a decimal
    across: bool = False
    size: tuple[int, int] | None = None
    factories: int | None = None
    parallel: list[int] | None = None  # each stage's machines, if the size line counts them
    set_aside: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ends(self) -> list[int]:
        """The first and last two jobs, among which a row about the machines may stand."""
        indices = range(len(self.lines))
        return sorted({*indices[:2], *indices[-2:]}) if len(indices) > 1 else []

    def name(self, column: Column) -> str:
        return f"{'row' if self.across else 'column'} {quoted(column.heading) if column.heading else column.position}"

    def line(self, index: int) -> str:
        return f"{'column' if self.across else 'row'} {self.lines[index]}"

    def where(self, column: Column, cell: str | int) -> str:
        """The place of a cell, given by its index or as the first with this text."""
        places = [self.line(cell if isinstance(cell, int) else column.cells.index(cell)), self.name(column)]
        return ", ".join([self.source, *(reversed(places) if self.across else places)])

    def drop(self, indices: Iterable[int]) -> None:
        if gone := set(indices):
            self.lines = [line for index, line in enumerate(self.lines) if index not in gone]
            for column in self.columns:
                column.cells = [cell for index, cell in enumerate(column.cells) if index not in gone]


def positions(header: Sequence[str], named: Iterable[str | int]) -> set[int]:
    """The indices of the cells under these headings or numbers."""
    wanted = {str(item).casefold() for item in named}
    return {
        at
        for at, heading in enumerate(header if wanted else ())
        if wanted & {str(at + 1), heading.casefold(), headings.without_unit(heading).casefold()}
    }


def usual(counts: Iterable[int]) -> int:
    """The most common value, and the largest of them in a tie."""
    return max(((times, count) for count, times in Counter(counts).items()), default=(0, 0))[1]


class Cleaner(dict[str, str]):
    """Maps a cell to its tidy text. Equal cells share one string, which keeps a large table small."""

    def __missing__(self, cell: str) -> str:
        text = " ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split())
        if match := _WRAPPED.fullmatch(text):  # the ways to keep a spreadsheet from evaluating a cell
            text = match[2] or match[1]
        self[cell] = text
        return text


def collect(rows: Iterable[Row], source: str, options: Options, expected: int = 0) -> list[Row]:
    """The rows that are not empty, stopping as soon as the table is past the limits or is `expected` to be."""
    filled = (row for row in rows if any(row.cells))
    kept: list[Row] = []
    head = list(islice(filled, 30))
    # With one row per operation, the rows count times and not jobs.
    long = options.machine_column is not None or any(
        {"machine", "stage"} & set(map(headings.role, row.cells[:_MARGIN])) for row in head
    )
    most, cells = (limits.TIMES if long else limits.JOBS) + _MARGIN, 0
    for row in chain(head, filled):
        kept.append(row)
        cells += len(row.cells)
        count, width = max(len(kept), expected), len(row.cells)
        wide = min(count, width) > limits.MACHINES + _MARGIN and any(row.cells[limits.MACHINES + _MARGIN :])
        if count > most or width > limits.JOBS + _MARGIN or wide or cells > 2 * limits.TIMES:
            past = f"{limits.JOBS:,} jobs, {limits.MACHINES:,} machines and {limits.TIMES:,} times"
            raise InputError(f"{source}: the table is past the limits of {past}; split it")
    return kept
