"""What an order book says beside the times: how many pieces each order has, and which orders are no longer open."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ..framework.errors import InputError
from . import headings
from .amounts import values
from .columns import having
from .grid import Column, Table
from .options import Options, quoted
from .vocabulary import sense, senses


def drop_closed(table: Table, options: Options) -> None:
    """Set aside the orders whose status is "done", "cancelled" or the like, in each of their rows.

    In a plan with a calendar, so are those with no pieces left to make.
    """
    quantities = having(table, "quantity")
    if options.dated and len(quantities) == 1 and {"0"} < set(quantities[0].cells):
        table.notes.append(f"left out: the orders with 0 under {quoted(quantities[0].heading)}")
        table.drop([row for row, cell in enumerate(quantities[0].cells) if cell == "0"])
    for column in having(table, "other"):
        if "status" in senses(column.heading):
            closed = {cell for cell in set(column.cells) if sense(cell) == "closed"}
            orders = _orders(table)
            still_open = {order for order, cell in zip(orders, column.cells, strict=True) if cell not in closed}
            gone = [index for index, order in enumerate(orders) if order not in still_open]
            if gone and still_open:
                states = " or ".join(map(quoted, dict.fromkeys(column.cells[index] for index in gone)))
                which = f"{len(set(orders) - still_open)} of {len(set(orders))} orders"
                table.notes.append(f"left out as {states}: {which} (to plan all, pass --ignore {column.option})")
                table.drop(gone)
                column.role = "used"
                return
            if gone:
                table.notes.append(f"by {table.name(column)}, no order is open, so all are planned")


def _orders(table: Table) -> Sequence[Hashable]:
    """For each row, a value that the rows of one order share. An empty name means the one above."""
    names = [accumulate(column.cells, _or_above) for column in having(table, "job")]
    return list(zip(*names, strict=True)) or range(len(table.lines))


def _or_above(above: str, cell: str) -> str:
    return cell or above


def for_whole_orders(table: Table, timed: Sequence[Column], times: np.ndarray, options: Options) -> np.ndarray:
    """The times, with those that are for one piece multiplied by the order's quantity."""
    quantities = [column for column in having(table, "quantity") if any(column.cells)]
    per_piece = [options.times == "per-piece" if options.times else headings.is_per_piece(c.heading) for c in timed]
    if not any(per_piece) or not (quantities or options.times):
        if options.times is None and any(set(column.cells) != {"1"} for column in quantities):
            table.notes.append(
                "each time is taken for the whole order (if it is for one piece, pass --times per-piece)"
            )
        return times
    if len(quantities) != 1:
        cause = f"{' and '.join(map(table.name, quantities))} may each" if quantities else "no column is known to"
        mend = "pass --quantity-column, or --times per-order"
        raise InputError(f"{table.source}: the times are per piece, but {cause} hold the quantity; {mend}")
    pieces = values(table, quantities, replace(options, unit=None, empty=None))[0]
    which = "the times" if all(per_piece) else "the times that are per piece"
    table.notes.append(f"{which} are multiplied by {quoted(quantities[0].heading or quantities[0].position)}")
    quantities[0].role = "pieces"
    return np.where(per_piece, np.round(times * pieces, 9), times)
