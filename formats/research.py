"""The text formats of the literature: Taillard's, OR-Library's, and machine-time pairs with their extra blocks."""

import re
from itertools import islice

import numpy as np

from ..framework.errors import InputError
from . import limits
from .cursor import NUMBER, Lines, are_whole
from .instance import DATA, TITLES, Instance, tidy
from .options import COLUMN_OPTIONS, Options, choose, quoted

_TAILLARD = re.compile(
    r"^[^\w\n]{0,80}(?:number|nb)\s+of\s+jobs\W+(?:number|nb)\s+of\s+machines\b.*", re.IGNORECASE | re.MULTILINE
)
_TAILLARD_AND_SIZE = re.compile(_TAILLARD.pattern + r"\s*.*", _TAILLARD.flags)
_OR_LIBRARY = re.compile(r"^[^\S\n]{0,80}instance[^\S\n]+(\S+)\s+\+{3}", re.IGNORECASE | re.MULTILINE)
#: The data of other shops that may follow the pairs, by its title.
SHOP_BLOCKS = {
    key.replace("_", ""): key
    for key in ("parallel", "products", "assembly", "capacities", "sizes", "speeds", "power", "idle_power")
}


def read_research(text: str, source: str, options: Options) -> Instance | None:
    """The instance, or None if the text is in none of these formats."""
    head = text[:100_000]
    if _TAILLARD.search(head) or _TAILLARD.search(text[-1000:]):
        if re.search(r"^\s{0,80}machines\W{0,80}$", head, re.IGNORECASE | re.MULTILINE):
            name, lines = _section(text, source, _TAILLARD, options)
            instance = _taillard_shop(lines, options)
        else:
            name, instance = _headed_taillard(text, source, options)
    elif _OR_LIBRARY.search(head):
        name, lines = _section(text, source, _OR_LIBRARY, options)
        lines.take("the size line")
        if not are_whole(lines.peek()) and lines.peek():
            lines.take("the description")
        instance = _pairs(lines, "OR-Library", options)
    else:
        first = [words for words in islice(Lines(head, source), 40) if NUMBER.fullmatch(words[0])][:5]
        if _is_bare_taillard(first):
            lines = Lines(text, source)
            name, instance = None, _taillard(lines, *lines.size(most=5))
        elif _is_pairs(first):
            name, instance = None, _pairs(Lines(text, source), "VRF", options)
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
    if last is None or any(NUMBER.fullmatch(words[0]) for words in last):
        return name, _taillard(lines, *lines.size(most=5))
    index = int(name or 1) - 1
    above = Lines(text, source, headers[index - 1].end() if index else 0, headers[index].start())
    return name, _taillard(above if above.peek() else lines, *lines.size(most=5))


def _is_bare_taillard(first: list[list[str]]) -> bool:
    """Jobs, machines, seed and two bounds, without the header text."""
    if len(first) < 2 or len(first[0]) != 5 or not are_whole(first[0]):
        return False
    jobs, _, seed, _, _ = map(int, first[0])
    return len(first[1]) == jobs and (jobs != 5 or seed > 10**6)


def _is_pairs(first: list[list[str]]) -> bool:
    if len(first) < 2 or len(first[0]) not in (2, 3) or not are_whole(first[0]):
        return False
    jobs, machines = map(int, first[0][:2])
    if len(first[0]) == 3 and len(first[1]) != 2 * machines:
        return False
    if len(first) == 2 and (jobs, machines) == (2, 1):
        return False  # as well the one row of a plain matrix
    rows = [row for row in first[1:] if len(row) > 1 and len(row) % 2 == 0 and are_whole(row[::2])]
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


def _taillard_shop(lines: Lines, options: Options) -> Instance:
    """A block of times and one of their machines. Only the titles tell Taillard's open shops from his job shops."""
    jobs, machines = lines.size(most=6)
    is_open = lines.take("the times")[0].lower().startswith("processing")
    times = tidy([lines.numbers(machines, f"the times of job {job + 1}") for job in range(jobs)])
    lines.take("the machines")
    routes = [lines.numbers(machines, f"the machines of job {job + 1}") for job in range(jobs)]
    lines.finish(jobs, machines)
    instance = Instance("Taillard's shops", times, data={"routes": _from_0(routes, machines, lines.source)})
    instance.problem, other = ("open-shop", "job-shop") if is_open else ("job-shop", "open-shop")
    if options.problem is None:
        instance.notes.append(f"the titles are those of Taillard's {instance.problem} (else pass --problem {other})")
    return instance


def _from_0(routes: list[list[float]], machines: int, where: str) -> np.ndarray:
    table = np.array(routes)
    table -= table.min() >= 1
    for job in np.flatnonzero(((table % 1 != 0) | (table >= machines)).any(axis=1))[:1]:
        raise InputError(f"{where}: job {job + 1} names a machine that is not one of the {machines}, from 0 or 1")
    return tidy(table)


def _pairs(lines: Lines, name: str, options: Options) -> Instance:
    jobs, machines = lines.size(most=3)
    count, factories = lines.last[2:], None
    notes = [f"the {word} in the size line is taken for the factories (else pass --factories)" for word in count]
    if not count and len(lines.peek()) == 1 and are_whole(lines.peek()):
        count = lines.take("")
    if count and are_whole(count):
        name, factories = "Naderi-Ruiz", int(count[0])
        limits.check_size(lines.where, factories=factories)
    rows, routes, is_asked = [], list[list[float]](), options.problem in ("job-shop", "open-shop")
    each_once = list(range(machines)), list(range(1, machines + 1))
    for job in range(jobs):
        row = lines.numbers(2 * machines, f"the machines and times of job {job + 1} of {jobs}")
        routes.append(routes[0] if routes and row[::2] == routes[0] else row[::2])
        if not job and sorted(routes[0]) not in each_once and not is_asked:
            raise InputError(f"{lines.where}: job 1 must name each of the {machines} machines once, from 0 or 1")
        if sorted(routes[-1]) != sorted(routes[0]) and not is_asked:
            mend = "correct it, or pass --problem job-shop if it comes back to a machine"
            raise InputError(f"{lines.where}: job {job + 1} names other machines than job 1; {mend}")
        rows.append(np.array(row[1::2]))
    instance = Instance(name, tidy(rows), factories, notes=notes if factories else [])
    order = _from_0(routes[:1], machines, lines.source)[0].tolist()
    if is_asked or any(route is not routes[0] for route in routes):
        instance.data["routes"] = _from_0(routes, machines, lines.source)
        instance.format, order = "OR-Library", sorted(order)
    elif order != sorted(order):
        instance.machine_names = [f"M{machine + 1}" for machine in order]
    while _block(lines, instance, order):
        pass
    lines.finish(jobs, machines)
    return instance


def _block(lines: Lines, instance: Instance, order: list[int]) -> bool:
    """Read one block of further data into the instance, if one comes next."""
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
    elif title in SHOP_BLOCKS and SHOP_BLOCKS[title] not in data:
        lines.take("")
        key, axes = SHOP_BLOCKS[title], DATA[SHOP_BLOCKS[title]].shape
        count = {"job": jobs, "machine": len(order)}.get(axes[-1], len(lines.peek()))
        rows = [lines.numbers(count, TITLES[key], wrapped=True) for _ in (order if len(axes) > 1 else [0])]
        data[key] = tidy(rows if len(axes) > 1 else rows[0])
        if axes[0] == "machine":
            data[key] = data[key][order]
        elif key == "products" and data[key].min() >= 1:
            data[key] -= 1
    else:
        return False
    return True
