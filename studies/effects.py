"""What each part or parameter contributes, from algorithms that differ in it alone."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from .anova import anova as split_plot
from .comparison import Comparison
from .rows import WITHOUT

AS_IS = "as is"
AVERAGED = "settings of the other parts"


class Design(NamedTuple):
    """The algorithms that were derived from one wiring: each one's level of each path that varies."""

    levels: dict[str, dict[str, str]]  # label -> path -> level
    choices: dict[str, list[str]]  # path -> its levels, the reference first

    @property
    def complete(self) -> bool:
        """Whether it has every combination of levels, once."""
        distinct = {tuple(levels.values()) for levels in self.levels.values()}
        return len(distinct) == len(self.levels) == math.prod(map(len, self.choices.values()))

    @property
    def original(self) -> str | None:
        """The label of the algorithm as it is, which an ablation has and a grid has not."""
        return next((label for label, levels in self.levels.items() if set(levels.values()) == {AS_IS}), None)

    @property
    def is_grid(self) -> bool:
        return self.complete and all(AS_IS not in choices for choices in self.choices.values())


def designs(comparison: Comparison) -> list[Design]:
    families: dict[str, dict[str, dict[str, str]]] = defaultdict(dict)
    for row in comparison.algorithms:
        if row["family"]:
            families[row["family"]][row["algorithm"]] = row["settings"]
    found = []
    for family in families.values():
        choices = {}
        for path in dict.fromkeys(path for settings in family.values() for path in settings):
            levels = dict.fromkeys(settings.get(path, AS_IS) for settings in family.values())
            if len(levels) > 1:
                choices[path] = sorted(levels, key=lambda level: level != AS_IS)
        if choices:
            table = {label: {path: own.get(path, AS_IS) for path in choices} for label, own in family.items()}
            found.append(Design(table, choices))
    return found


def contributions(comparison: Comparison) -> pd.DataFrame:
    """A row for each change of one part: the deviation with the change less the deviation without it.

    Two contexts (a 2 x 2) are shown apart, because two parts can stand in for each other. More are averaged.
    """
    rows, groups = [], []
    for design in designs(comparison):
        for path, level, pairs in _contrasts(design):
            for group in [[pair] for pair in pairs] if len(pairs) <= 2 else [pairs]:
                before, after = ([pair[side] for pair in group] for side in (0, 1))
                context = before[0] if len(group) == 1 else f"{len(group)} {AVERAGED}"
                rows.append((path, _change(path, design.choices[path][0], level), context))
                groups.append((after, before))
    described = pd.DataFrame(rows, columns=["part", "change", "context"])
    return pd.concat([described, comparison.contrasted(groups)], axis=1)


def anova(comparison: Comparison) -> pd.DataFrame:
    parts = {}
    for design in designs(comparison):
        if design.complete and len(design.choices) > 1 and len(design.levels) == len(comparison.labels):
            parts = {path: [design.levels[label][path] for label in comparison.labels] for path in design.choices}
    return split_plot(comparison.table, comparison.sizes, parts)


def _contrasts(design: Design) -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    labels = {tuple(levels.items()): label for label, levels in reversed(design.levels.items())}
    for path, (reference, *others) in design.choices.items():
        for level in others:
            changed = {label: tuple((own | {path: level}).items()) for label, own in design.levels.items()}
            pairs = [
                (label, labels[changed[label]])
                for label, own in design.levels.items()
                if own[path] == reference and changed[label] in labels
            ]
            yield path, level, pairs


def _change(path: str, reference: str, level: str) -> str:
    if level.startswith(WITHOUT) and reference == AS_IS:
        return f"leaving out {level.removeprefix(WITHOUT)}"
    return f"{path} = {level}" + ("" if reference == AS_IS else f" instead of {reference}")
