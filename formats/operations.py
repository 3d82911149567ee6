"""Tables with one row per operation: a job, a machine and a time."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

import numpy as np

from ..framework.errors import InputError
from . import headings, limits
from .cells import is_number
from .columns import assign, having, listed
from .grid import Column, Table
from .instance import TITLES, Instance, tidy
from .job_data import job_data, set_aside
from .options import Options, quoted


def holds_operations(table: Table, options: Options) -> bool:
    if options.machine_column is not None or options.time_column is not None:
        return True
    roles = [headings.role(column.heading) for column in table.columns]
    named = "job" in roles or options.job_column is not None
    steps = [column for column, role in zip(table.columns, roles, strict=True) if role in ("machine", "stage")]
    if not (named and steps) or "numbered" in roles:
        return False
    jobs = next((column.cells for column, role in zip(table.columns, roles, strict=True) if role == "job"), ())
    return "time" in roles or len(set(jobs)) < len(jobs)


def read_operations(table: Table, options: Options) -> Instance:
    options.refuse(["jobs_in"] if options.jobs_in == "columns" else [], table.source, "each row is an operation")
    assign(table, options)
    stages = having(table, "stage")
    machine = _one(table, having(table, "machine") or [c for c in stages if not _is_numeric(c)] or stages, "machine")
    step = next((column for column in stages if column is not machine and _is_numeric(column)), None)
    unknown = [column for column in having(table, None) if any(map(is_number, column.cells))]
    time = _one(table, having(table, "time") or (unknown if len(unknown) == 1 else []), "time")
    job = max(having(table, "job"), key=lambda c: (len(set(c.cells)) < len(c.cells), len(set(c.cells))), default=None)
    job = _one(table, [job] if job else [c for c in having(table, None) if c is not time][:1], "job")
    factory = next(iter(having(table, "factory")), None)
    for column in having(table, "doubtful"):
        if any(map(is_number, column.cells)) and not {"start", "end"} & set(headings.words(column.heading)):
            mend = f"add it to the times, or pass --ignore {column.option}"
            raise InputError(f"{table.source}, {table.name(column)}: this may change the schedule; {mend}")
    _fill_down(table, job)
    jobs, rows = _numbered(table, job)
    machines, columns = _numbered(table, machine)
    factories, layers = _numbered(table, factory) if factory else ([""], np.zeros_like(rows))
    limits.check_size(table.source, len(jobs), len(machines), len(factories))
    if len(factories) * len(jobs) * len(machines) > limits.TIMES:
        raise InputError(f"{table.source}: the table is past the limit of {limits.TIMES:,} times; split it")
    found, data, unit = job_data(table, [time], options)

    shape = len(factories), len(jobs), len(machines)
    places = np.ravel_multi_index((layers, rows, columns), shape)
    order = np.argsort(places, kind="stable")
    if len(repeats := np.flatnonzero(np.diff(places[order]) == 0)):
        first, again = int(order[repeats[0]]), int(order[repeats[0] + 1])
        cause = f"job {quoted(job.cells[again])} is on {quoted(machine.cells[again])} again, as in {table.line(first)}"
        raise InputError(f"{table.where(machine, again)}: {cause}; keep one row, with the whole time")
    times = np.full(shape, np.nan)
    times.flat[places] = found[:, 0]
    allowed = ~np.isnan(times).all(axis=2)
    if not options.empty and len(missing := np.argwhere(np.isnan(times) & allowed[:, :, None])):
        _, row, gap = missing[0]
        cause = f"job {quoted(jobs[row])} has no operation on {quoted(machines[gap])}"
        mend = "add the missing row, or pass --empty zero if the job skips this machine"
        raise InputError(f"{table.where(job, jobs[row])}: {cause}; {mend}")

    route = _route(table, machine, step, machines, (layers * len(jobs) + rows).tolist(), columns.tolist(), options)
    times = np.nan_to_num(times[:, :, route])
    instance = Instance("", tidy(times if len(factories) > 1 else times[0]), job_names=jobs, unit=unit)
    instance.machine_names = [machines[index] for index in route]
    instance.data = {key: _per_job(table, key, data[key], rows, jobs) for key in TITLES if key in data}
    if len(factories) > 1:
        instance.factories = len(factories)
        table.notes.append(f"the factories are, in order, {', '.join(factories[:10])}")
        if not allowed.all():
            instance.data["allowed"] = allowed.T.copy()
    set_aside(table, [job, machine, time, step, factory if len(factories) > 1 else None])
    return instance


def _is_numeric(column: Column) -> bool:
    return all(cell.isdecimal() and len(cell) < 20 for cell in set(column.cells))


def _one(table: Table, columns: Sequence[Column], role: str) -> Column:
    if len(columns) == 1:
        return columns[0]
    if role == "machine" and len({len(set(c.cells)) for c in columns} | _pairings(columns)) == 1 and columns:
        return min(columns, key=_is_numeric)  # an id and a name of the same thing
    cause = f"{' and '.join(map(table.name, columns))} may each" if columns else "no column is known to"
    raise InputError(f"{table.source} has one row per operation, but {cause} hold the {role}; pass --{role}-column")


def _pairings(columns: Sequence[Column]) -> set[int]:
    return {len(set(zip(*(column.cells for column in columns), strict=True)))}


def _fill_down(table: Table, column: Column) -> None:
    """A job's name often stands only in its first row, or in a merged cell."""
    if column.cells[0] and not all(column.cells):
        name = ""
        column.cells = [name := cell or name for cell in column.cells]
        table.notes.append("a row without a job belongs to the job above it")


def _numbered(table: Table, column: Column) -> tuple[list[str], np.ndarray]:
    """The distinct names as they first appear, and each row's index among them."""
    names = {name: index for index, name in enumerate(dict.fromkeys(column.cells))}
    if "" in names:
        raise InputError(f"{table.where(column, '')}: the cell is empty; enter a name")
    spellings: dict[str, str] = {}
    for name in names:
        if column.role != "job" and (other := spellings.setdefault(name.casefold(), name)) != name:
            raise InputError(f"{table.where(column, name)}: {quoted(name)} is also spelt {quoted(other)}; use one")
    return list(map(str, names)), np.fromiter(map(names.__getitem__, column.cells), np.int64, len(column.cells))


def _route(
    table: Table,
    machine: Column,
    step: Column | None,
    names: list[str],
    jobs: list[int],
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
    steps = list(map(int, step.cells)) if step else range(len(jobs))
    visits = sorted(zip(jobs, steps, machines, strict=True))
    follows = {(a[2], b[2]) for a, b in pairwise(visits) if a[0] == b[0] and a[1] < b[1]}
    listing = _only_order(len(names), follows)
    numbers = [int(name) if name.isdecimal() and len(name) < 20 else headings.machine_number(name) for name in names]
    if not step and None not in numbers and len(set(numbers)) == len(names):
        counted = sorted(range(len(names)), key=lambda index: numbers[index] or 0)
        grouped = sum(1 for _ in groupby(jobs)) == len(set(jobs))
        agrees = all((numbers[a] or 0) < (numbers[b] or 0) for a, b in follows)
        alphabetical = listing is not None and [names[index] for index in listing] == sorted(names)
        # The numbers of stages are an order. Those of machines are not, where each job lists a route of its own.
        if machine.role == "stage" or agrees or alphabetical or (listing is None and not grouped):
            return counted
    if listing is None:
        cause = "the jobs do not all list the machines in one order, as a flowshop's must"
        mend = "if they share a route, give it with --machines A,B,..."
        raise InputError(f"{table.source}, {table.name(machine)}: {cause}; {mend}")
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


def _per_job(table: Table, role: str, found: np.ndarray, rows: np.ndarray, jobs: list[str]) -> np.ndarray:
    first = found[np.unique(rows, return_index=True)[1]]
    if len(differing := np.flatnonzero(first[rows] != found)):
        column, index = having(table, role)[0], int(differing[0])
        cause = f"job {quoted(jobs[rows[index]])} has several {TITLES[role]}"
        raise InputError(f"{table.where(column, index)}: {cause}; repeat one in each row, or pass --ignore {role}")
    return tidy(first)
