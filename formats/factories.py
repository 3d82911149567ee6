"""Times that differ by factory: in sheets, blocks, rows or columns that each belong to one factory.

Each form is cut into one ordinary table for each factory, and what those hold is then stacked.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..framework.errors import InputError
from . import headings, limits
from .cells import BLANKS, is_number
from .columns import fill_down, having
from .details import joined
from .grid import Column, Grid, Row, Table
from .instance import DATA, TITLES, Instance, tidy
from .options import Options, quoted
from .vocabulary import words

_OF_JOBS = ("due", "weights", "release")


def is_factory(label: str) -> bool:
    """Whether a label is only "Factory 2", "Werk Nord" or the like, perhaps with a word for the times."""
    part = headings.part(label, "factory")
    return part is not None and (not part[1] or headings.role(part[1]) == "time")


def blocks(grid: Grid) -> dict[str, Grid]:
    """The rows under each title that names a factory. What stands above the first title belongs to all."""
    titles = {
        index: " ".join(row.filled).strip("#*-=: ")
        for index, row in enumerate(grid.rows)
        if len(row.cells) - row.cells.count("") <= (4 if grid.separator == " " else 2) and _is_title(row)
    }
    if len(set(titles.values())) < max(len(titles), 2) or len({words(title)[0] for title in titles.values()}) > 1:
        return {}
    starts = list(titles)
    found = {
        title: replace(grid, source=f"{grid.source}, {quoted(title)}", rows=grid.rows[: starts[0]] + rows)
        for (start, title), end in zip(titles.items(), [*starts[1:], None], strict=True)
        if (rows := grid.rows[start + 1 : end])
    }
    return found if len(found) > 1 else {}


def _is_title(row: Row) -> bool:
    return not is_number(row.filled[0]) and is_factory(" ".join(row.filled))


def parts(table: Table, options: Options) -> dict[str, Table]:
    """A table for each factory, if the headings name factories or a column of them repeats the jobs."""
    return ({} if options.machines else _by_heading(table)) or _by_row(table)


def _by_heading(table: Table) -> dict[str, Table]:
    own: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in having(table, None, "total", "doubtful", "other"):
        part = headings.part(column.heading, "factory", ("f", "l"))
        if part and any(map(is_number, column.cells)):
            own[part[0]][column] = part[1]
    shared = [column for column in table.columns if not any(column in columns for columns in own.values())]
    timed = [c for c in shared[1:] if c.role in (None, "numbered", "time") and any(map(is_number, c.cells))]
    alike = len({tuple(map(headings.without_unit, columns.values())) for columns in own.values()}) == 1
    if len(own) < 2 or ((timed or not alike) and max(map(len, own.values())) < 2):
        return {}  # "Line 3" or "Line check" among other machines
    if timed:
        mend = f"give it a column for each factory, or pass --ignore {timed[0].option}"
        raise InputError(f"{table.source}: the times are per factory, but {table.name(timed[0])} names none; {mend}")
    found = {}
    for label, columns in own.items():
        times = [Column(c.position, name, c.cells, headings.role(name)) for c, name in columns.items()]
        for column in times:
            column.heading = column.heading or "Time"
        made = [any(column.cells[at] not in BLANKS for column in times) for at in range(len(table.lines))]
        found[label] = _part(table, label, [*shared, *times], made)
    return found


def _by_row(table: Table) -> dict[str, Table]:
    factory = next(iter(having(table, "factory")), None)
    job = next(iter(having(table, "job") or [column for column in table.columns[:2] if column.role is None]), None)
    if factory is None or job is None or len(set(job.cells)) == len(job.cells):
        return {}
    if job.role is None and all(map(is_number, job.cells)):
        return {}
    if any(len(set(column.cells)) == len(column.cells) for column in having(table, "job")):
        return {}  # each order is there once, though its product is not
    fill_down(table, factory)
    fill_down(table, job)
    labels = list(dict.fromkeys(factory.cells))
    if len(labels) < 2 or len(set(zip(job.cells, factory.cells, strict=True))) < len(job.cells):
        return {}
    limits.check_size(table.source, factories=len(labels))
    job.role = "job"
    columns = [column for column in table.columns if column is not factory]
    return {label: _part(table, label, columns, [cell == label for cell in factory.cells]) for label in labels}


def _part(table: Table, label: str, columns: list[Column], kept: list[bool]) -> Table:
    part = replace(table, source=f"{table.source}, {quoted(label)}", columns=list(map(replace, columns)), size=None)
    part.set_aside, part.notes = list(table.set_aside), list(table.notes)
    part.drop(index for index, keep in enumerate(kept) if not keep)
    if not part.lines:
        raise InputError(f"{part.source} has no times; enter them, or delete its columns")
    return part


def stacked(instances: Mapping[str, Instance], source: str) -> Instance:
    """One instance from that of each factory. A job may go only to the factories that list it."""
    (label, first), *rest = instances.items()
    for other, instance in rest:
        facts = {
            "machines": instance.times.ndim == first.times.ndim == 2 and _same_machines(first, instance),
            "units": instance.unit == first.unit,
            "unnamed jobs": bool(instance.job_names and first.job_names) or instance.job_labels == first.job_labels,
        }
        for what in [what for what, same in facts.items() if not same]:
            cause = f"the times are per factory, but {quoted(label)} and {quoted(other)} have different {what}"
            raise InputError(f"{source}: {cause}; give each factory the same")
    jobs = list(dict.fromkeys(name for instance in instances.values() for name in instance.job_labels))
    limits.check_size(source, len(jobs), first.machines, len(instances))
    if len(instances) * len(jobs) * first.machines > limits.TIMES:
        raise InputError(f"{source}: the table is past the limit of {limits.TIMES:,} times; split it")
    index = {name: job for job, name in enumerate(jobs)}
    times = np.zeros((len(instances), len(jobs), first.times.shape[1]))
    allowed = np.zeros((len(jobs), len(instances)), bool)
    data = {key: np.full(len(jobs), np.nan) for key in _OF_JOBS if any(key in one.data for one in instances.values())}
    for factory, instance in enumerate(instances.values()):
        rows = np.array([index[name] for name in instance.job_labels])
        for key in sorted({*instance.data, *first.data} - data.keys()):
            alike = np.array_equal(instance.data.get(key, ()), first.data.get(key, ()))
            if not alike or ("job" in DATA[key].shape and instance.job_labels != jobs):
                raise InputError(f"{source}: {TITLES[key]} cannot differ by factory; give each factory the same")
        times[factory, rows], allowed[rows, factory] = instance.times, True
        for key, values in ((key, instance.data[key]) for key in data if key in instance.data):
            for job in rows[~np.isnan(data[key][rows]) & (data[key][rows] != values)]:
                raise _uneven(source, jobs[job], "several", key)
            data[key][rows] = values
    for key, values in data.items():
        for job in np.flatnonzero(np.isnan(values)):
            raise _uneven(source, jobs[job], "none of the", key)
    whole = replace(first, times=tidy(times), factories=len(instances), job_names=first.job_names and jobs)
    whole.source, whole.data = source, first.data | {key: tidy(values) for key, values in data.items()}
    whole.orders = joined(list(instances.values()), jobs)
    whole.set_aside = list(dict.fromkeys(item for one in instances.values() for item in one.set_aside))
    whole.notes = list(dict.fromkeys(note for one in instances.values() for note in one.notes))
    whole.notes += restrict(whole, list(instances), allowed)
    return whole


def restrict(instance: Instance, factories: list[str], allowed: np.ndarray) -> list[str]:
    """Name the factories, keep each job to those that have times for it, and return the notes that say so."""
    instance.factory_names = list(map(str, factories))
    notes = [f"the factories are, in order, {', '.join(factories[:10])}"]
    if not allowed.all():
        instance.data["allowed"] = allowed
        notes.append("a job may go only to the factories that have times for it")
    return notes


def _same_machines(first: Instance, second: Instance) -> bool:
    """Whether the machines match by place: they have the same names, or none in common."""
    ours, theirs = first.machine_labels, second.machine_labels
    return ours == theirs or (len(ours) == len(theirs) and set(ours).isdisjoint(theirs))


def _uneven(source: str, job: str, count: str, key: str) -> InputError:
    mend = f"give it the same in each factory, or pass --ignore {key}"
    return InputError(f"{source}: job {quoted(job)} has {count} {TITLES[key]}; {mend}")
