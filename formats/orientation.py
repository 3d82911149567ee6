"""Which way the jobs of a table run."""

from dataclasses import replace

from ..framework.errors import InputError
from . import headings
from .cells import is_number, is_run
from .grid import Column, Table
from .instance import counted
from .options import Options, quoted


def oriented(table: Table, options: Options) -> Table:
    """The table with a row for each job."""
    first = table.columns[0]
    texts = sum(bool(cell) and not is_number(cell) for cell in first.cells)
    labelled = 2 * texts > len(first.cells) or (
        table.headed and (not first.heading or headings.is_corner(first.heading))
    )
    if not labelled and table.headed and len(first.cells) >= 3 and is_run(first.cells):
        labelled = headings.machine_evidence([column.heading for column in table.columns[1:]]) < 0
    if (options.jobs_in or _by_labels(table, labelled, options) or _by_shape(table, labelled, options)) == "rows":
        return table
    rest = table.columns[1:] if labelled else table.columns
    for column in [c for c in rest if c.heading and headings.role(c.heading) in ("other", "job", "machine")]:
        if not any(map(is_number, column.cells)):
            table.set_aside.append(quoted(column.heading))
            rest = [other for other in rest if other is not column]
    if not rest:
        raise InputError(f"{table.source} holds no processing times")
    columns = [
        Column(line, first.cells[index] if labelled else "", cells)
        for index, (line, cells) in enumerate(zip(table.lines, zip(*(c.cells for c in rest), strict=True), strict=True))
    ]
    if table.headed:
        columns.insert(0, Column(table.lines[0] - 1, "Job", [column.heading for column in rest]))
    return replace(table, columns=columns, lines=[column.position for column in rest], headed=labelled, across=True)


def _by_labels(table: Table, labelled: bool, options: Options) -> str | None:
    first = table.columns[0]
    top = [column.heading for column in table.columns[labelled:]]
    side = first.cells if labelled else []
    for named in (*(options.machines or ()), options.job_column, options.due_column):
        wanted = {str(named).casefold(), *map(str.strip, str(named).casefold().split(","))}
        above, beside = (any(label.casefold() in wanted for label in labels) for labels in (top, side))
        if isinstance(named, str) and above != beside and not named.replace(",", "").isdecimal():
            return "rows" if above else "columns"
    evidence = headings.machine_evidence(top) - headings.machine_evidence(side)
    if evidence:
        return "rows" if evidence > 0 else "columns"
    if not table.headed:
        return None
    corner = [part for part in first.heading.replace("\\", "/").split("/") if headings.is_corner(part)]
    numbered = len(top) > 1 and sum(map(is_number, top)) >= len(top) - 1 > 0
    if labelled and corner and (len(corner) > 1 or not numbered or any(map(is_number, side))):
        return "rows" if headings.role(corner[0]) == "job" else "columns"
    if labelled and corner:
        # "Job, 1, 2, 3" may head the jobs below it or those beside it. The shape can only confirm the former.
        if headings.role(corner[0]) == "job":
            return "rows" if len(side) > len(top) else None
        return "columns" if len(side) < len(top) else None
    if not labelled and not numbered:
        return "rows"
    if any(not any(map(is_number, column.cells)) and any(column.cells) for column in table.columns[1:]):
        return "rows"
    return None


def _by_shape(table: Table, labelled: bool, options: Options) -> str:
    rows, columns = len(table.lines), len(table.columns) - labelled
    mend = "pass --jobs-in rows or --jobs-in columns"
    if table.size:
        jobs, machines = table.size
        if rows == jobs != machines or (rows, columns) == (1, 1) or (rows == jobs and columns > machines):
            return "rows"
        if (rows, columns) == (machines, jobs) != (jobs, machines):
            if machines > jobs:
                table.notes.append("the size line is taken as jobs, machines (else pass --jobs-in rows)")
            return "columns"
        if rows != jobs and columns == jobs:
            return "columns"  # the size is checked once the totals are gone
        if rows != jobs or columns != machines:
            return "rows"
    elif rows > columns or (rows, columns) == (1, 1):
        if min(rows, columns) > 1:
            table.notes.append("the longer side is taken for the jobs (else pass --jobs-in columns)")
        return "rows"
    elif columns >= max(2 * rows, 10):
        table.notes.append("the longer side is taken for the jobs (else pass --jobs-in rows)")
        return "columns"
    if options.problem == "open-shop" and rows == columns:  # whose makespan in one factory is the same either way
        table.notes.append("the rows are taken for the jobs (else pass --jobs-in columns)")
        return "rows"
    shape = f"{counted(rows, 'row')} and {counted(columns, 'column')} of times"
    raise InputError(f"{table.source}: the orientation is ambiguous, as nothing tells the jobs among {shape}; {mend}")
