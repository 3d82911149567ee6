"""Parallel machines in the headings of a table: a count for a stage, or several machines under one stage."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from . import headings
from .cells import BLANKS
from .grid import Column, Table
from .options import quoted
from .refusals import hybrid, unequal_machines
from .vocabulary import sense, senses, words

_MOST = 50  # machines at one stage
_UNUSED = BLANKS | {"0"}
_MEND = "if each job passes all of them in turn, list them with --machines"
_COUNTED = re.compile(
    r"(?:^|[ (\[]+)(?:[x\xd7] ?(?P<times>[2-9])|(?P<before>[2-9]) ?[x\xd7]|(?P<count>\d\d?) (?P<word>[^\W\d]+))"
    r"(?:$|[)\]]| (?=[^\W\d]))",
    re.IGNORECASE,
)


def are_counts(cells: Sequence[str]) -> bool:
    numbers = [cell.removesuffix(".0") for cell in cells]
    return all(cell.isdecimal() and len(cell) < 3 and 0 < int(cell) <= _MOST for cell in numbers)


def drop_ones(table: Table) -> None:
    """Set aside a row among the jobs which says that each stage has one machine."""
    for index in table.ends:
        label, *cells = [column.cells[index] for column in table.columns if column.cells[index]] or [""]
        if set(cells) == {"1"} and (headings.counts_machines(label) or senses(label) == ("machines",)):
            table.set_aside.append(f"{table.line(index)} {quoted(label)}")
            table.drop([index])
            return


def stages_of(table: Table, machines: Sequence[Column]) -> dict[Column, int]:
    """A column for each stage, and how many machines it has, by headings such as "S1_M1, S1_M2" and "Weld (x2)"."""
    stages: dict[Column, int] = {}
    groups = _by_stage(machines) or _twins(table, machines)
    for name, members in groups.items():
        for column in members[1:]:
            if list(column.cells) != list(members[0].cells):
                evidence = f"{quoted(members[0].heading)} and {quoted(column.heading)} seem to be of one stage"
                raise unequal_machines(table.source, evidence, _MEND)
            column.role = "used"
        stages[members[0]] = _count_in_heading(members[0]) * len(members)
        members[0].heading = f"{name} ({members[0].unit})" if members[0].unit else name
    return {c: stages.get(c) or _count_in_heading(c) for c in machines if c.role != "used"}


def _count_in_heading(column: Column) -> int:
    """The count leaves the heading."""
    for match in _COUNTED.finditer(column.heading):
        if match["times"] or match["before"] or sense(match["word"]) in ("machines", "parallel"):
            column.heading = f"{column.heading[: match.start()]} {column.heading[match.end() :]}".strip() or "Stage"
            return int(match["times"] or match["before"] or match["count"])
    found = senses(column.heading)
    counts = (int(a[:9]) for a, b in pairwise(found) if a.isdecimal() and b in ("machines", "parallel"))
    return next(counts, 1)


def _by_stage(machines: Sequence[Column]) -> dict[str, list[Column]]:
    stages: dict[str, list[Column]] = defaultdict(list)
    for column in machines:
        part = headings.part(column.heading, "stage", ("s", "st", "m"))
        if part and (column.heading.startswith(part[0]) or part[0][0] not in "Mm"):  # "M1.2", and not "Cut M1"
            stages[part[0].capitalize()].append(column)
    return stages if any(len(members) > 1 for members in stages.values()) else {}


def _twins(table: Table, machines: Sequence[Column]) -> dict[str, list[Column]]:
    """Machines such as "Saw A" and "Saw B". Those that only may be parallel get a note."""
    named = [column for column in machines if column.role != "numbered"]
    kinds: dict[tuple[str, ...], list[Column]] = defaultdict(list)
    for column in named:
        kinds[_kind(column.heading)].append(column)
    twins = {" ".join(kind).title(): own for kind, own in kinds.items() if 1 < len(own) < len(machines)}
    if twins:
        first, second = next(iter(twins.values()))[:2]
        either = all((a in _UNUSED) != (b in _UNUSED) for a, b in zip(first.cells, second.cells, strict=True))
        side_by_side = len(twins) > 1 and len(list(groupby(_kind(c.heading) for c in named))) == len(kinds)
        if (either or side_by_side) and all(_is_indexed(c.heading) for own in twins.values() for c in own):
            return twins
    elif {11, 12, 21} <= set(numbers := [headings.machine_number(c.heading) for c in machines]) and 10 not in numbers:
        first, second = (machines[numbers.index(number)] for number in (11, 12))
    else:
        return {}
    pair = f"{quoted(first.heading)} and {quoted(second.heading)}"
    table.notes.append(f"each job passes both {pair}; they are not taken for parallel machines or lines")
    return {}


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
            raise hybrid(table.source, evidence, f'label it "Machines", or if it is a job, {mend}')
