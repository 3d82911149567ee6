"""The usual export of a planning system: a sheet of orders, and others of routings, lines, changeovers and so on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, zip_longest

import numpy as np

from ..framework.errors import InputError
from . import headings
from .amounts import values
from .cells import BLANKS, is_number, ordinal
from .columns import assign, fill_down, having, listed, name_column
from .details import one_row_each
from .grid import Column, Grid, Table, usual
from .instance import Instance
from .job_data import set_aside, side_data
from .merging import unmerge
from .options import Options, quoted
from .orders import drop_closed
from .refusals import job_shop
from .sheets import read_table
from .table import drop_summaries, job_names
from .topics import topic
from .vocabulary import sense

_UNITS = ("date", *headings.SECONDS)  # in a row under the header
_ONE_ORDER = "routings must keep one order of the stations, so correct the steps, or give a row for each operation"
_BESIDE = ("routings", "changeovers", "lines", "calendar", "shifts", "holidays", "downtime")


def sheet_topic(title: str) -> str | None:
    """What a sheet holds besides the orders, by its title. "Changeover Paint" also names a station."""
    if topic(title.partition(" ")[0]) == "changeovers":
        return "changeovers"
    return topic(title) if topic(title) in _BESIDE else None


def orders_sheet(heads: Mapping[str, Grid], options: Options) -> str | None:
    """The title of the sheet of orders, if the others make this workbook an export. `heads` are their first rows."""
    rest = [title for title in heads if sheet_topic(title) is None]
    orders = [title for title in rest if topic(title) == "orders"] or rest
    if len(orders) != 1 or len(rest) == len(heads) or options.sheet is not None:
        return None
    for title, head in heads.items():
        first = {topic(cell) for row in head.rows[:20] for cell in row.filled[:20]}
        telling = {"routings": {"product", "family"}, "calendar": {"start"}, "lines": {"speed", "products"}}
        if first & telling.get(sheet_topic(title) or "", set()):
            return orders[0]
    return orders[0] if options.dated else None


def read_export(grids: Mapping[str, Grid], options: Options) -> Instance:
    """The orders of the first sheet. The planning package reads what the others say of the lines and the calendar."""
    (_, orders), *others = grids.items()
    options = options.with_calendar()
    routings = [grid for title, grid in others if sheet_topic(title) == "routings"]
    if len(routings) > 1:
        raise InputError(f"{routings[1].source}: there are two sheets of routings; put them into one")
    instance = _routed(orders, sheet_table(routings[0]), options) if routings else read_table(orders, options)
    instance.dated = True
    instance.sheets = {title: grid for title, grid in others if sheet_topic(title) != "routings"}
    for table in sheet_tables(instance, "lines").values():
        column = required(table, "Line", having(table, "factory") or table.columns[:1])
        fill_down(table, column)
        names = list(dict.fromkeys(map(str, column.cells)))
        if instance.factory_names and sorted(instance.factory_names) != sorted(names):
            raise InputError(f"{table.source}: list the lines that have times: {', '.join(instance.factory_names)}")
        instance.factory_names, instance.factories = instance.factory_names or names, len(names)
    return instance


def sheet_tables(instance: Instance, wanted: str) -> dict[str, Table]:
    """The sheets about a topic that have more than a header, by title."""
    tables = {title: sheet_table(grid) for title, grid in instance.sheets.items() if sheet_topic(title) == wanted}
    return {title: table for title, table in tables.items() if table.lines}


def sheet_table(grid: Grid) -> Table:
    """The rows under the first one that spans the sheet. Each column has the role that its heading states."""
    width = usual(len(row.filled) for row in grid.rows[:200])
    start = next(at for at, row in enumerate(grid.rows) if 2 * len(row.filled) > width)
    header = grid.rows[start].cells
    rows = [row for row in grid.rows[start + 1 :] if row.cells != header]
    marks = [cell.strip("()[].") for row in rows[:1] for cell in row.cells]
    if marks and all(mark in BLANKS or headings.is_other_unit(mark) or sense(mark) in _UNITS for mark in marks):
        pairs = zip_longest(header, marks, fillvalue="")
        header, rows = [f"{name} ({mark})" if headings.time_unit(mark) else name for name, mark in pairs], rows[1:]
    table = Table(grid.source, [], [row.number for row in rows], headed=True, points=False)
    for position, (heading, *cells) in enumerate(zip_longest(header, *(row.cells for row in rows), fillvalue=""), 1):
        if heading or any(cells):
            table.columns.append(Column(position, heading, cells, headings.role(heading) if heading else None))
    unmerge(table, grid.merged)
    return table


def on(table: Table, *topics: str) -> list[Column]:
    """The columns about these topics, in that order."""
    return [column for wanted in topics for column in table.columns if topic(column.heading) == wanted]


def required(table: Table, heading: str, columns: Sequence[Column]) -> Column:
    """The first of the columns, which has no empty cell at its top."""
    if not columns:
        raise InputError(f"{table.source} has no column {quoted(heading)}; add one, or give it that heading")
    if not columns[0].cells or not columns[0].cells[0]:
        place = table.where(columns[0], 0) if table.lines else table.source
        raise InputError(f"{place}: there is no entry under {quoted(columns[0].heading)}; enter one")
    return columns[0]


def minutes(table: Table, column: Column, options: Options, notes: list[str]) -> np.ndarray:
    """A column of times in minutes, with 0 for an empty cell."""
    found, unit = values(table, [column], replace(options, empty="zero"))
    return found[:, 0] * minutes_per(unit, table.source, notes if found.any() else [])


def minutes_per(unit: str | None, where: str, notes: list[str]) -> float:
    note = "times without a unit are taken for minutes (else pass --unit)"
    if unit is None and note not in notes:
        notes.append(note)
    if unit not in (None, "seconds", "minutes", "hours"):
        raise InputError(f"{where}: times in {unit} have no fixed length in a calendar; enter them in hours")
    return headings.SECONDS[unit or "minutes"] / 60


def nearest(name: str, known: Sequence[str]) -> str:
    """A hint for a message."""
    return "".join(f" (is it {quoted(near)}?)" for near in get_close_matches(name, known, n=1, cutoff=0.8))


def _routed(grid: Grid, routings: Table, options: Options) -> Instance:
    """Each order's times, from the routing of its product or family."""
    options.refuse(["machines", "machine_column", "time_column"], grid.source, "the routings give the stations")
    table = sheet_table(grid)
    drop_summaries(table)
    assign(table, options)
    drop_closed(table, options)
    key = required(routings, "Product", on(routings, "product", "family"))
    fill_down(routings, key)
    own = required(table, key.heading, on(table, str(topic(key.heading))))
    names = required(table, "Order", [column for column in [name_column(table)] if column])
    products = {name.casefold(): at for at, name in enumerate(dict.fromkeys(cell.casefold() for cell in key.cells))}
    for row, cell in enumerate(own.cells):
        if cell.casefold() not in products:
            cause = f"{quoted(cell)} has no routing{nearest(cell, key.cells)}"
            raise InputError(f"{table.where(own, row)}: {cause}; add it to {routings.source}, or delete the order")
    rows = np.array([products[cell.casefold()] for cell in key.cells])
    made = [products[cell.casefold()] for cell in own.cells]
    read = _by_step if having(routings, "machine", "stage") else _by_station
    stations, timed, runs, setups = read(routings, rows, options, table.notes)
    times = runs[made] * _pieces(table, timed, options)
    instance = Instance(grid.format, times, job_names=job_names(table, names), machine_names=stations, unit="minutes")
    instance.setup_times = None if "setups" in listed(options.ignore) else setups[made]
    instance.data = side_data(table, [], options)[1]
    for family in on(routings, "family") if not on(table, "family") else ():
        of_product = {row: cell for row, cell in zip(rows, family.cells, strict=True) if cell}
        table.columns.append(Column(0, family.heading, [of_product.get(product, "") for product in made]))
    set_aside(table, [names, own])
    unused = [c for c in routings.columns if c.role != "used" and c not in on(routings, "product", "family")]
    instance.set_aside = table.set_aside + [f"{quoted(column.heading)} of the routings" for column in unused]
    instance.notes, instance.orders, instance.layout = table.notes, one_row_each(table, []), "orders with routings"
    return instance


#: The stations in order, the column of run times for each, and the run and setup times as [product][station].
_Routes = tuple[list[str], list[Column], np.ndarray, np.ndarray]


def _by_station(table: Table, rows: np.ndarray, options: Options, notes: list[str]) -> _Routes:
    """Routings with a row for each product and a column for each station."""
    for row in np.flatnonzero(rows != np.arange(len(rows)))[:1]:
        mend = 'keep one, or add a column "Station" for a row per step'
        raise InputError(f"{table.source}, {table.line(row)}: this product has two rows; {mend}")
    timed = [column for column in having(table, None, "numbered", "time") if topic(column.heading) is None]
    timed = [column for column in timed if any(map(is_number, column.cells))]
    if not timed:
        raise InputError(f"{table.source} holds no times; add the columns Station and Run time (min/pc)")
    runs = np.column_stack([_run_times(table, column, options, notes) for column in timed])
    return [headings.without_unit(column.heading) for column in timed], timed, runs, np.zeros_like(runs)


def _by_step(table: Table, rows: np.ndarray, options: Options, notes: list[str]) -> _Routes:
    """Routings with a row for each step."""
    steps = [c for c in having(table, "stage") if all(ordinal(cell) is not None for cell in c.cells)][:1]
    station = required(
        table, "Station", having(table, "machine") or [c for c in having(table, "stage") if c not in steps]
    )
    setup = [column for column in table.columns if headings.is_setup(column.heading)]
    timed = [c for c in table.columns if c not in setup and (c.role == "time" or (c.role is None and c.unit))]
    if len(timed) != 1:
        mend = 'head just one of them "Run time (min/pc)"'
        raise InputError(f"{table.source}: {'several columns' if timed else 'no column'} may hold the run time; {mend}")
    routes: dict[int, dict[str, int]] = {}  # the row of each station of each product
    spellings: dict[str, str] = {}
    for row in sorted(range(len(rows)), key=lambda row: [ordinal(step.cells[row]) or 0 for step in steps]):
        name = spellings.setdefault(station.cells[row].casefold(), str(station.cells[row]))
        if not name:
            raise InputError(f"{table.where(station, row)}: the cell is empty; enter the station")
        if timed[0].cells[row] in BLANKS and not options.empty:
            raise InputError(f"{table.where(timed[0], row)}: the cell is empty; enter the time, or delete the step")
        if (first := routes.setdefault(rows[row], {}).setdefault(name, row)) != row:
            cause = f"the product is at {quoted(name)} again, as in {table.line(first)}"
            raise InputError(f"{table.where(station, row)}: {cause}; keep one step with the whole time")
    stations = _one_order(table, station, list(routes.values()))
    found = [_run_times(table, timed[0], options, notes), np.zeros(len(rows))]
    for column in setup:
        found[1] += minutes(table, column, options, notes)
    times = np.zeros((2, len(routes), len(stations)))
    times[:, rows, [stations.index(spellings[cell.casefold()]) for cell in station.cells]] = found
    for column in (*steps, station, *setup):
        column.role = "used"
    return stations, timed * len(stations), times[0], times[1]


def _one_order(table: Table, station: Column, routes: Sequence[Mapping[str, int]]) -> list[str]:
    """An order of the stations that each route keeps."""
    sorter: TopologicalSorter[str] = TopologicalSorter({name: () for route in routes for name in route})
    rows = {(before, after): route[after] for route in routes for before, after in pairwise(route)}
    for before, after in rows:
        sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        before, after = max(pairwise(error.args[1]), key=rows.__getitem__)
        evidence = f"{quoted(after)} follows {quoted(before)} here, and comes before it for other products"
        raise job_shop(table.where(station, rows[before, after]), evidence, _ONE_ORDER) from None


def _run_times(table: Table, column: Column, options: Options, notes: list[str]) -> np.ndarray:
    """The minutes for one piece, where a base quantity says for how many the times are."""
    if re.search(r"(?i)(/|\bper )\s*\d", column.heading):
        mend = 'head it "Run time (min)", and add a column "Base quantity"'
        raise InputError(f"{table.source}, {table.name(column)}: these times are for several pieces; {mend}")
    found, column.role = minutes(table, column, options, notes), "used"
    for base in on(table, "base"):
        found, base.role = found / np.maximum(1, values(table, [base], replace(options, empty="zero"))[0][:, 0]), "used"
    return found


def _pieces(table: Table, timed: Sequence[Column], options: Options) -> np.ndarray:
    """What each order's run times are multiplied by. A routing is for one piece, unless the option says no."""
    if options.times == "per-order":
        return np.ones((len(table.lines), 1))
    if len(quantities := having(table, "quantity")) != 1:
        cause = f"{' and '.join(map(table.name, quantities))} may each" if quantities else "no column is known to"
        raise InputError(f"{table.source}: {cause} hold the quantity; pass --quantity-column, or --times per-order")
    if options.times is None and not all(headings.is_per_piece(column.heading) for column in timed):
        table.notes.append("the routings' run times are taken for one piece (else pass --times per-order)")
    pieces = values(table, quantities, replace(options, unit=None, empty=None))[0]
    quantities[0].role = "pieces"
    return pieces
