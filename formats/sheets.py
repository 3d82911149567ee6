"""From cells to an instance: which shop they describe, and which reader fits their layout."""

from collections.abc import Mapping

import numpy as np

from . import doubts, factories, limits, parallel
from .blocks import read_blocks
from .cells import is_number
from .columns import assign, listed
from .grid import Grid, Table
from .instance import Instance
from .job_shops import add_routes, read_job_shop, routes_in
from .layout import find_table, without_remarks
from .machine_data import add_machine_data, take_machine_data
from .merging import unmerge
from .operations import holds_operations, read_operations
from .options import Options, quoted
from .orders import drop_closed
from .orientation import oriented
from .products import add_products, lists_products
from .refusals import JobShopFound, job_shop
from .routes import Differing, find_routes
from .sizes import take_size
from .table import drop_summaries, read_jobs

_UNREAD = (
    "its routes cannot be read from this layout; give a table of Job, Step, Machine and Time, or if the jobs do share "
    "a route, list its columns of times with --machines"
)


def is_side_sheet(grid: Grid, options: Options) -> bool:
    """Whether a sheet has no times, but data to go with those of another: routes, machines or products."""
    rest, found = take_machine_data(grid, options)
    if found:
        return not any(row.numbers > 1 or (row.numbers and not is_number(row.filled[0])) for row in rest.rows)
    return lists_products(grid) or bool(find_routes(grid.rows, apart=True) and routes_in(grid.rows))


def read_sheets(sheets: Mapping[str, Grid], others: Mapping[str, Grid], source: str, options: Options) -> Instance:
    """The instance in one sheet, or in one for each factory, with what the `others` add to it."""
    instances = {title: read_table(grid, options) for title, grid in sheets.items()}
    instance = factories.stacked(instances, source) if len(sheets) > 1 else next(iter(instances.values()))
    for title, grid in others.items():
        if options.machines or not _add_sheet(instance, grid, options):
            instance.set_aside.append(f"the sheet {quoted(title)}")
    for grid in sheets.values() if others and not options.machines else ():
        if "routes" not in instance.data and (routes := _routes_for(instance, grid)):
            raise job_shop(grid.source, str(routes), "these are its routes, so give --sheet the sheet of times")
    return instance


def _routes_for(instance: Instance, grid: Grid) -> Differing | None:
    routes = find_routes(grid.rows, apart=True)
    same_size = routes and (len(routes.found), max(map(len, routes.found))) == (instance.jobs, instance.machines)
    return routes if same_size or instance.jobs > 50 else None


def _add_sheet(instance: Instance, grid: Grid, options: Options) -> bool:
    """Whether it was of use. A sheet that has times of its own is another instance."""
    if not is_side_sheet(grid, options) or "routes" in instance.data:
        if not instance.data.keys() & {"routes", "parallel"} and (evidence := _routes_for(instance, grid)):
            raise job_shop(grid.source, str(evidence), _UNREAD)
        return False
    if found := take_machine_data(grid, options)[1]:
        add_machine_data(instance, found, options)
    elif lists_products(grid):
        add_products(instance, grid, options)
    elif routes := routes_in(grid.rows):
        add_routes(instance, routes, grid.source)
    return True


def read_table(grid: Grid, options: Options) -> Instance:
    """The instance in a sheet."""
    grid, found = take_machine_data(grid, options)
    try:
        instance = _read_one_route(grid, options)
    except JobShopFound:
        if (routed := read_job_shop(grid, options, lambda table, own: _read_found(table, grid, own))) is None:
            raise
        instance = routed
    add_machine_data(instance, found, options)
    return instance


def _read_one_route(grid: Grid, options: Options) -> Instance:
    table = Table(grid.source, [], [], headed=False, points=grid.points)
    if routes := find_routes(grid.rows, listed(options.ignore)):
        if not options.machines:
            raise job_shop(grid.source, str(routes), _UNREAD)
        table.notes.append("all jobs follow --machines, although the file gives them different routes")
    if blocks := factories.blocks(grid):
        return factories.stacked({title: read_table(block, options) for title, block in blocks.items()}, grid.source)
    rows = without_remarks(grid, table)
    if not grid.headed:
        rows = take_size(rows, table, options)
    instance = read_blocks(rows, table, options) if table.size else None
    if instance is None:
        find_table(rows, grid, table, options)
        instance = _read_found(table, grid, options)
    else:
        instance.set_aside, instance.notes = table.set_aside, table.notes
    instance.format, instance.source = instance.format or grid.format, grid.source
    if instance.factories is None and table.factories is not None:
        limits.check_size(grid.source, factories=table.factories)
        instance.factories = table.factories
    if table.parallel:
        instance.data["parallel"] = np.array(table.parallel)
    return instance


def _read_found(table: Table, grid: Grid, options: Options) -> Instance:
    operations = holds_operations(table, options)
    if not operations:
        if not options.machines:
            doubts.refuse_pairs(table)
        table = oriented(table, options)
    drop_summaries(table)
    parallel.drop_ones(table)
    assign(table, options)
    unmerge(table, grid.merged)
    drop_closed(table, options)
    if operations:
        instance = read_operations(table, options)
    elif parts := factories.parts(table, options):
        instance = factories.stacked({name: read_jobs(part, options) for name, part in parts.items()}, table.source)
    else:
        instance = read_jobs(table, options)
    instance.layout = "one row per operation" if operations else f"jobs in {'columns' if table.across else 'rows'}"
    return instance
