"""The route in a table with one row per operation. A run is the way of one job through one factory."""

import re
from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from ..framework.errors import InputError
from . import headings
from .cells import ordinal
from .columns import listed
from .grid import Column, Table
from .options import Options, quoted
from .refusals import flexible_job_shop, hybrid, job_shop
from .routes import differing

_ONE_ROUTE = "if the jobs do share a route, give it with --machines A,B,..."


def step_column(table: Table, candidates: Sequence[Column], runs: list[int]) -> Column | None:
    """The column that numbers each job's steps: by its heading, or because each job has the same numbers in it."""
    for column in candidates:
        numbers = {cell: ordinal(cell) for cell in dict.fromkeys(column.cells)}
        unread = [cell for cell, number in numbers.items() if number is None]
        prefixes = {headings.stem(cell).partition("#")[0].strip() for cell in numbers.keys() - unread}
        if 2 * len(unread) > len(numbers) or len(prefixes - {""}) > 1:
            continue  # names of operations
        own = _by_run(runs, column.cells)
        if all(len(set(cells)) == 1 for cells in own):
            continue  # a position of the job, and not of its steps
        if column.role == "stage" and unread:
            cause = f"{quoted(unread[0])} is not the number of a step" if unread[0] else "the cell is empty"
            raise InputError(f"{table.where(column, unread[0])}: {cause}; enter one, or pass --ignore {column.option}")
        if column.role == "stage":
            return column
        even = len({b - a for a, b in pairwise(sorted(number or 0 for number in numbers.values()))}) == 1
        if even and not unread and len(own) > 1 and all(sorted(cells) == sorted(numbers) for cells in own):
            table.notes.append(f"{table.name(column)} is taken for the steps (else pass --ignore {column.option})")
            return column
    return None


def _by_run(runs: list[int], cells: Sequence[str]) -> list[list[str]]:
    grouped: dict[int, list[str]] = defaultdict(list)
    for run, cell in zip(runs, cells, strict=True):
        grouped[run].append(cell)
    return list(grouped.values())


def refuse_choices(table: Table, stages: Sequence[Column], machine: Column, runs: list[int]) -> None:
    """Refuse stages that have several machines."""
    for name in dict.fromkeys(machine.cells):
        options = re.split(r"[,;/|]| or ", name)
        if len(options) > 1 and None not in map(number_of, map(str.strip, options)):
            raise hybrid(table.where(machine, name), f"{quoted(name)} is a choice of machines", "else rename it")
    for stage in stages:
        if len(set(zip(runs, stage.cells, strict=True))) == len(set(runs)):
            continue  # it describes the job, and not its steps
        own: dict[str, list[str]] = defaultdict(list)
        for name, used in dict.fromkeys(zip(stage.cells, machine.cells, strict=True)):
            own[name] += [used] * bool(name)
        crowded = next((name for name, used in own.items() if len(used) > 1), None)
        if crowded is None:
            continue
        visits = set(zip(runs, stage.cells, machine.cells, strict=True))
        choices = len(visits) > len({visit[:2] for visit in visits})
        separate = sum(map(len, own.values())) == len(set(machine.cells))
        first, second = map(quoted, own[crowded][:2])
        evidence = f"{quoted(crowded)} has the machines {first} and {second}"
        where = f"{table.source}, {table.name(stage)}"
        if separate or (choices and len({frozenset(used) for used in own.values()}) == 1):
            in_turn = f"if each job passes both in turn, pass --ignore {stage.option}"
            raise hybrid(where, evidence, in_turn if choices else "if they are one machine, spell them alike")
        if choices and ordinal(crowded) is not None:
            raise flexible_job_shop(where, evidence)


def refuse_routes(table: Table, machine: Column, step: Column | None, runs: list[int]) -> None:
    """Refuse jobs that take two machines in opposite orders."""
    order = sorted(range(len(runs)), key=_steps(step, runs).__getitem__)
    if routes := differing(_by_run([runs[row] for row in order], [machine.cells[row] for row in order])):
        raise job_shop(f"{table.source}, {table.name(machine)}", str(routes), _ONE_ROUTE)


def _steps(step: Column | None, runs: list[int]) -> Sequence[float]:
    if step is None:
        return range(len(runs))
    numbers = {cell: ordinal(cell) or 0 for cell in set(step.cells)}
    return [numbers[cell] for cell in step.cells]


def number_of(machine: str) -> int | None:
    whole = machine.removesuffix(".0")
    return int(whole) if whole.isdecimal() and len(whole) < 20 else headings.machine_number(machine)


def route_of(
    table: Table,
    machine: Column,
    step: Column | None,
    names: list[str],
    runs: list[int],
    machines: list[int],
    options: Options,
) -> list[int]:
    """The order of the machines: as stated, by step, by their numbers, or as each job lists them."""
    if options.machines:
        stated = [str(item).casefold() for item in listed(options.machines, names)]
        known = [name.casefold() for name in names]
        if sorted(stated) != sorted(known):
            raise InputError(f"{table.source}: --machines must list each of these once: {', '.join(names[:30])}")
        return [known.index(name) for name in stated]
    visits = sorted(zip(runs, _steps(step, runs), machines, strict=True))
    follows = {(a[2], b[2]) for a, b in pairwise(visits) if a[0] == b[0] and a[1] < b[1]}
    listing = _only_order(len(names), follows)
    numbers = list(map(number_of, names))
    if not step and None not in numbers and len(set(numbers)) == len(names):
        counted = sorted(range(len(names)), key=lambda index: numbers[index] or 0)
        grouped = sum(1 for _ in groupby(runs)) == len(set(runs))
        agrees = all((numbers[a] or 0) < (numbers[b] or 0) for a, b in follows)
        alphabetical = listing is not None and [names[index] for index in listing] == sorted(names)
        # The numbers of stages are an order. Those of machines are not, where each job lists a route of its own.
        if machine.role == "stage" or agrees or alphabetical or (listing is None and not grouped):
            if not agrees:
                table.notes.append("the route follows the machines' numbers, and not the order of the rows")
            return counted
    if listing is None:
        refuse_routes(table, machine, step, runs)
        cause = "the jobs do not settle one order of the machines, as a flowshop's route must"
        raise InputError(f"{table.source}, {table.name(machine)}: {cause}; {_ONE_ROUTE}")
    if not step and len(names) > 3 and [names[index] for index in listing] == sorted(names):
        table.notes.append("the route is the order of the rows, which is alphabetical (else pass --machines)")
    return listing


def _only_order(count: int, follows: set[tuple[int, int]]) -> list[int] | None:
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
    for before, after in follows:
        sorter.add(after, before)
    try:
        order = list(sorter.static_order())
    except CycleError:
        return None
    return order if follows.issuperset(pairwise(order)) else None
