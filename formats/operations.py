"""Tables with one row per operation: a job, a machine and a time."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from ..framework.errors import InputError
from . import headings, limits
from .amounts import ZERO
from .cells import is_number, ordinal
from .columns import fill_down, having
from .details import one_row_each
from .factories import restrict
from .grid import Column, Table
from .instance import TITLES, Instance, tidy
from .job_data import job_data, set_aside
from .options import Options, quoted
from .steps import number_of, refuse_choices, refuse_routes, route_of, step_column
from .vocabulary import words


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
    stages = having(table, "stage")
    machine = _one(table, having(table, "machine") or [c for c in stages if not _is_numeric(c)] or stages, "machine")
    unknown = [column for column in having(table, None) if any(map(is_number, column.cells))]
    time = _one(table, having(table, "time") or (unknown if len(unknown) == 1 else []), "time")
    job = max(having(table, "job"), key=lambda c: (len(set(c.cells)) < len(c.cells), len(set(c.cells))), default=None)
    job = _one(table, [job] if job else [c for c in having(table, None) if c is not time][:1], "job")
    factory = next(iter(having(table, "factory")), None)
    for column in having(table, "doubtful"):
        if any(map(is_number, column.cells)) and not {"start", "end"} & set(words(column.heading)):
            mend = f"add it to the times, or pass --ignore {column.option}"
            raise InputError(f"{table.source}, {table.name(column)}: this may change the schedule; {mend}")
    for column in filter(None, (job, factory)):
        fill_down(table, column)
    jobs, rows = _numbered(table, job)
    machines, columns = _numbered(table, machine)
    factories, layers = _numbered(table, factory) if factory else ([""], np.zeros_like(rows))
    runs = (layers * len(jobs) + rows).tolist()  # of one job through one factory
    step = step_column(table, [c for c in (*stages, *unknown) if c not in (machine, time, job)], runs)
    if not options.machines:
        refuse_choices(table, [step] if step else [c for c in stages if c is not machine], machine, runs)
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
        mend = "keep one row with the whole time, since a route that returns to a machine is that of a job shop"
        raise InputError(f"{table.where(machine, again)}: {cause}; {mend}")
    times = np.full(shape, np.nan)
    times.flat[places] = found[:, 0]
    allowed = ~np.isnan(times).all(axis=2)
    missing = np.argwhere(np.isnan(times) & allowed[:, :, None])
    if len(missing) and not (options.empty or options.dated):
        if not options.machines and (step or None in map(number_of, machines)):
            refuse_routes(table, machine, step, runs)
        layer, row, gap = missing[0]
        cause = f"job {quoted(jobs[row])} has no operation on {quoted(machines[gap])}"
        mend = f"add the missing row, or pass --empty zero if there is no work to do ({ZERO})"
        own = [name for name, time in zip(machines, times[layer, row], strict=True) if not np.isnan(time)]
        for near in get_close_matches(machines[gap], own, n=1, cutoff=0.7):
            if headings.stem(near) != headings.stem(machines[gap]):
                mend = f"if {quoted(near)} is that machine, spell both alike; else {mend}"
        raise InputError(f"{table.where(job, jobs[row])}: {cause}; {mend}")
    if len(missing) and options.dated:
        table.notes.append("an order skips each station for which it has no row")
    elif len(missing):
        table.notes.append(f"a missing operation is a time of 0, and {ZERO}")

    route = route_of(table, machine, step, machines, runs, columns.tolist(), options)
    times = np.nan_to_num(times[:, :, route])
    instance = Instance("", tidy(times if len(factories) > 1 else times[0]), job_names=jobs, unit=unit)
    instance.machine_names = [machines[index] for index in route]
    instance.data = {key: _per_job(table, key, data[key], rows, jobs) for key in TITLES if key in data}
    if len(factories) > 1:
        instance.factories = len(factories)
        table.notes += restrict(instance, factories, allowed.T.copy())
    set_aside(table, [job, machine, time, step, factory if len(factories) > 1 else None])
    instance.orders = one_row_each(table, [job, machine, time, step, factory], rows.tolist())
    instance.set_aside, instance.notes = table.set_aside, table.notes
    return instance


def _is_numeric(column: Column) -> bool:
    return all(is_number(cell) and ordinal(cell) is not None for cell in set(column.cells))


def _one(table: Table, columns: Sequence[Column], role: str) -> Column:
    if len(columns) == 1:
        return columns[0]
    if role == "machine" and len({len(set(c.cells)) for c in columns} | _pairings(columns)) == 1 and columns:
        return min(columns, key=_is_numeric)  # an id and a name of the same thing
    cause = f"{' and '.join(map(table.name, columns))} may each" if columns else "no column is known to"
    raise InputError(f"{table.source} has one row per operation, but {cause} hold the {role}; pass --{role}-column")


def _pairings(columns: Sequence[Column]) -> set[int]:
    return {len(set(zip(*(column.cells for column in columns), strict=True)))}


def _numbered(table: Table, column: Column) -> tuple[list[str], np.ndarray]:
    """The distinct names as they first appear, and each row's index among them."""
    names = {name: index for index, name in enumerate(dict.fromkeys(column.cells))}
    if "" in names:
        raise InputError(f"{table.where(column, '')}: the cell is empty; enter a name")
    spellings: dict[tuple[str, ...], str] = {}
    for name in names:
        if column.role != "job" and (other := spellings.setdefault(_spelling(name), name)) != name:
            raise InputError(f"{table.where(column, name)}: {quoted(name)} is also spelt {quoted(other)}; use one")
    return list(map(str, names)), np.fromiter(map(names.__getitem__, column.cells), np.int64, len(column.cells))


def _spelling(name: str) -> tuple[str, ...]:
    """What is left of a name without letter case, accents, blanks and full stops."""
    return "".join(word if not word.isdecimal() else f"{word} " for word in words(name)), *re.findall(r"[+#*']", name)


def _per_job(table: Table, role: str, found: np.ndarray, rows: np.ndarray, jobs: list[str]) -> np.ndarray:
    first = found[np.unique(rows, return_index=True)[1]]
    if len(differing := np.flatnonzero(first[rows] != found)):
        column, index = having(table, role)[0], int(differing[0])
        cause = f"job {quoted(jobs[rows[index]])} has several {TITLES[role]}"
        raise InputError(f"{table.where(column, index)}: {cause}; repeat one in each row, or pass --ignore {role}")
    return tidy(first)
