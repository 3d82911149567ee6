"""The size line: the numbers of jobs and machines, and perhaps of factories, above the times."""

import re
from collections.abc import Sequence

from ..framework.errors import InputError
from . import headings, limits
from .cells import is_number
from .grid import Row, Table, usual
from .instance import counted
from .options import Options, quoted
from .parallel import are_counts
from .vocabulary import senses, words

_KEYED = re.compile(r"(?:(?:number|no) of |nb |num |n )?(jobs|machines|n|m) (\d{1,18})")
_HEAD = 50  # the size stands within this many rows


def take_size(rows: list[Row], table: Table, options: Options) -> list[Row]:
    """The rows after the size, which goes into `table`; or all the rows, if their numbers start with none."""
    if keyed := _take_keyed(rows, table):
        return keyed
    index = next((i for i, row in enumerate(rows[:_HEAD]) if is_number(row.filled[0])), None)
    if index is None:
        return rows
    above, first, rest = rows[:index], rows[index].filled, rows[index + 1 :]
    stacked = len(first) == 1 and len(rest) > 1 and len(rest[0].filled) == 1 and _widest(rest) > 1
    if stacked:
        first, rest = first + rest[0].filled, rest[1:]
    if not 2 <= len(first) <= 6 or not rest or not _whole(first[:2]) or not all(map(is_number, first)):
        return rows
    width = usual(len(row.filled) for row in rest[:200])
    legend = words(" ".join(above[-1].cells)) if above else ()
    explained = {"jobs", "machines", "n", "m"} & set(legend)
    if any(len(row.filled) == width and (row.numbers >= width - 1 or not explained) for row in above[-1:]):
        return rows  # a header or a job comes first
    if rest[0].cells[0] and not rows[index].cells[0]:
        return rows  # a job with an empty cell
    where = f"{table.source}, row {rows[index].number}"
    jobs, machines = map(int, first[:2])
    if len(first) == 2 and len(rest[0].filled) == 1 < _widest(rest) and _whole(rest[0].filled):
        table.factories, rest = int(rest[0].filled[0]), rest[1:]
    elif len(first) == width and not stacked and options.header is False:
        return rows
    elif len(first) > 2:
        if (size := _longer_size(first, rest, where, options)) is None:
            return rows
        jobs, machines, others = size
        if len(others) == machines > 1 and are_counts(others) and set(others) != {"1"}:
            table.parallel = [int(float(count)) for count in others]
            table.notes.append("the size line is taken to go on with the number of machines at each stage")
        else:
            use_others(others, jobs, legend if explained else (), table)
        if len(first) == width:
            table.notes.append(f"row {rows[index].number} is taken for a size line (pass --no-header if it is a job)")
    elif width == 2 and not stacked and sorted((jobs, machines)) != sorted((len(rest), 2)):
        if machines != 2 or jobs <= 2:
            return rows
        if len(rest) != jobs + 1 or not are_counts(rest[0].filled):
            cause = f"if this is a size line it promises {jobs} jobs, but {len(rest)} follow"
            raise InputError(f"{where}: {cause}; correct it, or pass --no-header if it is a job")
    limits.check_size(where, max(jobs, machines), min(jobs, machines))
    table.size = jobs, machines
    if above:
        table.set_aside.append(f"{counted(len(above), 'row')} above the size line")
    return rest


def _take_keyed(rows: list[Row], table: Table) -> list[Row]:
    """The rows after the lines "jobs = 20" and "machines = 5", if those open a matrix of bare numbers."""
    stated: dict[str, int] = {}
    for index, row in enumerate(rows[:_HEAD]):
        text = " ".join(words(" ".join(row.filled[:6])))
        if match := _KEYED.fullmatch(text):
            stated[match[1][0].replace("n", "j")] = int(match[2])
        elif row.numbers:
            if len(stated) < 2 or row.numbers < len(row.filled):
                return []
            limits.check_size(table.source, stated["j"], stated["m"])
            table.size = stated["j"], stated["m"]
            return rows[index:]
        elif stated and headings.role(text) != "time":
            return []  # a header, and not a title of the times
    return []


def _widest(rows: list[Row]) -> int:
    return max(len(row.filled) for row in (*rows[:5], rows[-1]))


def _whole(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() and len(cell) < 100 for cell in cells)


def _longer_size(first: list[str], rest: list[Row], where: str, options: Options) -> tuple[int, int, list[str]] | None:
    """Jobs, machines and the other numbers of a line of three or more, if two of them describe the rows below."""
    body = [row for row in rest if is_number(row.filled[-1])]
    shape = len(body), usual(row.numbers for row in body[:200])
    jobs, machines = map(int, first[:2])
    third = int(first[2]) if len(first) == 3 and _whole(first) else 1
    size = jobs, machines, first[2:]
    if reordered := shape == (jobs, third) != (jobs, machines) and len(first) == 3:
        size = jobs, third, first[1:2]
    if len(first) != usual(len(row.filled) for row in body[:200]):  # it is no job, and the table will check it
        return size if reordered or shape[1] in (machines, machines + 1, jobs) else None
    # It is as wide as a job, so it must fit exactly, and among times so long that this is no chance.
    cells = [cell for row in body[:20] for cell in row.filled[:50]]
    telling = 3 * sum(len(cell) > 1 for cell in cells) > 2 * len(cells)
    if telling and shape == ((machines, jobs) if options.jobs_in == "columns" else (jobs, machines)):
        return size
    others = (machines, jobs), (third * jobs, machines), (third * machines, jobs)
    if shape == (jobs, machines) or (telling and (reordered or shape in others)):
        mend = (
            'write "jobs machines" there, with any factory count on the next line, or pass --no-header if it is a job'
        )
        raise InputError(f"{where}: this may be a size line; {mend}")
    return None


def use_others(numbers: list[str], jobs: int, legend: Sequence[str], table: Table) -> None:
    """One further number of a size line counts the factories, if it can and no legend says otherwise."""
    named = {"f", "factories", "lines", "factory"} & {*legend, *senses(" ".join(legend))}
    fits = len(numbers) == 1 and _whole(numbers) and 1 <= int(numbers[0]) <= min(jobs, limits.FACTORIES)
    if fits and (named or not legend):
        table.factories = int(numbers[0])
        if not named:
            table.notes.append(f"the {numbers[0]} in the size line is taken for the factories (else pass --factories)")
    elif numbers:
        table.set_aside.append(f"{quoted(' '.join(numbers))} in the size line")
