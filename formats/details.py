"""The columns that stand beside an order's times: its priority, the lines that may make it, its customer and so on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..framework.errors import InputError
from . import limits
from .cells import BLANKS, ordinal
from .columns import listed
from .grid import Column, Table
from .instance import Details, Instance
from .options import Options, quoted
from .topics import items, topic
from .vocabulary import senses, words

_SHOWN = ("product", "description", "quantity", "customer", "priority", "family")
_LEVELS = ("urgent", "high", "normal", "low")


def one_row_each(table: Table, used: Sequence[Column | None], jobs: Sequence[int] | None = None) -> Table:
    """The columns that are not `used`, with a row for each job. `jobs` has the job of each row, if it has several."""
    taken = set(used)
    orders = replace(table, columns=[replace(c) for c in table.columns if c not in taken and c.role != "ignored"])
    if jobs is not None:
        orders.lines = [table.lines[row] for row in np.unique(jobs, return_index=True)[1]]
        for column in orders.columns:
            cells = [""] * len(orders.lines)
            for row, (job, cell) in enumerate(zip(jobs, column.cells, strict=True)):
                if column.role in ("due_at", "release_at") and cell and cells[job] not in ("", cell):
                    raise InputError(f"{table.where(column, row)}: its order also has {quoted(cells[job])}; give one")
                cells[job] = cells[job] or cell
            column.cells = cells
    return orders


def joined(instances: Sequence[Instance], jobs: Sequence[str]) -> Table | None:
    """The orders of all the factories. Each is as the first that lists it has it."""
    rows: dict[str, tuple[int, dict[str, str]]] = {}
    for instance in instances:
        if (table := instance.orders) is None:
            return None
        for row, name in enumerate(instance.job_labels):
            rows.setdefault(name, (table.lines[row], {column.heading: column.cells[row] for column in table.columns}))
    columns = {column.heading: column for one in instances if one.orders for column in one.orders.columns}
    whole = [replace(c, cells=[rows[job][1].get(heading, "") for job in jobs]) for heading, c in columns.items()]
    return table and replace(table, columns=whole, lines=[rows[job][0] for job in jobs])


def about(instance: Instance, wanted: str) -> Column | None:
    """The column of the orders that is about this topic, unless it is empty."""
    for column in instance.orders.columns if instance.orders else ():
        found = "quantity" if column.role in ("quantity", "pieces") else topic(column.heading)
        if found == wanted and any(column.cells):
            return column
    return None


def use(instance: Instance, column: Column) -> None:
    """Note that a column plays a part after all."""
    instance.set_aside[:] = [item for item in instance.set_aside if not item.startswith(quoted(column.heading))]


def add_details(instance: Instance, options: Options) -> None:
    """Give the instance the weights, the allowed lines and the details that its columns state."""
    if (table := instance.orders) is None:
        return
    priority = about(instance, "priority")
    if priority and instance.counts_due and "weights" not in (*instance.data, *listed(options.ignore)):
        instance.data["weights"] = _weights(table, priority, options, instance.notes)
        use(instance, priority)
    pinned = about(instance, "pinned")
    pins = [topic(cell) for cell in pinned.cells] if pinned else []
    for column in filter(None, (about(instance, "allowed"), pinned)):
        _restrict(instance, table, column)
        use(instance, column)
    shown = {name: found for name in _SHOWN if (found := about(instance, name))}
    for column in table.columns if instance.dated else ():  # a planner need not hear of those that do as expected
        if column in shown.values() or not any(column.cells) or "status" in senses(column.heading):
            use(instance, column)
    if shown or pinned:
        held = tuple(job for job, pin in enumerate(pins) if pin == "yes")
        instance.details = Details({name: tuple(map(str, column.cells)) for name, column in shown.items()}, held)


def _weights(table: Table, column: Column, options: Options, notes: list[str]) -> np.ndarray:
    """1 for the least urgent priority and for none, 2 for the next, and so on."""
    ranks: dict[str, float] = {}
    for cell in (cell for cell in dict.fromkeys(column.cells) if cell not in BLANKS):
        if (number := ordinal(cell)) is not None:
            ranks[cell] = -number if options.urgent == "highest" else number
        elif (level := topic(cell)) in _LEVELS or re.fullmatch("[A-E]", cell):
            ranks[cell] = _LEVELS.index(level) if level in _LEVELS else ord(cell) - ord("A") + 1
        else:
            mend = f"enter a number, or high, normal or low, or pass --ignore {column.option}"
            raise InputError(f"{table.where(column, cell)}: {quoted(cell)} is not a priority; {mend}")
    if "" in column.cells or "-" in column.cells:  # no priority is a normal one among words, and else the last
        worded = any(topic(cell) in _LEVELS for cell in ranks)
        ranks[""] = _LEVELS.index("normal") if worded else max([0, *ranks.values()]) + 1
    weight = {rank: at for at, rank in enumerate(sorted(set(ranks.values()), reverse=True), 1)}
    if len(weight) > 1:
        first, last = (pick(ranks, key=ranks.__getitem__) for pick in (min, max))
        other = " (if the highest number is the most urgent, pass --urgent highest)"
        other = other if options.urgent is None and ordinal(first) is not None else ""
        times = "twice" if len(weight) == 2 else f"{len(weight)} times"
        notes.append(f"lateness at priority {quoted(first)} counts {times} as much as at {quoted(last or '-')}{other}")
    return np.array([weight.get(ranks.get(cell, ranks.get("", 0)), 1) for cell in column.cells])


def _restrict(instance: Instance, table: Table, column: Column) -> None:
    """Keep each order to the lines that its cell lists. Where nothing else gives the lines, these lists do."""
    lists = {cell: _listed(cell, instance) for cell in dict.fromkeys(column.cells)}
    named = sorted({name for names in lists.values() for name in names}, key=lambda name: (ordinal(name) or 0, name))
    if not named:
        return
    if instance.factory_names is None and topic(column.heading) == "allowed":
        numbers = [int(name) for name in named if name.isdecimal()]
        if len(numbers) < len(named) and (instance.factories or len(named)) == len(named):
            instance.factory_names, instance.factories = named, len(named)
        elif instance.factories is None:
            limits.check_size(table.where(column, 0), factories=max(numbers))
            instance.factories = max(numbers)
    lines = Lines(instance.factory_names or [str(line + 1) for line in range(instance.factories or 1)])
    allowed = instance.data.get("allowed", np.ones((instance.jobs, len(lines.names)), bool)).copy()
    for job, cell in enumerate(column.cells):
        if lists[cell]:
            chosen = [lines.find(name, table.where(column, job)) for name in lists[cell]]
            allowed[job] &= np.isin(range(len(lines.names)), chosen)
            if not allowed[job].any():
                raise InputError(f"{table.where(column, job)}: the order cannot be made on {quoted(cell)}; correct it")
    instance.data["allowed"] = allowed


def _listed(cell: str, instance: Instance) -> list[str]:
    if cell in (instance.factory_names or ()):
        return [cell]
    if cell in BLANKS or topic(cell) in ("all", "yes", "no"):
        return []
    if re.fullmatch(r"\d{1,9}([ ./+]+\d{1,9})+", cell):  # a spreadsheet may have taken 1,2 for the number 1.2
        return re.findall(r"\d+", cell.removesuffix(".0"))
    return items(cell)


@dataclass
class Lines:
    """The names of the lines. "2" and "Line 2" stand for each other."""

    names: Sequence[str]

    def find(self, name: str, where: str) -> int:
        found = [at for at, own in enumerate(self.names) if words(own) == words(name)]
        if not found and (number := ordinal(name)) is not None:
            bare = [at for at, own in enumerate(self.names) if own.isdecimal() or name.isdecimal()]
            found = [at for at in bare if ordinal(self.names[at]) == number]
        if len(found) != 1:
            known = ", ".join(self.names[:20])
            mend = "choose one of them, or give the lines with --factories or a sheet Lines"
            raise InputError(f"{where}: there is no line {quoted(name)}, only {known}; {mend}")
        return found[0]
