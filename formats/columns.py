"""Which columns of a table are machines, and what the others hold."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..framework.errors import InputError
from . import headings
from .cells import BLANKS, is_date, is_measure, is_number, is_run
from .grid import Column, Table
from .instance import DATA
from .options import Column as Named
from .options import Options, flag, quoted
from .refusals import hybrid, job_shop
from .topics import topic
from .vocabulary import senses

#: The role that each option gives to the column that it names.
_BY_OPTION = {f"{role}_column": role for role in ("job", "due", "release", "machine", "time", "quantity")}
_BY_OPTION["weight_column"] = "weights"


def find(table: Table, named: Named, option: str) -> Column:
    """The column with this heading or, failing that, this position."""
    matches = _matches(table, named)
    if len(matches) != 1:
        known = ", ".join(
            f"{c.position} {quoted(c.heading)}" if c.heading else str(c.position) for c in table.columns[:30]
        )
        cause = f"{'several' if matches else 'no'} {'row' if table.across else 'column'}{'s' if matches else ''}"
        raise InputError(f"{table.source} has {cause} {quoted(named)} for {flag(option)}; choose from: {known}")
    return matches[0]


def _matches(table: Table, named: Named) -> list[Column]:
    text = " ".join(str(named).split()).casefold()
    if isinstance(named, str) and text:
        for spelling in (str, headings.without_unit):
            if found := [column for column in table.columns if spelling(column.heading).casefold() == text]:
                return found
    return [column for column in table.columns if str(column.position) == text]


def listed(items: Iterable[Named] | None, whole: Iterable[str] = ()) -> list[Named]:
    """The items of an option, with "a,b" taken apart unless it is itself one of the names in `whole`."""
    names = {name.casefold() for name in whole}
    found: list[Named] = []
    for item in items or ():
        found += [item] if not isinstance(item, str) or item.casefold() in names else map(str.strip, item.split(","))
    return found


def assign(table: Table, options: Options) -> None:
    """Give each column the role that an option or its heading states. An option wins over a heading."""
    stated: dict[Column, str] = {}
    for named in listed(options.ignore, (column.heading for column in table.columns)):
        if named not in DATA or _matches(table, named):
            stated[find(table, named, "ignore")] = "ignored"
    for option, role in _BY_OPTION.items():
        if (named := getattr(options, option)) is not None:
            column = find(table, named, option)
            if stated.setdefault(column, role) != role:
                raise InputError(f"{table.source}: two options name {table.name(column)}; leave one out")
    dropped = listed(options.ignore)
    for column in table.columns:
        guess = headings.role(column.heading) if column.heading else None
        if guess in stated.values() or (guess in ("due", "weights", "release") and guess in dropped):
            guess = "stage" if guess == "stage" else "other"
        if topic(column.heading) in ("allowed", "pinned"):
            guess = "ignored" if "allowed" in dropped else "other"
        column.role = stated.get(column, guess)
        if column.role == "weights" and topic(column.heading) == "priority":  # a rank, which `details.py` weighs
            column.role = "other"


def having(table: Table, *roles: str | None) -> list[Column]:
    return [column for column in table.columns if column.role in roles]


def machine_columns(table: Table, options: Options) -> list[Column]:
    """The machines in the order of the route. A column of numbers that may be something else is refused."""
    if options.machines:
        named = listed(options.machines, (column.heading for column in table.columns))
        machines = [find(table, item, "machines") for item in named]
        for column in machines:
            if machines.count(column) > 1 or column.role == "ignored":
                raise InputError(f"{table.source}: the options name {table.name(column)} twice; leave one out")
            column.role = "numbered"
        for column in having(table, None, "numbered", "time", "doubtful"):
            if column not in machines:
                column.role = "text" if _is_text(column) else "other"
        return machines
    _refuse_machine_names(table, options)
    for column in having(table, "machine", "stage"):
        fixed = (
            column.role == "machine" and len(set(column.cells)) == 1 < len(column.cells) and having(table, "numbered")
        )
        column.role = "other" if fixed or is_run(column.cells) else "doubtful"
    for column in having(table, None, "time", "doubtful"):
        if not any(column.cells) and not headings.is_trade(column.heading):
            column.role = "other"
        elif _is_measured(column):
            column.role = "measured"
        elif _is_text(column) or (column is table.columns[0] and _is_mostly_text(column)):
            column.role = "text"
    _find_ids(table)
    machines = having(table, None, "numbered", "time", "doubtful")
    if not machines:
        why = "".join(f", and {table.name(column)} is a quantity" for column in having(table, "quantity")[:1])
        mend = "add a column of times for each machine, or name those columns with --machines"
        raise InputError(f"{table.source} holds no processing times{why}; {mend}")
    numbered = len(having(table, "numbered"))
    for column in machines:
        if column.role == "doubtful":
            raise doubt(table, column, "its heading suggests other data than a processing time")
        if table.headed and not column.heading and any(other.heading for other in machines):
            raise doubt(table, column, "it has no heading")
        if column.role != "numbered" and numbered >= 2 and not headings.is_trade(column.heading):
            column.role = "stray"  # unless it turns out to be the total
    return machines


def _refuse_machine_names(table: Table, options: Options) -> None:
    """Refuse columns "Machine of step 1", "Machine of step 2" and so on, if they differ by job."""
    pairs = [(a, b) for a, b in pairwise(table.columns) if a.role == "numbered" and senses(b.heading)[:1] == ("time",)]
    for machine, time in pairs if len(pairs) > 1 else ():  # Machine 1, Time 1, Machine 2, Time 2
        machine.role, time.role = "machine", "numbered"
    steps = having(table, "machine")
    if len(steps) > 1 and len({headings.stem(column.heading) for column in steps}) == 1:
        used = [set(column.cells) - BLANKS for column in steps]
        for column in [column for column, names in zip(steps, used, strict=True) if len(names) > 1]:
            evidence = f"the machine in {table.name(column)} differs by job"
            if sum(map(len, used)) > len(set.union(*used)) or options.problem == "job-shop":
                raise job_shop(table.source, evidence)
            mend = "list the columns of times with --machines and pass --parallel, or pass --problem job-shop"
            raise hybrid(table.source, evidence, f"{mend} if each job must stay on its machines")


def fill_down(table: Table, column: Column) -> None:
    """A name often stands only in the first of its rows."""
    if column.cells[0] and not all(column.cells):
        name = ""
        column.cells = [name := cell or name for cell in column.cells]
        kind = "factory" if column.role == "factory" else "job"
        table.notes.append(f"a row without a {kind} belongs to the {kind} above it")


def in_route_order(table: Table, machines: list[Column]) -> list[Column]:
    """The machines from left to right, unless their numbers say otherwise."""
    numbers = [headings.machine_number(column.heading) or 0 for column in machines]
    if any(column.role != "numbered" for column in machines) or sorted(numbers) == numbers:
        return machines
    if len({headings.stem(column.heading) for column in machines}) > 1 or len(set(numbers)) < len(numbers):
        return machines
    ordered = [column for _, column in sorted(zip(numbers, machines, strict=True))]
    if sorted(map(str, numbers)) == list(map(str, numbers)):  # M1, M10, M2: sorted as text, by a pivot table
        table.notes.append("the route follows the machines' numbers")
        return ordered
    order = ", ".join(column.heading for column in machines[:12])
    cause = f"the machines stand in the order {order}, which is not that of their numbers"
    raise InputError(f"{table.source}: {cause}; give the route with --machines")


def doubt(table: Table, column: Column, why: str) -> InputError:
    mend = (
        f"pass --ignore {column.option} (or --job-column, --due-column and so on), or list all machines with --machines"
    )
    return InputError(f"{table.source}, {table.name(column)}: this may not be a machine, as {why}; {mend}")


def _is_text(column: Column) -> bool:
    """Whether no cell is, or is meant as, a time."""
    cells = [cell for cell in dict.fromkeys(column.cells) if cell not in BLANKS]
    if any(map(is_number, cells)) or headings.is_trade(column.heading) or column.unit:
        return False
    return not cells or not all(cell[0] in "0123456789=#" and not is_date(cell) for cell in cells)


def _is_measured(column: Column) -> bool:
    """Whether the cells are percentages, prices, pieces or the like, under a heading that names no machine."""
    cells = (cell for cell in column.cells if cell not in BLANKS and cell != "0")
    return is_measure(next(cells, "")) and all(map(is_measure, cells)) and not headings.is_trade(column.heading)


def _is_mostly_text(column: Column) -> bool:
    texts = sum(not is_number(cell) for cell in column.cells if cell not in BLANKS)
    return 2 * texts > len(column.cells) and not headings.is_trade(column.heading) and not column.unit


def _find_ids(table: Table) -> None:
    """Recognise numeric ids that no heading declares: in the first column of numbers, or as a count of the rows."""
    unknown = having(table, None)
    fits = table.size and sorted((len(table.lines), len(having(table, None, "numbered")))) == sorted(table.size)
    if fits or len(having(table, None, "numbered", "time")) < 2:
        return
    for column in unknown:
        cells = column.cells
        first = all(other.role in ("other", "ignored") for other in table.columns[: table.columns.index(column)])
        if headings.is_trade(column.heading) or column.unit:
            continue
        counts = is_run(cells) or (len(cells) > 5 and is_run(cells[:-1]))  # the last may be a total
        odd = column.heading and len(having(table, "numbered")) >= 2
        unheaded = table.headed and not column.heading and column is table.columns[0]
        padded = any(cell.isdecimal() and len(cell) > 2 and cell[0] == "0" for cell in cells) and _distinct(cells)
        if first and (unheaded or padded or (counts and (len(cells) >= 5 or odd or table.size))):
            column.role = "job"
        elif counts and len(cells) >= (3 if first else 5):
            raise doubt(table, column, "it counts the rows")
        elif first and len(cells) >= 6 and _rises(cells) and not having(table, "job", "text"):
            raise doubt(table, column, "it rises like a list of ids")


def _distinct(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _rises(cells: Sequence[str]) -> bool:
    return all(c.isdecimal() and len(c) < 20 for c in cells) and all(int(a) < int(b) for a, b in pairwise(cells))


def name_column(table: Table) -> Column | None:
    """The column of job names: the first of ids or names that tells the jobs apart, a mere count coming last."""
    declared = [column for column in having(table, "job") if any(column.cells)]
    texts = having(table, "text")
    if not declared and texts and texts[0] is table.columns[0] and not any(map(is_date, texts[0].cells[:1])):
        declared = texts[:1]
    candidates = declared or [c for c in table.columns[:1] if c.role == "other" and _is_text(c) and _distinct(c.cells)]
    if declared and all(is_run(c.cells) and c.cells[0] in ("0", "1") and not c.heading for c in declared):
        candidates = declared + texts[:1]
    unique = [column for column in candidates if _distinct(column.cells)]
    named = [column for column in unique if not (is_run(column.cells) and column.cells[0] in ("0", "1"))]
    return next(iter(named or unique or candidates), None)
