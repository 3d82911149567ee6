"""The text formats of the literature: Taillard's, OR-Library's, and machine-time pairs with their extra blocks."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..framework.errors import InputError
from . import limits
from .instance import Instance, counted, tidy
from .options import COLUMN_OPTIONS, Options, choose, quoted
from .refusals import job_shop

_TAILLARD = re.compile(r"^[^\w\n]{0,80}number\s+of\s+jobs\W+number\s+of\s+machines\b.*", re.IGNORECASE | re.MULTILINE)
_TAILLARD_AND_SIZE = re.compile(_TAILLARD.pattern + r"\s*.*", _TAILLARD.flags)
_OR_LIBRARY = re.compile(r"^[^\S\n]{0,80}instance[^\S\n]+(\S+)\s+\+{3}", re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"[-+]?(\d+\.?|\d*\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


class Lines:
    """A cursor over the words of each line of `text[start:end]` that is neither blank nor a comment."""

    def __init__(self, text: str, source: str, start: int = 0, end: int | None = None) -> None:
        self.source = source
        self.number = 0
        self.last: list[str] = []
        self._lines = self._split(text, start, len(text) if end is None else end)
        self._ahead = next(self._lines, None)

    @staticmethod
    def _split(text: str, start: int, end: int) -> Iterator[tuple[int, list[str]]]:
        number = 1 + text.count("\n", 0, start)
        for match in re.compile(r"\S.*").finditer(text, start, end):
            number += text.count("\n", start, match.start())
            start = match.start()
            if not match[0].startswith(("#", "//", "+++")):
                yield number, match[0].split(maxsplit=limits.JOBS + 1)

    def __iter__(self) -> Iterator[list[str]]:
        while self.peek():
            yield self.take("")

    @property
    def where(self) -> str:
        return f"{self.source}, line {self.number}"

    def peek(self) -> list[str]:
        return self._ahead[1] if self._ahead else []

    def take(self, what: str) -> list[str]:
        if self._ahead is None:
            raise InputError(f"{self.where}: the data ends before {what}; the file is cut off, or its size is wrong")
        self.number, self.last = self._ahead
        self._ahead = next(self._lines, None)
        return self.last

    def numbers(self, count: int, what: str, least: int = 0, wrapped: bool = False) -> list[float]:
        """The `count` numbers of the next line or, if `wrapped`, of as many whole lines as hold them."""
        values: list[float] = []
        while not values or (wrapped and len(values) < count):
            words = self.take(what)
            for column, word in enumerate(words, 1):
                value = float(word) if word.isdecimal() or _NUMBER.fullmatch(word) else None
                if value is None or not least <= value <= limits.VALUE:
                    cause = "not a number" if value is None else "negative" if value < 0 else "too large"
                    mend = f"expected {what}; correct it, or the size line"
                    raise InputError(f"{self.where}, column {column}: {quoted(word)} is {cause}; {mend}")
                values.append(value)
        if len(values) != count:
            found = counted(len(values), "number")
            raise InputError(f"{self.where}: {found}, but {what} must have {count}; correct it, or the size line")
        return values

    def size(self, most: int) -> tuple[int, int]:
        """Jobs and machines, from the next line that starts with a number."""
        while self.peek() and not self.peek()[0].isdecimal():
            self.take("")
        words = self.take("the size line")
        if not (2 <= len(words) <= most and _whole(words[:2])):
            raise InputError(f"{self.where}: expected the numbers of jobs and machines, not {quoted(' '.join(words))}")
        jobs, machines = int(words[0]), int(words[1])
        limits.check_size(self.where, jobs, machines)
        return jobs, machines

    def finish(self, jobs: int, machines: int) -> None:
        for words in self:
            if " ".join(words).lower() not in ("eof", "end", "end of data"):
                cause = f"{quoted(' '.join(words))} is past the end of {jobs} jobs on {machines} machines"
                raise InputError(f"{self.where}: {cause}; remove it, or correct the size line")


def read_research(text: str, source: str, options: Options) -> Instance | None:
    """The instance, or None if the text is in none of these formats."""
    head = text[:100_000]
    if _TAILLARD.search(head) or _TAILLARD.search(text[-1000:]):
        if re.search(r"^\s{0,80}machines\W{0,80}$", head, re.IGNORECASE | re.MULTILINE):
            raise job_shop(source, "a block of machines gives each job a route of its own (or none, in an open shop)")
        name, instance = _headed_taillard(text, source, options)
    elif _OR_LIBRARY.search(head):
        name, lines = _section(text, source, _OR_LIBRARY, options)
        lines.take("the size line")
        if not _whole(lines.peek()) and lines.peek():
            lines.take("the description")
        instance = _pairs(lines, "OR-Library")
    else:
        first = [words for words in islice(Lines(head, source), 40) if _NUMBER.fullmatch(words[0])][:5]
        if _is_bare_taillard(first):
            lines = Lines(text, source)
            name, instance = None, _taillard(lines, *lines.size(most=5))
        elif _is_pairs(first):
            name, instance = None, _pairs(Lines(text, source), "VRF")
        else:
            return None
        choose(["the only one"], options.pick, source, "instance", "--pick")
    why = f"the {instance.format} format fixes the layout"
    options.refuse(COLUMN_OPTIONS, source, why)
    if options.jobs_in not in (None, "columns" if instance.format == "Taillard" else "rows"):
        options.refuse(["jobs_in"], source, why)
    instance.label = name
    return instance


def _section(text: str, source: str, opening: re.Pattern[str], options: Options) -> tuple[str | None, Lines]:
    """The name and lines of the picked instance, in a file where each starts with `opening`."""
    starts = list(islice(opening.finditer(text), 10_000))
    ends = [match.start() for match in starts[1:]] + [len(text)]
    names = [
        match[1] if opening.groups else " x ".join(text[match.end() : match.end() + 200].split()[:2])
        for match in starts
    ]
    index = choose(names, options.pick, source, "instance", "--pick")
    name = names[index] if opening.groups else str(index + 1) if len(names) > 1 else None
    return name, Lines(text, source, starts[index].start(), ends[index])


def _headed_taillard(text: str, source: str, options: Options) -> tuple[str | None, Instance]:
    """The picked instance of a file in which each header stands above its times, or each below."""
    name, lines = _section(text, source, _TAILLARD, options)
    headers = list(islice(_TAILLARD_AND_SIZE.finditer(text), 10_000))
    last = Lines(text, source, headers[-1].end()) if headers else None
    if last is None or any(_NUMBER.fullmatch(words[0]) for words in last):
        return name, _taillard(lines, *lines.size(most=5))
    index = int(name or 1) - 1
    above = Lines(text, source, headers[index - 1].end() if index else 0, headers[index].start())
    return name, _taillard(above if above.peek() else lines, *lines.size(most=5))


def _whole(words: list[str]) -> bool:
    return all(word.isdecimal() and len(word) < 100 for word in words)


def _is_bare_taillard(first: list[list[str]]) -> bool:
    """Jobs, machines, seed and two bounds, without the header text."""
    if len(first) < 2 or len(first[0]) != 5 or not _whole(first[0]):
        return False
    jobs, _, seed, _, _ = map(int, first[0])
    return len(first[1]) == jobs and (jobs != 5 or seed > 10**6)


def _is_pairs(first: list[list[str]]) -> bool:
    if len(first) < 2 or len(first[0]) not in (2, 3) or not _whole(first[0]):
        return False
    jobs, machines = map(int, first[0][:2])
    if len(first[0]) == 3 and len(first[1]) != 2 * machines:
        return False
    if len(first) == 2 and (jobs, machines) == (2, 1):
        return False  # as well the one row of a plain matrix
    rows = [row for row in first[1:] if len(row) > 1 and len(row) % 2 == 0 and _whole(row[::2])]
    routes = [sorted(map(int, row[::2])) for row in rows]
    numbered = [route for route in routes if route[0] <= 1 and route == list(range(route[0], route[0] + len(route)))]
    if len(numbered) >= 3 and len(numbered[0]) >= 3:
        return True  # even if the size line is wrong, so that the message is about that
    return 2 * sum(len(route) == machines for route in numbered) >= max(len(rows), 1)


def _taillard(lines: Lines, jobs: int, machines: int) -> Instance:
    if lines.peek() and lines.peek()[0].lower().startswith("processing"):
        lines.take("")
    wrapped = len(lines.peek()) < jobs and len(lines.peek()) != machines
    rows = [lines.numbers(jobs, f"the times of machine {k + 1}", wrapped=wrapped) for k in range(machines)]
    lines.finish(jobs, machines)
    return Instance("Taillard", tidy(rows).T.copy())


def _pairs(lines: Lines, name: str) -> Instance:
    jobs, machines = lines.size(most=3)
    count, factories = lines.last[2:], None
    notes = [f"the {word} in the size line is taken for the factories (else pass --factories)" for word in count]
    if not count and len(lines.peek()) == 1 and _whole(lines.peek()):
        count = lines.take("")
    if count and _whole(count):
        name, factories = "Naderi-Ruiz", int(count[0])
        limits.check_size(lines.where, factories=factories)
    rows, route = [], None
    for job in range(jobs):
        row = lines.numbers(2 * machines, f"the machines and times of job {job + 1} of {jobs}")
        if route is None:
            route = row[::2]
            if sorted(route) not in (list(range(machines)), list(range(1, machines + 1))):
                raise InputError(f"{lines.where}: job 1 must name each of the {machines} machines once, from 0 or 1")
        if row[::2] != route:
            cause = f"job {job + 1} visits the machines in another order than job 1"
            if sorted(row[::2]) == sorted(route):
                raise job_shop(lines.where, cause)
            raise InputError(f"{lines.where}: job {job + 1} names other machines than job 1; a flowshop has one route")
        rows.append(np.array(row[1::2]))
    instance = Instance(name, tidy(rows), factories, notes=notes if factories else [])
    assert route is not None
    order = [int(machine - min(route)) for machine in route]
    if order != sorted(order):
        instance.machine_names = [f"M{machine + 1}" for machine in order]
    while _block(lines, instance, order):
        pass
    lines.finish(jobs, machines)
    return instance


def _block(lines: Lines, instance: Instance, order: list[int]) -> bool:
    """Read one block of due dates or setups into the instance, if one comes next."""
    title, jobs, data = "".join(lines.peek()).lower().rstrip(":"), instance.jobs, instance.data
    if title in ("duedate", "duedates") and "due" not in data:
        lines.take("")
        data["due"] = tidy(lines.numbers(jobs, "the due dates", wrapped=True))
    elif title == "reldue" and "due" not in data:
        lines.take("")
        # Each line is: release, due date, an unused number, weight. -1 stands for none.
        table = tidy([lines.numbers(4, f"the Reldue line of job {job + 1}", least=-1) for job in range(jobs)])
        for key, values in ("release", table[:, 0]), ("due", table[:, 1]), ("weights", table[:, 3]):
            if key != "release" and (values < 0).any() and (values >= 0).any():
                cause = f"job {np.argmin(values) + 1} has -1 for its {'weight' if key == 'weights' else 'due date'}"
                raise InputError(f"{lines.source}, Reldue block: {cause}; give one for each job, or for none")
            if (values >= 0).any():
                data[key] = tidy(np.maximum(values, 0))
    elif title == "ssd" and "setups" not in data:
        lines.take("")
        if (count := jobs * jobs * len(order)) > limits.TIMES:
            raise InputError(f"{lines.where}: {count:,} setup times is past the limit of {limits.TIMES:,}")
        tables = []
        for machine in range(len(order)):
            words = lines.take(f"the setups of M{machine}")
            if "".join(words).lower() != f"m{machine}":
                raise InputError(f"{lines.where}: expected M{machine} and its setups, not {quoted(' '.join(words))}")
            tables.append(tidy([lines.numbers(jobs, f"a row of the setups of M{machine}") for _ in range(jobs)]))
        data["setups"] = tidy(tables)[order]
        instance.format = "Ruiz setups"
    else:
        return False
    return True
