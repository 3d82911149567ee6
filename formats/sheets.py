"""From cells to an instance: which shop they describe, and which reader fits their layout."""

from collections.abc import Mapping

from . import doubts, factories, limits, parallel
from .blocks import read_blocks
from .columns import assign, listed
from .grid import Grid, Table
from .instance import Instance
from .layout import find_table, without_remarks
from .merging import unmerge
from .operations import holds_operations, read_operations
from .options import Options, quoted
from .orders import drop_closed
from .orientation import oriented
from .refusals import hybrid, job_shop
from .routes import find_routes
from .sizes import take_size
from .table import drop_summaries, read_jobs

_ONE_ROUTE = "if the jobs do share a route, list its columns of times with --machines"


def read_sheets(sheets: Mapping[str, Grid], others: Mapping[str, Grid], source: str, options: Options) -> Instance:
    """The instance in one sheet, or in one for each factory. The `others` must not say that it is no flowshop."""
    instances = {title: read_table(grid, options) for title, grid in sheets.items()}
    instance = factories.stacked(instances, source) if len(sheets) > 1 else next(iter(instances.values()))
    for grid in [*others.values(), *sheets.values()] if others and not options.machines else []:
        routes = find_routes(grid.rows, apart=True)
        same_size = routes and (len(routes.found), max(map(len, routes.found))) == (instance.jobs, instance.machines)
        if routes and (same_size or instance.jobs > 50):
            raise job_shop(grid.source, str(routes), _ONE_ROUTE)
        if evidence := parallel.find_counts(grid.rows, listed(options.ignore)):
            raise hybrid(grid.source, evidence, parallel.ONE_EACH)
    instance.set_aside += [f"the sheet {quoted(title)}" for title in others]
    return instance


def read_table(grid: Grid, options: Options) -> Instance:
    """The instance in a sheet."""
    table = Table(grid.source, [], [], headed=False, points=grid.separator in (",", " "))
    if routes := find_routes(grid.rows, listed(options.ignore)):
        if not options.machines:
            raise job_shop(grid.source, str(routes), _ONE_ROUTE)
        table.notes.append("all jobs follow --machines, although the file gives them different routes")
    if evidence := parallel.find_counts(grid.rows, listed(options.ignore)):
        raise hybrid(grid.source, evidence, "delete those numbers to plan with one machine a stage")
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
