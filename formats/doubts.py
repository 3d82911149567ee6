"""What the cells themselves say against taking a column for a machine, or a row for a job."""

from itertools import pairwise

import numpy as np

from ..framework.errors import InputError
from . import headings
from .cells import is_number
from .columns import doubt, having
from .grid import Column, Table
from .options import quoted
from .routes import is_permutation, steps
from .vocabulary import senses


def refuse_pairs(table: Table) -> None:
    """Refuse numbers of machines, the same for each job, beside or below the times."""
    if table.size or len(table.lines) <= 2:
        return
    columns = [column for column in table.columns if is_number(column.cells[0])]
    half = len(table.lines) // 2
    for rows in (slice(half), slice(half, None)) if half > 2 and len(columns) > 2 else ():
        routes = set(zip(*(column.cells[rows][:50] for column in columns), strict=True))
        if len(routes) == 1 and is_permutation(list(routes.pop())) and len(set(columns[0].cells)) > 2:
            raise InputError(f"{table.source}: half of the rows seem to number the machines; keep only the times")
    numbers = columns[len(columns) % 2 :: 2]
    if len(numbers) < 2 or any(headings.is_trade(column.heading) for column in numbers):
        return
    if is_permutation([column.cells[0] for column in numbers]) and all(
        len(set(column.cells)) == 1 for column in numbers
    ):
        if all(headings.role(column.heading) == "machine" for column in numbers):
            return
        mend = "list the columns of times with --machines"
        if not table.headed:
            mend = f'put the line "{len(table.lines)} {len(numbers)}" first, or {mend}'
        raise InputError(f"{table.source}: each second column seems to hold machine numbers; {mend}")


def refuse_strays(table: Table, machines: list[Column], times: np.ndarray) -> None:
    """Refuse numbers that look like ids or dates under a heading that says nothing."""
    typical = np.median(times, axis=0)
    for index, column in enumerate(machines):
        if column.role == "stray":
            raise doubt(table, column, "the others are numbered and it is not")
        if column.role is None and len(machines) > 2 and len(times) >= 4 and not headings.is_trade(column.heading):
            others = np.delete(typical, index).max()
            if typical[index] > 5 * others > 0 and 2 * len(set(column.cells)) > len(times) and not column.unit:
                raise doubt(table, column, "its numbers dwarf those of the others")
    if len(machines) + len(having(table, "job")) in (3, 4) and len(times) >= 4:
        first, second = (column.cells for column in table.columns[:2])
        counts = len(set(first)), len(set(second))
        grid = min(counts) > 1 and counts[0] * counts[1] == len(set(zip(first, second, strict=True))) == len(times)
        if grid and table.columns[1].role is None and all(map(is_number, second)):
            mend = "pass --job-column, --machine-column and --time-column, or else --machines"
            raise InputError(f"{table.source} may have one row per operation, as two columns pair up fully; {mend}")


def weigh_unknown(table: Table, machines: list[Column], times: np.ndarray) -> None:
    """Hold each column under an unknown heading against the others. Refuse one that is unlike them, or else note it."""
    unknown = [c for c in machines if c.role is None and c.heading and not c.unit and not headings.is_trade(c.heading)]
    if len(machines) < 3:
        return
    fractions, fifths = times % 1 != 0, times % 5 == 0
    for column in unknown[:50]:
        at = machines.index(column)
        own, others = times[:, at], np.arange(len(machines)) != at
        if len(times) >= 3 and own.max() <= 1 and fractions[:, at].any() and np.median(times[:, others]) >= 5:
            raise doubt(table, column, "its numbers look like shares of 1")
        if at == 0 and len(set(own)) >= 4:  # quantities stand before the times
            rounder = fifths[:, at].all() and fifths[:, others].mean() < 0.4
            if rounder or (not fractions[:, at].any() and fractions[:, others].mean(axis=0).min() >= 0.5):
                raise doubt(table, column, "its numbers are round like quantities, and those of the others are not")
    if 2 * len(unknown) <= len(machines):
        table.notes += [f"{quoted(c.heading)} is taken for a machine (else pass --ignore {c.option})" for c in unknown]


def refuse_machine_data(table: Table, names: Column | None) -> None:
    """Refuse a row of setups or speeds among the jobs."""
    for index in table.ends:
        label = names.cells[index] if names else ""
        meant = set(senses(headings.without_unit(label))) - {"time", "machine", "filler", "per", *headings.SECONDS}
        if meant in ({"setup"}, {"rate"}):
            cause = f"{quoted(label)} seems to be data of the machines, which would change the times"
            mend = "work it into the times and delete it, or rename it if it is a job"
            raise InputError(f"{table.source}, {table.line(index)}: {cause}; {mend}")


def note_blocks(table: Table) -> None:
    """Say so if empty lines part unnamed jobs into equal blocks, which might as well belong to factories."""
    starts = [index for index, (a, b) in enumerate(pairwise(table.lines), 1) if b > a + 1]
    lengths = {b - a for a, b in pairwise([0, *starts, len(table.lines)])}
    if starts and len(lengths) == 1 and lengths != {1}:
        mend = 'for times per factory, put "Factory 1", "Factory 2" and so on above them'
        table.notes.append(f"the {len(starts) + 1} blocks are taken for one list of jobs ({mend})")


def refuse_other_route(table: Table, machines: list[Column]) -> None:
    """Refuse a column of routes that takes the machines in another order than their columns stand in."""
    places = {str(headings.machine_number(c.heading) or at + 1): at for at, c in enumerate(machines)}
    places |= {headings.without_unit(column.heading).casefold(): at for at, column in enumerate(machines)}
    for column in having(table, "route"):
        for cell in list(dict.fromkeys(column.cells))[:1000]:
            order = [places[name] for name in steps(cell.casefold()) if name in places]
            if order != sorted(order):
                cause = f"the route {quoted(cell)} is not the order of the columns"
                raise InputError(f"{table.where(column, cell)}: {cause}; give the route with --machines")
