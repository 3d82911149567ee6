"""Finding the table among a sheet's cells: its titles, header and footnotes."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from ..framework.errors import InputError
from . import headings, limits
from .amounts import UNCALCULATED
from .cells import BLANKS, is_formula, is_number, is_run
from .grid import Column, Grid, Row, Table, usual
from .instance import counted
from .options import Options, quoted
from .refusals import unknown_layout
from .vocabulary import words

_HEAD = 50  # the table starts within this many rows
_NO_UNIT = BLANKS | {"pcs", "kg", "date", "text", "no", "#", "%"}
_FACTORIES = re.compile(r"(?:number of |no of )?(?:factories|parallel lines) (\d{1,18})")


def without_remarks(grid: Grid, table: Table) -> list[Row]:
    """The rows that are no comments. A row that states the number of factories goes into `table`."""
    rows = [row for row in grid.rows if not _is_remark(row, grid, table)]
    if grid.headed and rows and sum(cell.startswith("Unnamed: ") for cell in rows[0].cells) > 1:
        grid.headed, rows = False, rows[1:]  # pandas took a title for the header
    if not any(row.numbers for row in rows[:200]):
        for row in rows[:200]:
            for cell in filter(is_formula, row.cells if grid.separator is None else ()):
                raise InputError(f"{grid.source}, row {row.number}: {quoted(cell)} is {UNCALCULATED}")
        if sum(bool(re.search(r"\d", "".join(row.cells))) for row in rows[:200]) > 1:
            raise unknown_layout(grid.source, "its cells hold no processing times")
        mend = "it needs a row for each job and a column for each machine"
        raise InputError(f"{grid.source} holds no processing times; {mend}")
    return rows


def find_table(rows: list[Row], grid: Grid, table: Table, options: Options) -> None:
    """Give `table` its columns as they stand in the file, whichever way its jobs run."""
    start, table.headed = (0, True) if grid.headed else _start(rows, options, grid.separator == " ")
    if table.headed:
        start = _join_header(rows, start)
    if start:
        table.set_aside.append(f"{counted(start, 'row')} above the table")
    rows = rows[start:]
    while len(rows) > 1 + table.headed and (count := _footnotes(rows)):
        table.set_aside.append(f"the note {quoted(' '.join(rows[-count].filled))} below the table")
        del rows[-count:]
    if options.header is None and not table.headed and len(rows) > 1:
        table.headed = _is_numbered_header(rows, table)
    header = list(rows.pop(0).cells) if table.headed else []
    if table.headed:
        rows = [row for row in rows if row.cells != header]  # repeated on each printed page
    if not rows:
        raise InputError(f"{grid.source} has headings but no jobs; pass --no-header if its one row is a job")
    if grid.separator:
        _check_lengths(header, rows, grid)
    if len(rows) * max(len(row.cells) for row in rows) > 2 * limits.TIMES:
        raise InputError(f"{grid.source}: the table is past the limit of {limits.TIMES:,} times; split it")
    table.lines = [row.number for row in rows]
    for position, (heading, *cells) in enumerate(zip_longest(header, *(row.cells for row in rows), fillvalue=""), 1):
        if heading or any(cells):
            table.columns.append(Column(position, heading, cells))


def _is_remark(row: Row, grid: Grid, table: Table) -> bool:
    """Whether the row is a comment, or states the number of factories."""
    first = next(filter(None, row.cells))
    if first.startswith("```"):
        return True
    if not first.startswith(("#", "//", "F", "f", "N", "n", "P", "p")):
        return False
    if len(row.filled) <= 5 and (match := _FACTORIES.fullmatch(" ".join(words(" ".join(row.filled))))):
        table.factories = int(match[1])
        limits.check_size(f"{grid.source}, row {row.number}", factories=table.factories)
        return True
    if grid.separator == " " and first in ("#", "//"):
        return not any(headings.role(cell) == "numbered" for cell in row.cells)  # else it is a header
    return first.startswith(("# ", "//")) and not row.numbers


def _start(rows: list[Row], options: Options, blanks: bool) -> tuple[int, bool]:
    """The index of the table's first row, and whether that is known to be a header.

    Of the rows above the numbers, the header is the one that best spans them. Where `blanks` separate the cells, each
    word of a title is a cell, so there a wider row is no better.
    """
    width = usual(len(row.filled) for row in rows[:200] if row.numbers)
    candidates: list[tuple[tuple[int, ...], int]] = []
    for index, row in enumerate(rows[:_HEAD]):
        filled, numbers = len(row.filled), row.numbers
        named = any(map(headings.is_corner, row.filled[:_HEAD])) and filled >= min(width, 2)
        if numbers and not (headings.is_corner(row.filled[0]) and filled >= width - 1):
            below = rows[index + 1] if index + 1 < len(rows) else row
            if named and filled >= width and 2 * numbers < filled and not candidates and numbers < below.numbers:
                candidates.append(((True, True, False, filled), -index))
            elif filled >= width and (2 * numbers > filled or below.numbers or candidates):
                break
        elif named or (2 * filled > width and filled >= min(width, 2)):
            candidates.append(
                ((filled >= width - 1, named, not numbers, filled == width if blanks else filled), -index)
            )
    if candidates and options.header is not False:
        return -max(candidates)[1], True
    common = usual(filter(None, (row.numbers for row in rows[:200])))
    for index, row in enumerate(rows[:_HEAD]):
        filled, numbers = len(row.filled), row.numbers
        if numbers and (filled == width or 2 * numbers >= min(filled, common)):
            return index, bool(options.header)
    return 0, bool(options.header)


def _join_header(rows: list[Row], start: int) -> int:
    """Merge a header of two rows (groups above, or units below) into one, and return its index."""
    for upper in (start, start - 1):
        if upper < 0 or upper + 2 >= len(rows) or rows[upper + 1].numbers or len(rows[upper].filled) < 2:
            continue
        if grouped := _grouped(rows[upper].cells, rows[upper + 1].cells):
            rows[upper : upper + 2] = [Row(rows[upper].number, grouped)]
            return upper
        pairs = list(zip_longest(rows[upper].cells, rows[upper + 1].cells, fillvalue=""))
        marks = [cell.strip("()[].").casefold() for _, cell in pairs]
        filled = [mark for mark in marks if mark and mark not in ("unit", "units")]
        units = all(headings.time_unit(mark) or mark in _NO_UNIT for mark in filled)
        corner = next(pair for pair in pairs if any(pair))
        if units or (not corner[1] and headings.is_corner(corner[0])):
            cells = []
            for (above, below), mark, (beside, _) in zip(pairs, marks, [*pairs[1:], ("end", "")], strict=True):
                if units:
                    cells.append(f"{above} ({mark})" if headings.time_unit(mark) else above)
                else:
                    cells.append(f"{above if beside or not below else ''} {below}".strip())
            rows[upper : upper + 2] = [Row(rows[upper].number, cells)]
            return upper
    return start


def _grouped(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Each heading after that of its group, if the groups are factories or stages and so change its meaning."""
    groups = [cell for cell in upper if cell and not headings.is_corner(cell) and headings.role(cell) != "due"]
    names = [cell for cell in lower if cell and headings.role(cell) in (None, "numbered")]
    parts = all(headings.part(group, "factory") or headings.part(group, "stage") for group in groups)
    numbered = all(map(headings.is_trade, groups)) and all(headings.role(name) for name in names)
    spanning = len(set(groups)) < sum(cell in names for cell in lower[upper.index(groups[0]) :]) if groups else False
    if not (spanning and len(set(groups)) > 1 and (parts or numbered or len(set(names)) < len(names))):
        return []
    cells, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above if above in groups else "" if above else group
        cells.append(f"{group} {below}".strip() if below in names else below or above)
    return cells


def _footnotes(rows: list[Row]) -> int:
    """How many of the last rows are a note. A lone name right under the jobs is not: that is a file cut off."""
    common = usual(row.numbers for row in rows[:200])
    for count in range(1, min(len(rows), 20)):
        row, gap = rows[-count], rows[-count].number > rows[-count - 1].number + 1
        first, numbers = row.filled[0], row.numbers
        if is_number(first) or numbers > 1 or 2 * numbers >= common:
            return 0
        spaced = all(b.number > a.number + 1 for a, b in pairwise(rows[:4]))
        worded = re.match(r"[*(]|[^\d]*:( |$)|(notes?|source|generated|exported|printed|page|end|eof)\b", first, re.I)
        if worded or (gap and not spaced and not numbers):
            return count
    return 0


def _is_numbered_header(rows: list[Row], table: Table) -> bool:
    """Whether a first row that holds numbers is a header all the same, such as ",1,2,3"."""
    pairs = [pair for pair in zip_longest(rows[0].cells, rows[1].cells, fillvalue="") if any(pair)]
    (corner, under), rest = pairs[0], [cell for cell, _ in pairs[1:]]
    words = [cell for cell, below in pairs if cell and not is_number(cell) and is_number(below)]
    if len(words) >= 2 and 2 * len(words) >= len(pairs):
        return True
    if not corner and under and not is_number(under):
        return True
    if is_number(corner):
        counts = len(pairs) >= 3 and corner in ("0", "1") and is_run([corner, *rest]) and not table.size
        if counts and len(pairs) >= 6:
            table.notes.append("the first row numbers the columns (pass --no-header if it is a job)")
        certain = len(pairs) >= 6
    else:
        counts = len(rest) >= 2 and is_run(rest) and headings.stem(corner) != headings.stem(under)
        certain = not corner or is_number(under) or len(rest) >= 5
    if counts and not certain:
        cause = "this may number the columns, or hold the times of a job"
        raise InputError(f"{table.source}, row {rows[0].number}: {cause}; pass --header or --no-header")
    return counts


def _check_lengths(header: list[str], rows: list[Row], grid: Grid) -> None:
    """Refuse a row with cells missing or to spare, since its times would land on the wrong machines."""
    sample = [row for row in rows[:200] if row.numbers] or rows
    length = usual(len(row.cells) for row in sample)
    needed = usual(max((i for i, cell in enumerate(row.cells, 1) if is_number(cell)), default=0) for row in sample)
    short = header and header[0] and len(header) == length - 1 == needed - 1 and not headings.is_corner(header[0])
    if short and not any(is_number(row.cells[0]) for row in sample):
        header.insert(0, "")  # R leaves out the heading of the row names
    # A table may have a damaged row or a few. Many, or rows of words among the numbers, are another layout.
    blanks = grid.separator == " "
    odd = [row for row in rows if (len(row.cells) != length and blanks) or not needed <= len(row.cells) <= length]
    odd = [row for row in odd if not headings.is_summary(row.filled[0])]
    worded = any(not row.numbers for row in odd if row is not rows[-1])
    if odd and (blanks or not header) and (worded or len(odd) > max(1, len(rows) / 5) or len(rows) + bool(header) < 3):
        raise unknown_layout(grid.source, f"its rows differ in length, unlike a table's (see row {odd[0].number})")
    if header and blanks and len(header) != length:
        cause = f"the header has {counted(len(header), 'word')} and the rows below it have {length} cells"
        raise InputError(
            f"{grid.source}: {cause}; put names with blanks in quotes, or pass --no-header if it is a title"
        )
    most = len(header) or length
    for row in rows:
        count = len(row.cells)
        if count == most or (count < needed and headings.is_summary(row.filled[0])):
            continue
        if count < needed or (blanks and count < most):
            mend = "the file is cut off" if row is rows[-1] else "a time is missing"
            cause = f"{counted(count, 'cell')}, but the others have {length}; {mend}"
            raise InputError(f"{grid.source}, row {row.number}: {cause}, so complete the row")
        if count > most and (any(row.cells[most:]) or (count > length and any(map(is_number, row.cells[needed:])))):
            cause = f"{count} cells, but the {'header has' if header else 'others have'} {most}"
            mend = "remove the extra cell, or put quotes round a name or number that holds the separator"
            raise InputError(f"{grid.source}, row {row.number}: {cause}; {mend}")
