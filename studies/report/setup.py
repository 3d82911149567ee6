"""What was run, on which instances and on what machine: all that a manuscript has to state."""

from collections import defaultdict
from collections.abc import Iterable

from ..contents import Contents
from ..rows import InstanceRow
from .caveats import environments
from .cells import Table

_NAMED = 4


def extent(contents: Contents) -> str:
    comparison = contents.comparison
    counts = {"algorithm": len(comparison.labels), "instance": len(comparison.table), "run": len(comparison.runs)}
    words = ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())
    budgets = {row["budget"] for row in comparison.algorithms}
    limit = f" Budget: {budgets.pop()}." if len(budgets) == 1 else ""
    return f"{words} compared.{limit} Study seed {contents.study['seed']}."


def machines(contents: Contents) -> list[str]:
    processors = contents.runs.loc[contents.runs["status"] == "done", "cpu"].fillna("not recorded").unique()
    return [
        *(f"CPU: {name}, one thread for each run." for name in processors),
        *(f"Software: {versions}." for versions in environments(contents)),
    ]


def algorithms_table(contents: Contents) -> Table:
    rows = []
    for row in contents.algorithms:
        wishes = f", {row['wanted']} alternatives" if row["wanted"] else ""
        wishes += f", tolerance {row['tolerance']:g}" if row["tolerance"] else ""
        code = f" (own code {row['code']})" if row["code"] else ""
        code += f" (interpreted: {', '.join(row['interpreted'])})" if row["interpreted"] else ""
        rows.append([row["algorithm"], row["budget"] + wishes, row["wiring"] + code])
    return Table("Algorithms", ["Label", "Budget", "Wiring"], rows, 3)


def instances_table(contents: Contents) -> Table:
    groups: dict[tuple[str, str], list[InstanceRow]] = defaultdict(list)
    for row in contents.instances:
        groups[row["source"] or "Not recorded", f"{row['problem']}, {row['criterion']}"].append(row)
    rows = []
    for key, group in groups.items():
        names = [row["instance"] for row in group]
        names = names if len(names) <= _NAMED else [*names[:2], "...", names[-1]]
        sizes = zip(*((row["jobs"], row["factories"], row["machines"]) for row in group), strict=True)
        rows.append([*key, ", ".join(names), str(len(group)), *map(_between, sizes)])
    return Table("Instances", ["Source", "Problem", "Names", "Count", "Jobs", "Factories", "Machines"], rows, 3)


def _between(sizes: Iterable[float | None]) -> str:
    known = sorted({size for size in sizes if size is not None})
    return " to ".join(f"{size:g}" for size in known[:1] + known[1:][-1:]) or "-"
