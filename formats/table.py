"""From a table to an instance, where each job has one row or one column."""

import numpy as np

from ..framework.errors import InputError
from . import doubts, headings, limits, parallel
from .amounts import values
from .columns import doubt, in_route_order, machine_columns, name_column
from .details import one_row_each
from .grid import Column, Table
from .instance import TITLES, Instance, counted, tidy
from .job_data import job_data, set_aside
from .options import Options, quoted


def read_jobs(table: Table, options: Options) -> Instance:
    machines, counts = machine_columns(table, options), dict[Column, int]()
    if len(machines) > limits.MACHINES + 1:  # one may yet be a total
        limits.check_size(table.source, machines=len(machines))
    if table.size:
        _check_size(table, len(machines), options, spare=1)
    if not options.machines:
        counts = parallel.stages_of(table, machines)
        machines = list(counts)
    times = values(table, machines, options)[0]
    exact = table.size is not None and sorted(table.size) == sorted(times.shape)
    if not exact:
        times = _drop_sums(table, times, name_column(table))
        if not options.machines:
            machines = _without_total(table, machines, times)
            times = times[:, : len(machines)]
    if not exact and not options.machines:
        if options.header is not False:
            parallel.refuse_count_row(table, times, name_column(table))
        doubts.refuse_strays(table, machines, times)
        doubts.weigh_unknown(table, machines, times)
    if table.size:
        _check_size(table, len(machines), options)
    if not options.machines:
        machines = in_route_order(table, machines)
        doubts.refuse_other_route(table, machines)
    times, data, unit = job_data(table, machines, options)
    names = name_column(table)
    doubts.refuse_machine_data(table, names)
    set_aside(table, [*machines, names])
    instance = Instance("", tidy(times), data={key: tidy(data[key]) for key in TITLES if key in data}, unit=unit)
    if any(counts.get(column, 1) != 1 for column in machines):
        instance.data["parallel"] = np.array([counts[column] for column in machines])
        table.notes.append("the headings are taken to name parallel machines (else list all with --machines)")
    instance.set_aside, instance.notes = table.set_aside, table.notes
    instance.orders = one_row_each(table, [*machines, names])
    if names:
        instance.job_names = job_names(table, names)
    else:
        doubts.note_blocks(table)
    if all(column.heading for column in machines):
        instance.machine_names = _machine_names(table, machines)
    return instance


def _check_size(table: Table, machines: int, options: Options, spare: int = 0) -> None:
    assert table.size is not None
    jobs = len(table.lines)
    sizes = [table.size, table.size[::-1]] if options.jobs_in else [table.size]
    chosen = bool(options.machines or options.ignore)
    if not any(0 <= jobs - j <= spare and (0 <= machines - m <= spare or chosen) for j, m in sizes):
        stated = f"{counted(table.size[0], 'job')} and {counted(table.size[1], 'machine')}"
        found = f"the data has {jobs} and {machines}"
        raise InputError(f"{table.source}: the size line says {stated}, but {found}; correct it, or complete the data")


def _label(table: Table, index: int) -> str:
    return next((column.cells[index] for column in table.columns if column.cells[index]), "")


def drop_summaries(table: Table) -> None:
    """Set aside the rows "Total", "Average" and the like that close the table, and each "Subtotal"."""
    end = len(table.lines)
    while end > 1 and headings.is_summary(_label(table, end - 1)):
        end -= 1
    gone = [index for index in range(1, end) if _label(table, index).casefold() == "subtotal"]
    gone += range(end, len(table.lines))
    table.set_aside += [f"{table.line(index)} {quoted(_label(table, index))}" for index in gone]
    table.drop(gone)


def _drop_sums(table: Table, times: np.ndarray, names: Column | None) -> np.ndarray:
    """Set aside the rows that add up others, under whatever label."""
    labels = names.cells if names else [""] * len(times)
    suspects = {index for index, label in enumerate(labels) if names and (not label or headings.mentions_total(label))}
    last = len(times) - 1
    unlike = last >= 2 and (not names or headings.stem(labels[last]) not in map(headings.stem, labels[:last]))
    gone: list[int] = []
    for index in sorted(suspects | ({last} if unlike else set())):
        others = np.delete(times, [*gone, index], axis=0)
        groups = times[gone[-1] + 1 if gone else 0 : index], others[: index - len(gone)], others
        for group in groups:
            # Without a telling label, the sum must be too unlikely for chance.
            telling = index in suspects or np.count_nonzero(group) >= 5
            if telling and times[index].any() and np.allclose(group.sum(axis=0), times[index], rtol=1e-9, atol=0):
                if index not in suspects and times.shape[1] == 1:
                    break
                gone.append(index)
                table.set_aside.append(f"{table.line(index)} (the sum of other jobs)")
                break
        if len(gone) < len(suspects) - 1000:
            break  # so many jobs without names are an error in any case
    table.drop(gone)
    return np.delete(times, gone, axis=0)


def _without_total(table: Table, machines: list[Column], times: np.ndarray) -> list[Column]:
    """The machines without a last one that is the sum of the others."""
    last = machines[-1]
    if len(machines) < 3 or last.role == "numbered" or np.count_nonzero(times[:, :-1].any(axis=0)) < 2:
        return machines
    if len(times) < 2 or not np.allclose(times[:, :-1].sum(axis=1), times[:, -1], rtol=1e-9, atol=0):
        return machines
    if len(times) < 4 and last.role != "stray":
        raise doubt(table, last, "it is the sum of the others")
    last.role = "total"
    return machines[:-1]


def job_names(table: Table, column: Column) -> list[str]:
    seen: dict[str, int] = {}
    for index, name in enumerate(column.cells):
        if not name:
            raise InputError(f"{table.where(column, index)}: the job has no name; enter one, or delete the job")
        if seen.setdefault(name, index) != index:
            cause = f"duplicate job name {quoted(name)}, also in {table.line(seen[name])}"
            mend = "rename one, or pass --job-column (with one row per operation: --machine-column and --time-column)"
            raise InputError(f"{table.where(column, index)}: {cause}; {mend}")
    return list(map(str, seen))


def _machine_names(table: Table, machines: list[Column]) -> list[str]:
    seen: dict[str, Column] = {}
    for column in machines:
        first = seen.setdefault(str(headings.without_unit(column.heading)), column)
        if first is not column:
            places = f"{'rows' if table.across else 'columns'} {first.position} and {column.position}"
            mend = f"rename one, or pass --ignore {column.position}"
            raise InputError(f"{table.source}, {places}: duplicate machine name {quoted(column.heading)}; {mend}")
    return list(seen)
