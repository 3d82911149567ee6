"""Files of bare numbers, whose size must account for each block of rows that follows it."""

from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise, product

import numpy as np

from ..framework.errors import InputError, unknown
from . import headings, limits
from .amounts import values
from .cells import is_number, is_run
from .columns import listed
from .grid import Column, Row, Table
from .instance import DATA, Instance, counted, tidy
from .options import COLUMN_OPTIONS, Options
from .parallel import are_counts
from .refusals import flexible_job_shop, unknown_layout

Shape = tuple[int, int]  # rows, and numbers in each


class Blocks:
    """The rows of numbers under a size, and the titles between them."""

    def __init__(self, rows: list[Row], table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.rows = [row for row in rows if is_number(row.filled[0])]
        self.titles = [" ".join(row.filled) for row in rows if not is_number(row.filled[0])]
        self.widths = [len(row.cells) - row.cells.count("") for row in self.rows]

    def cut(self, *shapes: Shape) -> list[list[Row]]:
        """The rows of each block, if the file is exactly these blocks."""
        if sum(rows for rows, _ in shapes) != len(self.rows):
            return []
        if self.widths != [width for rows, width in shapes for _ in range(rows)]:
            return []
        return [self.rows[a:b] for a, b in pairwise(accumulate((rows for rows, _ in shapes), initial=0))]

    def numbers(self, rows: Sequence[Row]) -> np.ndarray:
        cells = zip(*(row.filled for row in rows), strict=True)
        columns = [Column(position, "", column) for position, column in enumerate(cells, 1)]
        table = Table(self.table.source, columns, [row.number for row in rows], False, self.table.points)
        return tidy(values(table, columns, self.options)[0])


def read_blocks(rows: list[Row], table: Table, options: Options) -> Instance | None:
    """The instance, or None if the rows are one table, whole or damaged."""
    assert table.size is not None
    blocks, (jobs, machines) = Blocks(rows, table, options), table.size
    if 2 * len(blocks.rows) <= len(rows) or blocks.cut((jobs, machines)) or blocks.cut((machines, jobs)):
        return None
    for layout in _per_factory, _with_counts, _with_due_dates, _with_setups:
        if instance := layout(blocks, jobs, machines):
            options.refuse(COLUMN_OPTIONS, table.source, "the size line fixes the layout")
            for name in set(listed(options.ignore)) - set(DATA):
                raise unknown("data to ignore", name, DATA)
            table.set_aside += [counted(len(blocks.titles), "title")] * bool(blocks.titles)
            return instance
    runs = [(len(list(run)), width) for width, run in groupby(blocks.widths)]
    if len(runs) > 1 and {(jobs, machines), (machines, jobs)} & set(runs):
        size = f"{counted(jobs, 'job')} on {counted(machines, 'machine')}"
        raise unknown_layout(table.source, f"there are other rows of numbers besides the times of {size}")
    return None


def _per_factory(blocks: Blocks, jobs: int, machines: int) -> Instance | None:
    factories, across = blocks.table.factories or 1, blocks.options.jobs_in == "columns"
    if factories > 1 and not across and blocks.cut((factories * jobs, machines)):
        times = blocks.numbers(blocks.rows).reshape(factories, jobs, machines)
    elif factories > 1 and blocks.cut((factories * machines, jobs)):
        times = blocks.numbers(blocks.rows).reshape(factories, machines, jobs).transpose(0, 2, 1)
    else:
        return None
    if jobs == machines and not blocks.options.jobs_in:
        cause = "the orientation is ambiguous, as each factory's block is square"
        raise InputError(f"{blocks.table.source}: {cause}; pass --jobs-in rows or --jobs-in columns")
    blocks.table.notes.append("the rows are taken for one block of times for each factory")
    return Instance("", tidy(times), factories, layout="a block for each factory")


def _with_counts(blocks: Blocks, jobs: int, machines: int) -> Instance | None:
    """A line with the number of machines at each stage, as in PyJobShop's hybrid flowshops."""
    for shape, order in product([(jobs, machines), (machines, jobs)], [1, -1]):
        line, times = blocks.cut(*[(1, machines), shape][::order])[::order] or ([], [])
        if not line or not are_counts(line[0].filled):
            continue
        counts, found = blocks.numbers(line)[0], blocks.numbers(times)
        if shape == (jobs, machines) and np.array_equal(found.sum(axis=0), counts):
            return None  # a total
        across = shape != (jobs, machines) or (jobs == machines and blocks.options.jobs_in == "columns")
        if counts.max() == 1 and not across and blocks.options.problem != "hybrid":
            return Instance("", found, layout="one machine at each stage")
        if counts.max() <= 10 or counts.mean() < found.mean() / 2 or blocks.options.problem == "hybrid":
            if blocks.options.problem is None:
                blocks.table.notes.append(f"row {line[0].number} is taken for the number of machines at each stage")
            times_of_jobs = found.T.copy() if across else found
            return Instance("", times_of_jobs, data={"parallel": counts}, layout="parallel machines at each stage")
    return None


def _with_due_dates(blocks: Blocks, jobs: int, machines: int) -> Instance | None:
    """PyJobShop's tardiness instances: a line of due dates, then the times."""
    first = blocks.rows[0].filled
    operations = sum(map(int, first)) if len(first) == jobs and all(c.isdecimal() and len(c) < 4 for c in first) else 0
    if operations > jobs + 1 and blocks.cut((1, jobs), (operations, machines)):
        raise flexible_job_shop(blocks.table.source, "a line counts each job's operations, and each has a row")
    parts = blocks.cut((1, jobs), (jobs, machines))
    if not parts or is_run(first) or any(headings.role(title) not in ("due", "time") for title in blocks.titles):
        return None
    due, times = blocks.numbers(parts[0])[0], blocks.numbers(parts[1])
    if jobs == machines and due.mean() <= times.max():
        return None  # as well one job too many
    blocks.table.notes.append(f"row {parts[0][0].number} is taken for the due dates, as in PyJobShop's instances")
    return Instance("PyJobShop", times, data={"due": due})


def _with_setups(blocks: Blocks, jobs: int, machines: int) -> Instance | None:
    """PyJobShop's instances with setups: the times, then a matrix [previous job][next job] for each machine."""
    if not (parts := blocks.cut((jobs, machines), (machines * jobs, jobs))):
        return None
    if (count := jobs * jobs * machines) > limits.TIMES:
        raise InputError(f"{blocks.table.source}: {count:,} setup times is past the limit of {limits.TIMES:,}")
    setups = blocks.numbers(parts[1]).reshape(machines, jobs, jobs)
    blocks.table.notes.append("the rows after the times are taken for setups, as in PyJobShop's instances")
    return Instance("PyJobShop", blocks.numbers(parts[0]), data={"setups": setups})
