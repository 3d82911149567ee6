"""Tables with one row per operation: a job, a machine and a time."""

from collections import Counter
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
from .refusals import flexible_job_shop
from .spelling import refuse_respelt
from .steps import has_own_routes, in_number_order, in_order, route_of, stages_of, step_column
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
    runs = _runs(job, factory)
    step = step_column(table, [c for c in (*stages, *unknown) if c not in (machine, time, job)], runs)
    counts: dict[str, int] = {}
    if not options.machines:
        candidates = [step] if step else [c for c in stages if c is not machine]
        machine, counts = stages_of(table, candidates, machine, time, runs, options)
    rows = _Rows(table, job, machine, factory)
    found, data, unit = job_data(table, [time], options)
    is_asked = options.problem in ("job-shop", "open-shop")
    if not options.machines and (is_asked or has_own_routes(machine, step, rows.runs)):
        if counts:
            raise flexible_job_shop(table.source, "the jobs have routes of their own, and a choice of machines")
        instance = rows.by_step(found[:, 0], step)
    else:
        instance = rows.by_machine(found[:, 0], step, options)
    if counts:
        instance.data["parallel"] = np.array([counts[name] for name in instance.machine_labels])
    instance.job_names, instance.unit = rows.job_names, unit
    instance.data |= {key: _per_job(table, key, data[key], rows.jobs, rows.job_names) for key in TITLES if key in data}
    if len(rows.factory_names) > 1:
        instance.factories = len(rows.factory_names)
        table.notes += restrict(instance, rows.factory_names, rows.allowed.T.copy())
    else:
        instance.times = instance.times[0]
    set_aside(table, [job, machine, time, step, factory if instance.factories else None])
    instance.orders = one_row_each(table, [job, machine, time, step, factory], rows.jobs.tolist())
    instance.set_aside, instance.notes = table.set_aside, table.notes
    return instance


def _runs(job: Column, factory: Column | None) -> list[int]:
    """For each row, a number that it shares with the others of its job in its factory."""
    numbers: dict[object, int] = {}
    cells = zip(job.cells, factory.cells, strict=True) if factory else job.cells
    return [numbers.setdefault(cell, len(numbers)) for cell in cells]


class _Rows:
    """The job, the machine and the factory of each row, as indices into their names."""

    def __init__(self, table: Table, job: Column, machine: Column, factory: Column | None) -> None:
        self.table, self.job, self.machine, self.runs = table, job, machine, _runs(job, factory)
        self.job_names, self.jobs = _numbered(table, job)
        self.machine_names, self.machines = _numbered(table, machine)
        self.factory_names, self.factories = _numbered(table, factory) if factory else ([""], np.zeros_like(self.jobs))
        self.allowed = np.zeros(self._shape(len(self.machine_names))[:2], bool)
        self.allowed[self.factories, self.jobs] = True

    def _shape(self, columns: int) -> tuple[int, int, int]:
        shape = len(self.factory_names), len(self.job_names), columns
        limits.check_size(self.table.source, shape[1], columns, shape[0])
        if shape[0] * shape[1] * columns > limits.TIMES:
            raise InputError(f"{self.table.source}: the table is past the limit of {limits.TIMES:,} times; split it")
        return shape

    def by_step(self, found: np.ndarray, step: Column | None) -> Instance:
        """A job shop."""
        done, steps = Counter[int](), np.zeros_like(self.jobs)
        for row in in_order(step, self.runs):
            steps[row] = done[self.runs[row]]
            done[self.runs[row]] += 1
        if step:
            self._refuse_repeats(step, list(zip(self.runs, step.cells, strict=True)), "give each step its own number")
        else:
            self.table.notes.append("each job's rows are taken for its steps, in that order")
        shape = self._shape(max(done.values()))
        times, routes = np.zeros(shape), np.full(shape, -1)
        times[self.factories, self.jobs, steps], routes[self.factories, self.jobs, steps] = found, self.machines
        for _, job in np.argwhere(self.allowed & (routes != routes.max(axis=0)).any(axis=2))[:1]:
            cause = f"the route of job {quoted(self.job_names[job])} differs by factory"
            raise InputError(f"{self.table.where(self.job, self.job_names[job])}: {cause}; give it the same in each")
        names, routes = in_number_order(self.machine_names, routes.max(axis=0))
        return Instance("", tidy(times), data={"routes": routes}, machine_names=names)

    def by_machine(self, found: np.ndarray, step: Column | None, options: Options) -> Instance:
        """A flowshop."""
        table, jobs, machines = self.table, self.job_names, self.machine_names
        mend = "keep one row with the whole time, or pass --problem job-shop if the job comes back"
        self._refuse_repeats(self.machine, (np.array(self.runs) * len(machines) + self.machines).tolist(), mend)
        times = np.full(self._shape(len(machines)), np.nan)
        times[self.factories, self.jobs, self.machines] = found
        missing = np.argwhere(np.isnan(times) & self.allowed[:, :, None])
        if len(missing) and not (options.empty or options.dated):
            factory, job, gap = missing[0]
            cause = f"job {quoted(jobs[job])} has no operation on {quoted(machines[gap])}"
            mend = f"add the missing row, or pass --empty zero if there is no work to do ({ZERO})"
            mend += ", or --problem job-shop if it skips the machine"
            own = [name for name, time in zip(machines, times[factory, job], strict=True) if not np.isnan(time)]
            for near in get_close_matches(machines[gap], own, n=1, cutoff=0.7):
                if headings.stem(near) != headings.stem(machines[gap]):
                    mend = f"if {quoted(near)} is that machine, spell both alike; else {mend}"
            raise InputError(f"{table.where(self.job, jobs[job])}: {cause}; {mend}")
        if len(missing) and options.dated:
            table.notes.append("an order skips each station for which it has no row")
        elif len(missing):
            table.notes.append(f"a missing operation is a time of 0, and {ZERO}")
        route = route_of(table, self.machine, step, machines, self.runs, self.machines.tolist(), options)
        return Instance("", tidy(np.nan_to_num(times[:, :, route])), machine_names=[machines[at] for at in route])

    def _refuse_repeats(self, column: Column, places: Sequence[object], mend: str) -> None:
        firsts: dict[object, int] = {}
        for row, place in enumerate(places):
            if firsts.setdefault(place, row) != row:
                again = f"is on {quoted(column.cells[row])} again, as in {self.table.line(firsts[place])}"
                raise InputError(f"{self.table.where(column, row)}: job {quoted(self.job.cells[row])} {again}; {mend}")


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
    if column.role != "job":
        refuse_respelt(names, lambda name: table.where(column, name))
    return list(map(str, names)), np.fromiter(map(names.__getitem__, column.cells), np.int64, len(column.cells))


def _per_job(table: Table, role: str, found: np.ndarray, rows: np.ndarray, jobs: list[str]) -> np.ndarray:
    first = found[np.unique(rows, return_index=True)[1]]
    if len(differing := np.flatnonzero(first[rows] != found)):
        column, index = having(table, role)[0], int(differing[0])
        cause = f"job {quoted(jobs[rows[index]])} has several {TITLES[role]}"
        raise InputError(f"{table.where(column, index)}: {cause}; repeat one in each row, or pass --ignore {role}")
    return tidy(first)
