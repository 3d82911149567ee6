"""Recognising routes that differ by job, wherever a sheet keeps them.

The evidence is one fact in several spellings: two jobs list the same machines in different orders.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from . import headings
from .cells import is_number, ordinal
from .grid import Row, positions, usual
from .options import quoted

_SAMPLE = 200  # rows from each end of a sheet, and cells of a row
_TOKEN = re.compile(r"[^\W\d_]+(?: ?\d+)?|\d+")
# Where the machines' numbers may stand in a row that also has the times.
_BESIDE_TIMES: tuple[Callable[[list[str]], list[str]], ...] = (
    lambda cells: cells[::2],
    lambda cells: cells[1::2],
    lambda cells: cells[: len(cells) // 2] if len(cells) > 4 else [],
    lambda cells: cells[len(cells) // 2 :] if len(cells) > 4 else [],
)
Route = Sequence[str]


class Differing(NamedTuple):
    """The routes of some jobs, and two that differ."""

    found: list[Route]
    clash: tuple[Route, Route]

    def __str__(self) -> str:
        first, second = (quoted(", ".join(route)) for route in self.clash)
        return f"one job takes the machines in the order {first} and another in the order {second}"


def differing(routes: Iterable[Route]) -> Differing | None:
    """The routes, if two of them take some pair of machines in opposite orders."""
    found = list(routes)
    before: dict[tuple[str, str], Route] = {}
    for route in dict.fromkeys(map(tuple, found)):
        for first, second in combinations(list(dict.fromkeys(route))[:_SAMPLE], 2):
            if (second, first) in before:
                return Differing(found, (before[second, first], route))
            before.setdefault((first, second), route)
    return None


def find_routes(rows: Sequence[Row], ignored: Iterable[str | int] = (), *, apart: bool = False) -> Differing | None:
    """Differing routes among a sheet's rows. If the times may be `apart`, on another sheet, none need be here."""
    sample = [*rows[:_SAMPLE], *rows[_SAMPLE:][-_SAMPLE:]]
    header = next((row.cells for row in sample if _is_header(row)), ())
    gone = positions(header, ignored)
    body = [
        ["" if at in gone else cell for at, cell in enumerate(row.cells[:_SAMPLE])]
        for row in sample
        if row.cells != header
    ]
    titled = any(len(row.filled) <= 2 and _is_title(" ".join(row.filled)) for row in sample)
    numbers = [found for cells in body if len(found := _numbers(cells)) > 1]
    width = usual(map(len, numbers))
    across = list(map(list, zip(*(row for row in numbers if len(row) == width), strict=True)))
    return (
        _named(header, body)
        or _numbered(numbers, apart, titled)
        or _numbered(across if width > 2 and len(rows) <= _SAMPLE else [], apart, titled)
        or (_by_operation(header, body) if apart else None)
    )


def _numbers(cells: list[str]) -> list[str]:
    """The numbers of a row, also those in pairs such as "(2, 15)"."""
    return [n for cell in cells for n in ([cell] if is_number(cell) else re.findall(r"[\d.]+", cell) * _is_pair(cell))]


def _is_pair(cell: str) -> bool:
    return re.fullmatch(r"[(\[][-\d.,;:()\[\] ]+|[\d. ]+[)\]]", cell) is not None


def _is_header(row: Row) -> bool:
    cells = row.filled[:_SAMPLE]
    return len(cells) > 2 - headings.is_corner(cells[0]) and not any(map(is_number, cells))


def _is_title(text: str) -> bool:
    return headings.role(text) in ("machine", "route")


def steps(cell: str) -> list[str]:
    """The names in a cell such as "Saw > Mill", "M2(5) M1(7)" or "3-1-2"."""
    tokens = _TOKEN.findall(cell[:2000])
    return [token if headings.machine_number(token) is not None else token.partition(" ")[0] for token in tokens]


def _named(header: Sequence[str], body: list[list[str]]) -> Differing | None:
    """Routes of names: those that are known for machines, or any three or more that each job lists."""
    roles = dict(enumerate(map(headings.role, header[:_SAMPLE])))
    machines = {name.casefold() for at, name in enumerate(header[:_SAMPLE]) if roles[at] in (None, "numbered")}
    known: list[Route] = []
    alike: dict[tuple[int, frozenset[str]], list[Route]] = defaultdict(list)
    for cells in body:
        route = [name for at, cell in enumerate(cells) if cell for name in _machines_in(cell, roles.get(at), machines)]
        if len(set(route)) > 1:
            known.append(route)
        texts = {at: cell for at, cell in enumerate(cells) if cell and not is_number(cell)}
        lists = {at: steps(cell) for at, cell in texts.items() if roles.get(at) not in ("job", "other")}
        lists[-1] = [cell for at, cell in texts.items() if at]
        for at, names in lists.items():
            if len(set(names)) == len(names) >= 3:
                alike[at, frozenset(names)].append(names)
    candidates = [routes for routes in (known, *alike.values()) if 3 * len(routes) >= len(body)]
    return next(filter(None, map(differing, candidates)), None)


def _machines_in(cell: str, role: str | None, machines: set[str]) -> list[str]:
    """The machines that a cell names, given the role of its column and the table's own machines."""
    if role not in ("machine", "route") and is_number(cell):
        return []
    if len(cell) > 1 and (set(cell.casefold()) <= machines or (role == "route" and is_permutation(list(cell)))):
        return list(cell)  # "BCA", "231"
    if role == "route":
        return steps(cell)
    if role in ("job", "other"):
        return []
    names = [name for name in steps(cell) if name.casefold() in machines or headings.names_machine(name)]
    return [cell] if role == "machine" and len(names) < 2 else names


def _numbered(rows: list[list[str]], apart: bool, titled: bool) -> Differing | None:
    """Routes of numbers, beside the times or in rows of their own. A row may also have an id and a due date."""
    for start, end in (0, None), (1, None), (0, -1), (1, -1):
        trimmed = [row[start:end] for row in rows]
        if found := _beside_times(trimmed) or _own_rows(trimmed, apart, titled):
            return found
    return None


def _beside_times(rows: list[list[str]]) -> Differing | None:
    paired = [row for row in rows if len(row) % 2 == 0 and len(row) >= 4]
    for place in _BESIDE_TIMES if 2 * len(paired) > len(rows) else ():
        routes = list(filter(is_permutation, map(place, paired)))
        heading = len(paired) > 4 and not is_permutation(place(paired[0]))  # or a size line
        telling = sum(map(len, routes)) > 4 or all(max(map(len, row)) > 1 for row in paired)
        if (
            telling
            and len(routes) == len(paired) - heading
            and _has_times(paired, routes)
            and (found := differing(routes))
        ):
            return found
    return None


def _own_rows(rows: list[list[str]], apart: bool, titled: bool) -> Differing | None:
    width = usual(map(len, rows))
    rows = [row for row in rows if len(row) == width]
    marks = "".join("R" if is_permutation(row) else "t" for row in rows)
    routes = [row for row, mark in zip(rows, marks, strict=True) if mark == "R"]
    if apart and len(routes) >= len(rows) - 1:
        return differing(routes)
    # A few short times may count up by chance, but hardly in one half of the rows or in each second.
    half = re.fullmatch("R?t+R+|R+t+|t?(Rt)+R?", marks) and abs(len(rows) - 2 * len(routes)) <= (2 if width > 2 else 1)
    telling = titled or (len(routes) >= 3 and width >= 3)
    return differing(routes) if half and telling and _has_times(rows, routes) else None


def is_permutation(cells: list[str]) -> bool:
    numbers = {cell.removesuffix(".0") for cell in cells}
    first = 0 if "0" in numbers else 1
    return len(cells) > 1 and all(str(number) in numbers for number in range(first, first + len(cells)))


def _has_times(rows: list[list[str]], routes: list[list[str]]) -> bool:
    """Whether enough numbers are more than a machine's. Otherwise all of them may be short times."""
    small = {cell for route in routes for cell in route}
    larger = sum(cell not in small for row in rows for cell in row)
    return larger > 1 and min(len(small), 4) * larger > sum(map(len, rows)) - sum(map(len, routes))


def _by_operation(header: Sequence[str], body: list[list[str]]) -> Differing | None:
    """Routes with one row for each operation."""
    places = {headings.role(heading): at for at, heading in reversed(list(enumerate(header[:_SAMPLE])))}
    job, machine, step = places.get("job"), places.get("machine", places.get("stage")), places.get("stage")
    if job is None or machine is None:
        return None
    rows = [cells for cells in body if len(cells) > max(job, machine, step or 0) and cells[job]]
    if step is not None and step != machine:
        rows.sort(key=lambda cells: ordinal(cells[step]) or 0)
    routes: dict[str, list[str]] = defaultdict(list)
    for cells in rows:
        routes[cells[job]].append(cells[machine])
    return differing(routes.values())
