"""Job shops with a row for each job. The routes are taken out, the rest is read as any table, and they are put back."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..framework.errors import InputError
from . import headings, limits
from .cells import BLANKS, is_number, is_run, ordinal
from .grid import Column, Grid, Row, Table, usual
from .instance import Instance, counted
from .layout import find_table, without_remarks
from .options import Options, quoted
from .routes import differing, is_permutation, steps
from .sizes import take_size, use_others
from .spelling import refuse_respelt
from .steps import in_number_order, number_of
from .vocabulary import senses, words

#: What reads a table once its routes are gone.
Reader = Callable[[Table, Options], Instance]
_PAIR = re.compile(r"[(\[]? ?([^(),;:\[\]]+?) ?[(,;:] ?(\d[^(),;\[\]]*)[)\]]")  # "M1(5)" or "(1, 15)"
_SAMPLE = 50


class Routes(NamedTuple):
    """The names of each job's machines. A step that a job lacks is a blank."""

    machines: list[list[str]]
    jobs: Sequence[str] = ()
    across: bool = False


def read_job_shop(grid: Grid, options: Options, read: Reader) -> Instance | None:
    """None if the routes are in none of these layouts."""
    table = Table(grid.source, [], [], headed=False, points=grid.points)
    rows = without_remarks(replace(grid, rows=_pairs_apart(grid.rows)), table)
    rows = rows if grid.headed else _after_size(rows, table) or take_size(rows, table, options)
    size, table.size = table.size, None
    if halves := _halves(rows):
        rows, routes = halves
        find_table(rows, grid, table, options)
        instance = read(table, replace(options, jobs_in="columns" if routes.across else "rows"))
        add_routes(instance, routes, grid.source)
    else:
        try:
            find_table(rows, grid, table, options)
        except InputError:
            return None
        if (found := _beside(table, options, read) or _in_one_column(table, options, read)) is None:
            return None
        instance = found
    if size and size[0] != instance.jobs:
        cause = f"the size line says {counted(size[0], 'job')}, but the data has {instance.jobs}"
        raise InputError(f"{grid.source}: {cause}; correct it, or complete the data")
    limits.check_size(grid.source, factories=table.factories or 1)
    instance.format, instance.source = grid.format, grid.source
    instance.factories = instance.factories or table.factories
    return instance


def routes_in(rows: Sequence[Row]) -> Routes | None:
    """The routes of a block or sheet that holds nothing else: a row for each job or step, or a column for each job."""
    roles = [headings.role(cell) for cell in rows[0].filled[:_SAMPLE]]
    if "machine" in roles[1:] and roles[0] == "job" and set(roles) <= {"job", "stage", "machine"} and len(roles) < 4:
        own: dict[str, list[list[str]]] = {}
        for cells in (row.filled for row in rows[1:] if len(row.filled) == len(roles)):
            own.setdefault(cells[0], []).append(cells)
        for visits in own.values() if "stage" in roles else ():
            if all(ordinal(cells[roles.index("stage")]) is not None for cells in visits):  # else the rows' order holds
                visits.sort(key=lambda cells: ordinal(cells[roles.index("stage")]) or 0)
        return Routes([[cells[roles.index("machine")] for cells in visits] for visits in own.values()], list(own))
    body = [row.filled for row in _jobs_rows(rows)]
    for labelled in (0, 1) if body else ():
        routes, names = [cells[labelled:] for cells in body], [cells[0] for cells in body] * labelled
        named = labelled and not any(is_number(cell) for route in routes for cell in route)
        if named or all(map(is_permutation, routes)):
            return Routes([steps(route[0]) if len(route) == 1 else route for route in routes], names)
        if len(set(map(len, routes))) == 1 and all(is_permutation(list(own)) for own in zip(*routes, strict=True)):
            return Routes(list(map(list, zip(*routes, strict=True))), across=True) if routes[0] else None
    return None


def add_routes(instance: Instance, routes: Routes, where: str, by_step: bool = False) -> None:
    """The columns of times are the machines if their headings say so, and else the steps."""
    own = _by_job(instance, routes, where)
    used = list(dict.fromkeys(name for route in own for name in route if name not in BLANKS))
    columns = None if by_step else _columns_of(instance.machine_names, used, where)
    refuse_respelt(() if columns else used, lambda _: where)
    numbers = columns or {name: at for at, name in enumerate(used)}
    width = max(map(len, own)) if columns else instance.times.shape[-1]
    table = np.full((instance.jobs, width), -1)
    for job, route in enumerate(own):
        named = [numbers.get(name, -1) for name in route]
        if (len(set(named)) < len(named) if columns else len(named) > width) or max(named, default=-1) < 0:
            cause = (
                f"the route {quoted(', '.join(route))} of job {quoted(instance.job_labels[job])} does not fit its times"
            )
            raise InputError(f"{where}: {cause}; give a table of Job, Step, Machine and Time")
        table[job, : len(named)] = named
    times = np.take_along_axis(instance.times, table, axis=1) if columns else instance.times
    times = np.where(table >= 0, times, 0)
    for job in np.flatnonzero(~np.isclose(times.sum(axis=1), instance.times.sum(axis=1), rtol=1e-12))[:1]:
        cause = f"job {quoted(instance.job_labels[job])} of this job shop has a time for a machine that its route lacks"
        raise InputError(f"{where}: {cause}; correct one of them")
    if not columns:
        instance.machine_names, table = in_number_order(used, table)
    if not by_step:
        meaning = "the machines" if columns else "the steps of the routes"
        instance.notes.append(f"each route lists a job's machines in turn, and the columns of times are {meaning}")
    instance.times, instance.data["routes"], instance.layout = times, table, "a route for each job"


def _by_job(instance: Instance, routes: Routes, where: str) -> list[list[str]]:
    own = [[name.removesuffix(".0") for name in route] for route in routes.machines]
    if instance.job_names and not set(instance.job_names).isdisjoint(routes.jobs):
        named = dict(zip(routes.jobs, own, strict=True))
        for name in [name for name in instance.job_names if name not in named]:
            raise InputError(f"{where}: job {quoted(name)} has no route; add one")
        return [named[name] for name in instance.job_names]
    if len(own) != instance.jobs or instance.times.ndim != 2:
        raise InputError(f"{where}: this job shop has {len(own)} routes for {instance.jobs} jobs; give one for each")
    return own


def _columns_of(names: Sequence[str] | None, used: Sequence[str], where: str) -> dict[str, int] | None:
    """The column of times of each machine in the routes, or None if the columns are steps."""
    if not names:
        return None
    places = {words(name): at for at, name in enumerate(names)}
    if not any(map(is_number, names)) and all(words(name) in places for name in used):
        return {name: places[words(name)] for name in used}
    are_machines = all(headings.is_trade(name) or senses(name)[0] in ("machine", "m", "mc") for name in names)
    if not are_machines and len(set(map(headings.stem, names))) == 1:
        return None
    numbers = [number_of(name) for name in used]
    if None in numbers or len(used) != len(names):
        cause = f"the routes of this job shop name {quoted(', '.join(used))}, unlike the headings of its times"
        raise InputError(f"{where}: {cause}; use the same names in both")
    return {name: at for at, name in enumerate(sorted(used, key=lambda name: number_of(name) or 0))}


def _pairs_apart(rows: Sequence[Row]) -> list[Row]:
    """Each cell with a machine and a time becomes two, also where the separator has cut it."""
    width = max(len(row.cells) for row in rows)
    paired = {at for row in rows for at, cell in enumerate(row.cells) if _PAIR.fullmatch(cell[:200])}

    def parts(at: int, cell: str) -> Sequence[str]:
        if match := _PAIR.fullmatch(cell[:200]):
            return match.groups()
        bare = cell.strip("()[],; ")
        return (cell, cell and f"{cell} time") if at in paired else [bare if is_number(bare) else cell]

    padded = (Row(row.number, [*row.cells, *[""] * (width - len(row.cells)) * bool(paired)]) for row in rows)
    return [Row(row.number, [part for pair in enumerate(row.cells) for part in parts(*pair)]) for row in padded]


def _jobs_rows(rows: Sequence[Row]) -> list[Row]:
    """The rows that are neither titles nor headers."""
    names = Counter(cell for row in rows if not row.numbers for cell in set(row.filled[1:]))
    rows = [row for row in rows if len(row.filled) > 1 and not headings.is_corner(row.filled[0])]
    return [row for row in rows if row.numbers or names[row.filled[1]] > 1 or len(steps(row.filled[-1])) > 2]


def _after_size(rows: list[Row], table: Table) -> list[Row]:
    """The rows under a size line that promises two for each job, if there is one."""
    first, *rest = _jobs_rows(rows) or rows
    if first.filled[0] != str(len(rest) // 2) or len(rest) % 2 or not all(map(str.isdecimal, first.filled)):
        return []
    below = rows[rows.index(first) + 1 :]
    if not (halves := _halves(below)) or first.filled[1] != str(len(halves[1].machines[0])):
        return []
    use_others(first.filled[2:], len(rest) // 2, (), table)
    return below


def _halves(rows: list[Row]) -> tuple[list[Row], Routes] | None:
    """The rows of the times, and the routes that stand above or below them."""
    body = _jobs_rows(rows)
    if len(body) % 2 or not body:
        return None
    cut = rows.index(body[len(body) // 2 - 1]) + 1
    for times, others in (rows[:cut], rows[cut:]), (rows[cut:], rows[:cut]):
        if (routes := routes_in(others)) and differing(routes.machines):
            return times, routes
    return None


def _beside(table: Table, options: Options, read: Reader) -> Instance | None:
    """Columns of machines and of times, in turn or in two groups."""
    columns = table.columns
    for count, first in ((count, first) for count in range(len(columns) // 2, 1, -1) for first in range(6)):
        own = columns[first : first + 2 * count]
        halves = [(own[::2], own[1::2]), (own[:count], own[count:])] if len(own) == 2 * count else []
        unheaded = [c.cells for c in columns if c not in own and not c.heading and is_number(c.cells[0])]
        if not all(is_run(cells) or set(cells) == {str(count)} for cells in unheaded):
            continue  # numbers are left over that count neither the jobs nor their steps
        for machines, times in (pair for a, b in halves for pair in ((a, b), (b, a))):
            if _are_machines(machines, times):
                return _read_steps(table, machines, times, options, read)
    return None


def _are_machines(machines: Sequence[Column], times: Sequence[Column]) -> bool:
    def rows(columns: Sequence[Column]) -> list[list[str]]:
        return [[c for c in row if c not in BLANKS] for row in zip(*(c.cells[:_SAMPLE] for c in columns), strict=True)]

    are_timed = all({"time", "duration"} & set(senses(column.heading)) for column in times)
    if are_timed and all({"machine", "m"} & set(senses(column.heading)) for column in machines):
        return True
    if any(headings.role(column.heading) in ("job", "due", "release", "other") for column in (*machines, *times)):
        return False
    if 2 * sum(all(map(is_number, row)) for row in rows(times)) <= len(rows(times)):
        return False
    return all(map(is_permutation, rows(machines))) or not any(is_number(c) for row in rows(machines) for c in row)


def _read_steps(
    table: Table, machines: Sequence[Column], times: Sequence[Column], options: Options, read: Reader
) -> Instance:
    numbers = [re.findall(r"\d{1,9}", column.heading) for column in times]
    if all(len(found) == 1 for found in numbers):  # the headings number the steps
        order = sorted(range(len(times)), key=lambda step: int(numbers[step][0]))
        machines, times = [machines[step] for step in order], [times[step] for step in order]
    for number, (machine, time) in enumerate(zip(machines, times, strict=True), 1):
        pairs = zip(machine.cells, time.cells, strict=True)
        time.cells = ["0" if name in BLANKS and cell in BLANKS else cell for name, cell in pairs]
        if sum(column.heading == time.heading for column in times) > 1 and time.heading:
            time.heading = f"Step {number} {time.heading}"
    return _read_around(table, machines, lambda cells: cells, times, options, read)


def _in_one_column(table: Table, options: Options, read: Reader) -> Instance | None:
    """A column of routes such as "Saw > Mill", "3-1-2" or "BCA"."""
    known = {words(headings.without_unit(column.heading)): column for column in table.columns if column.heading}

    def machines(cells: list[str]) -> list[str]:
        names = [name.strip() for name in re.split(r"-*>|→|[,;|]| - ", cells[0])]
        if all(words(name) in known for name in names):
            return names
        return list(cells[0]) if len(steps(cells[0])) == 1 else steps(cells[0])

    for column in reversed(table.columns):
        routes = [machines([cell]) for cell in column.cells]
        is_meant = headings.role(column.heading) in ("route", "stage") or all(words(r[0]) in known for r in routes if r)
        if is_meant and usual(map(len, routes)) > 1 and differing(routes):
            for name, own in known.items():  # no time is needed off the route
                skips = (all(words(step) != name for step in route) for route in routes)
                if any(words(step) == name for route in routes for step in route):
                    own.cells = ["0" if c in BLANKS and skip else c for c, skip in zip(own.cells, skips, strict=True)]
            return _read_around(table, [column], machines, (), options, read)
    return None


def _read_around(
    table: Table,
    columns: Sequence[Column],
    route: Callable[[list[str]], list[str]],
    times: Sequence[Column],
    options: Options,
    read: Reader,
) -> Instance:
    """Read the table without these columns, which give the routes of the rows that turn out to be jobs."""
    routes = {line: route([column.cells[row] for column in columns]) for row, line in enumerate(table.lines)}
    table.columns = [column for column in table.columns if column not in columns]
    instance = read(table, replace(options, jobs_in="rows", machines=[c.position for c in times] or None))
    add_routes(instance, Routes([routes[line] for line in table.lines]), table.source, by_step=bool(times))
    return instance
