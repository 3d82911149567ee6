"""The route in a table with one row per operation. A run is the way of one job through one factory."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

import numpy as np

from ..framework.errors import InputError
from . import headings
from .cells import ordinal
from .columns import listed
from .grid import Column, Table
from .options import Options, quoted
from .refusals import flexible_job_shop, hybrid, unequal_machines
from .routes import differing

_ONE_ROUTE = "if the jobs do share a route, give it with --machines A,B,..., and else pass --problem job-shop"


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


def stages_of(
    table: Table, stages: Sequence[Column], machine: Column, time: Column, runs: list[int], options: Options
) -> tuple[Column, dict[str, int]]:
    """The column that names the stages, and how many machines each has if any has several.

    Where an operation has a row for each of its machines, only the first stays in the table.
    """
    lists = {name: [part.strip() for part in re.split(r"[,;/|]| or ", name)] for name in dict.fromkeys(machine.cells)}
    if choice := next((name for name, own in lists.items() if len(own) > 1 and None not in map(number_of, own)), ""):
        if sum(map(len, lists.values())) > len({part for own in lists.values() for part in own}):
            raise flexible_job_shop(table.where(machine, choice), f"{quoted(choice)} is one of several choices")
        return machine, {name: len(own) for name, own in lists.items()}
    for stage in stages:
        steps = list(zip(runs, stage.cells, strict=True))
        if len(set(steps)) == len(set(runs)):
            continue  # it describes the job, and not its steps
        own: dict[str, list[str]] = defaultdict(list)
        for name, used in dict.fromkeys(zip(stage.cells, machine.cells, strict=True)):
            own[name] += [used] * bool(name)
        crowded = next((name for name, used in own.items() if len(used) > 1), None)
        if crowded is None:
            continue
        choices = len(set(zip(steps, machine.cells, strict=True))) > len(set(steps))
        separate = sum(map(len, own.values())) == len(set(machine.cells))
        first, second = map(quoted, own[crowded][:2])
        evidence = f"{quoted(crowded)} has the machines {first} and {second}"
        where = f"{table.source}, {table.name(stage)}"
        if choices and (separate or len({frozenset(used) for used in own.values()}) == 1):
            is_whole = all(count == len(own[name]) for (_, name), count in Counter(steps).items())
            if not is_whole or len(set(zip(steps, time.cells, strict=True))) > len(set(steps)):
                raise unequal_machines(where, evidence, f"if a job passes both in turn, pass --ignore {stage.option}")
        elif choices and ordinal(crowded) is not None:
            raise flexible_job_shop(where, evidence)
        elif not separate or options.problem == "job-shop":
            continue
        elif options.problem != "hybrid":
            mend = "pass --problem hybrid if a job may take either, or --problem job-shop if it must keep its own"
            raise hybrid(where, evidence, f"{mend}; if they are one machine, spell them alike")
        firsts = {step: row for row, step in reversed(list(enumerate(steps)))}
        table.drop(set(range(len(steps))) - set(firsts.values()))
        machine.role = "used"
        return stage, {name: len(used) for name, used in own.items()}
    return machine, {}


def in_order(step: Column | None, runs: list[int]) -> list[int]:
    """The rows by their steps."""
    return sorted(range(len(runs)), key=_steps(step, runs).__getitem__)


def has_own_routes(machine: Column, step: Column | None, runs: list[int]) -> bool:
    """Whether two jobs take two machines in opposite orders, or a job's steps bring it back to a machine."""
    is_numbered = step is None and None not in map(number_of, set(machine.cells))
    if is_numbered and (machine.role == "stage" or not _is_grouped(runs)):
        return False  # the numbers give the route
    order = in_order(step, runs)
    if step and len(set(zip(runs, step.cells, strict=True))) > len(set(zip(runs, machine.cells, strict=True))):
        return True
    return differing(_by_run([runs[row] for row in order], [machine.cells[row] for row in order])) is not None


def _is_grouped(runs: list[int]) -> bool:
    return sum(1 for _ in groupby(runs)) == len(set(runs))


def _steps(step: Column | None, runs: list[int]) -> Sequence[float]:
    if step is None:
        return range(len(runs))
    numbers = {cell: ordinal(cell) or 0 for cell in set(step.cells)}
    return [numbers[cell] for cell in step.cells]


def number_of(machine: str) -> int | None:
    whole = machine.removesuffix(".0")
    return int(whole) if whole.isdecimal() and len(whole) < 20 else headings.machine_number(machine)


def in_number_order(names: list[str], routes: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The machines of a job shop sorted by their numbers, if each has one, and the routes to match."""
    numbers = list(map(number_of, names))
    order = np.arange(len(names)) if None in numbers else np.argsort(np.array(numbers, float), kind="stable")
    return [names[at] for at in order], np.append(np.argsort(order), -1)[routes]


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
        agrees = all((numbers[a] or 0) < (numbers[b] or 0) for a, b in follows)
        alphabetical = listing is not None and [names[index] for index in listing] == sorted(names)
        # The numbers of stages are an order. Those of machines are not, where each job lists a route of its own.
        if machine.role == "stage" or agrees or alphabetical or (listing is None and not _is_grouped(runs)):
            if not agrees:
                table.notes.append("the route follows the machines' numbers, and not the order of the rows")
            return counted
    if listing is None:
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
