"""Recognising parallel machines: a count for each stage, or several machines under one stage."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from . import headings
from .cells import BLANKS, is_number, is_run
from .grid import Column, Row, Table, positions
from .options import quoted
from .refusals import hybrid
from .vocabulary import senses, words

_MOST = 50  # machines at one stage
_SAMPLE = 200
_UNUSED = BLANKS | {"0"}
ONE_EACH = "to plan with one machine a stage in spite of that, list the times with --machines"
_MEND = "if each job passes all of them in turn, list them with --machines"
_MULTIPLE = re.compile(r"(?:^|[ (\[])(?:[x\xd7] ?([2-9])|([2-9]) ?[x\xd7])(?:$|[)\]]| (?=[^\W\d]))", re.IGNORECASE)


def are_counts(cells: Sequence[str]) -> bool:
    numbers = [cell.removesuffix(".0") for cell in cells]
    return all(cell.isdecimal() and len(cell) < 3 and 0 < int(cell) <= _MOST for cell in numbers)


def find_counts(rows: Sequence[Row], ignored: Sequence[str | int] = ()) -> str | None:
    """The evidence, if a row or column is labelled as the number of machines and holds more than ones."""
    sample = [*rows[:_SAMPLE], *rows[_SAMPLE:][-20:]]
    return _count_row(sample) or _count_column(sample, ignored)


def _count_row(rows: list[Row]) -> str | None:
    widest_header = max((len(row.filled) for row in rows if not any(map(is_number, row.cells[:_SAMPLE]))), default=0)
    labelled = [(row, *_label_and_numbers(row)) for row in rows if not is_number(row.filled[0])]
    repeats = Counter(label for _, label, _ in labelled)
    for row, label, numbers in labelled:
        if repeats[label] > 1 or not _several(numbers):
            continue
        # "Machines, 1, 2, 3" is a header unless there is another, and a count of the jobs is the same in each column.
        bare = senses(label) == ("machines",) and not is_run(numbers)
        if widest_header >= len(numbers):
            bare = senses(label) in (("machines",), ("machine",)) or (_is_count(label) and len(set(numbers)) > 1)
        if bare or headings.counts_machines(label):
            return f"row {row.number}, {quoted(label)}, counts the machines at each stage"
    return None


def _count_column(rows: list[Row], ignored: Sequence[str | int]) -> str | None:
    for index, header in enumerate(rows[:50]):
        first, *roles = [headings.role(cell) for cell in header.filled[:_SAMPLE]]
        if first not in ("stage", "machine") and not {"stage", "machine"} & set(roles):
            continue  # its rows are neither stages nor operations
        stages = first in ("stage", "machine") and not {"job", "time"} & set(roles)
        for at, label in enumerate(header.cells[1:_SAMPLE], 1):
            if headings.counts_machines(label) or (stages and (senses(label) == ("machines",) or _is_count(label))):
                below = [row.cells[at] for row in rows[index + 1 :] if any(row.cells[at : at + 1])]
                if _several(below) and at not in positions(header.cells, ignored):
                    return f"the column {quoted(label)} counts the machines at each stage"
    return None


def _is_count(label: str) -> bool:
    return senses(label) == ("quantity",) or words(label) == ("count",)


def _label_and_numbers(row: Row) -> tuple[str, list[str]]:
    cells = [cell for cell in row.filled[:_SAMPLE] if cell not in BLANKS]
    if len(cells) <= 2 and (match := re.fullmatch(r"(\D+?)[:= ]*\[?(\d+(?:[ ,;]+\d+)+)\]?;?", " ".join(cells)[:400])):
        return match[1], re.findall(r"\d+", match[2])  # all in one cell
    first = next((at for at, cell in enumerate(cells) if is_number(cell)), len(cells))
    return " ".join(cells[:first]), cells[first:]


def _several(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and are_counts(cells) and any(cell.removesuffix(".0") != "1" for cell in cells)


def drop_ones(table: Table) -> None:
    """Set aside a row among the jobs which says that each stage has one machine."""
    for index in table.ends:
        label, *cells = [column.cells[index] for column in table.columns if column.cells[index]] or [""]
        if set(cells) == {"1"} and (headings.counts_machines(label) or senses(label) == ("machines",)):
            table.set_aside.append(f"{table.line(index)} {quoted(label)}")
            table.drop([index])
            return


def refuse_groups(table: Table, machines: Sequence[Column]) -> None:
    """Refuse headings such as "S1_M1, S1_M2" and "Weld (x2)", and note those that only may mean the same."""
    stages: dict[str, list[str]] = defaultdict(list)
    for column in machines:
        found = senses(column.heading)
        counted = any(a.isdecimal() and a != "1" and b in ("machines", "parallel") for a, b in pairwise(found))
        if counted or _MULTIPLE.search(column.heading):
            raise hybrid(table.source, f"{table.name(column)} stands for several machines", _MEND)
        part = headings.part(column.heading, "stage", ("s", "st", "m"))
        if part and (column.heading.startswith(part[0]) or part[0][0] not in "Mm"):  # "M1.2", and not "Cut M1"
            stages[part[0].casefold()].append(column.heading)
    for members in stages.values():
        if len(members) > 1:
            raise hybrid(table.source, f"{quoted(members[0])} and {quoted(members[1])} are of one stage", _MEND)
    named = [column.heading for column in machines if column.role != "numbered"]
    kinds: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for heading in named:
        kinds[_kind(heading)].append(heading)
    twins = [members for members in kinds.values() if 1 < len(members) < len(machines)]
    if twins:
        pair = f"{quoted(twins[0][0])} and {quoted(twins[0][1])}"
        first, second = [column.cells for column in machines if column.heading in twins[0]][:2]
        either = all((a in _UNUSED) != (b in _UNUSED) for a, b in zip(first, second, strict=True))
        side_by_side = len(twins) > 1 and len(list(groupby(map(_kind, named)))) == len(kinds)
        if (either or side_by_side) and all(_is_indexed(name) for names in twins for name in names):
            raise hybrid(table.source, f"{pair} seem to be of one stage", _MEND)
    elif {11, 12, 21} <= set(numbers := [headings.machine_number(c.heading) for c in machines]) and 10 not in numbers:
        pair = " and ".join(quoted(machines[numbers.index(number)].heading) for number in (11, 12))
    else:
        return
    table.notes.append(f"each job passes both {pair}; they are not taken for parallel machines or lines")


def _is_indexed(heading: str) -> bool:
    last = words(headings.without_unit(heading))[-1:]
    return any(word.isdecimal() or len(word) == 1 for word in last)


def _kind(heading: str) -> tuple[str, ...]:
    """What "Saw 1" and "Saw 2" share, or "North Saw" and "South Saw"."""
    found = words(headings.without_unit(heading))
    return tuple(filter(headings.is_trade, found)) or found[: len(found) - _is_indexed(heading)] or found


def refuse_count_row(table: Table, times: np.ndarray, names: Column | None) -> None:
    """Refuse a first or last job that is named unlike the others, and whose few units could hardly be its times."""
    if len(times) < 4 or times.shape[1] < (2 if names else 3):
        return
    labels = names.cells if names else ["", *["job"] * (len(times) - 1)]
    stems = Counter(map(headings.stem, [*labels[:20], *labels[20:][-20:]]))
    for index in 0, len(times) - 1:
        counts = times[index]
        odd = len(stems) == 2 and stems[headings.stem(labels[index])] == 1
        small = 1 < counts.max() <= 6 and counts.min() >= 1 and not (counts % 1).any()
        if odd and small and (np.delete(times, index, axis=0).mean(axis=1) > 4 * counts.mean()).all():
            evidence = f"{table.line(index)} seems to count the machines at each stage"
            mend = "list the machines with --machines" if table.headed else "pass --no-header"
            raise hybrid(table.source, evidence, f"if it is a job, {mend}")
