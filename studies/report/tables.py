"""The tables of a study as cells of plain text. The terminal, Markdown, LaTeX and HTML all show these."""

import math
from typing import Any, NamedTuple

import pandas as pd

from .. import effects, statistics
from ..comparison import SIZES
from ..contents import Contents

_ALL_PAIRS_UP_TO = 8
_SIDE_BY_SIDE = 8
_NONE = "-"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    words: int = 1  # how many columns on the left hold words; the others hold numbers
    note: str = ""


def study_tables(contents: Contents, operators: pd.DataFrame) -> dict[str, Table]:
    """Each table that this study has rows for, by name."""
    if contents.comparison.table.empty:
        return {}
    tables = {
        "summary": summary_table(contents),
        "contributions": contributions_table(contents),
        "pairs": _pairs(contents),
        **{factor: _by_factor(contents, factor) for factor in SIZES},
        "objectives": _by_size(contents, "objective"),
        "deviations": _by_size(contents, "rpd"),
        "anova": _anova(contents),
        "effort": _effort(contents),
        "operators": _operators(operators),
    }
    return {name: table for name, table in tables.items() if table.rows}


def summary_table(contents: Contents, short: bool = False) -> Table:
    comparison = contents.comparison
    summary, measure = comparison.summary, comparison.measure
    versus = comparison.pairs[comparison.pairs["algorithm"] == summary.index[0]].set_index("against")
    columns: dict[str, Any] = {
        "Algorithm": summary.index,
        f"{measure} %": summary["arpd"].map(_fixed),
        "95% interval": map(_range, summary["low"], summary["high"]),
    }
    note = f"{measure} is the mean deviation from the best run of any algorithm on each instance."
    if known := len(comparison.per_instance("deviation").dropna()):
        columns["vs best known %"] = summary["known"].map(lambda value: _fixed(value, "+.2f"))
        if not short:
            columns["its 95% interval"] = map(_range, summary["known_low"], summary["known_high"])
        note += f" Best-known values exist for {known} of the {len(comparison.table)} instances."
    if short and len(versus):
        rows = [versus.loc[label] for label in summary.index[1:]]
        columns["W-T-L vs first"] = ["", *(f"{row.losses}-{row.ties}-{row.wins}" for row in rows)]
        columns["p (Holm)"] = ["", *(_p(row.p_holm, len(comparison.table)) for row in rows)]
    elif len(versus):
        columns["Mean rank"] = summary["rank"].map(_fixed)
        columns["Best on"] = summary["best_on"].map(str)
        note += " Best on counts instances, ties included."
        if test := statistics.friedman(comparison.table):
            note += f" Friedman's test of the ranks: chi-squared {test[0]:.1f}, p {_p(test[1])}."
    if short and any(row["wanted"] for row in comparison.algorithms):
        columns |= {"Optima": summary["optima"].map(_tenths), "Spread": summary["spread"].map(_tenths)}
    return _table("Summary", columns, note=note)


def contributions_table(contents: Contents, short: bool = False) -> Table:
    rows, comparison = contents.contributions, contents.comparison
    columns = {"Change": rows["change"], "In": rows["context"]} | _test_columns(rows, len(comparison.table))
    if short:
        columns = {name: columns[name] for name in ("Change", "In", "Difference", "p (Holm)")}
    note = (
        f"The difference is in points of {comparison.measure}, after the change less before it: above 0, the change "
        "does harm. Wins, ties and losses are those of the changed algorithm."
    )
    return _table("What each part contributes", columns, 2, note)


def _pairs(contents: Contents) -> Table:
    comparison = contents.comparison
    pairs = comparison.pairs
    note = (
        "Two-sided Wilcoxon signed-rank tests on each instance's mean, with Holm's correction for "
        f"{len(pairs)} pair{'s' * (len(pairs) != 1)}. The effect is the rank-biserial correlation, from -1 (only "
        "wins) to 1 (only losses)."
    )
    if len(comparison.labels) > _ALL_PAIRS_UP_TO:
        pairs = pairs[pairs["algorithm"] == comparison.summary.index[0]]
        note += " Only the pairs with the first algorithm are shown; Results.pairs() has all."
    columns = {"Algorithm": pairs["algorithm"], "Against": pairs["against"]}
    return _table("Pair by pair", columns | _test_columns(pairs, len(comparison.table)), 2, note)


def _test_columns(tests: pd.DataFrame, instances: int) -> dict[str, Any]:
    return {
        "Difference": [_fixed(value, "+.2f") for value in tests["difference"]],
        "95% interval": list(map(_range, tests["low"], tests["high"])),
        "W-T-L": [f"{row.wins}-{row.ties}-{row.losses}" for row in tests.itertuples()],
        "Effect": [_fixed(value, "+.2f") for value in tests["effect"]],
        "p (Holm)": [_p(value, instances) for value in tests["p_holm"]],
    }


def _by_factor(contents: Contents, factor: str) -> Table:
    comparison = contents.comparison
    columns: dict[str, Any] = {}
    if 1 < comparison.sizes[factor].nunique() <= 12:
        columns["Algorithm"] = order = comparison.summary.index
        for level, rows in comparison.by([factor]).dropna(subset=factor).groupby(factor):
            rows = rows.set_index("algorithm").loc[order]
            halves = ["" if math.isnan(half) else f" ± {half:.2f}" for half in rows["high"] - rows["mean"]]
            columns[f"{level:g}"] = [_fixed(mean) + half for mean, half in zip(rows["mean"], halves, strict=True)]
    return _table(f"{comparison.measure} % by {factor}", columns, note="Means with 95% intervals over instances.")


def _by_size(contents: Contents, column: str) -> Table:
    comparison = contents.comparison
    title = f"{comparison.measure} %" if column == "rpd" else "Mean objective"
    means = comparison.per_instance(column).groupby([comparison.sizes[size] for size in SIZES], dropna=False).mean()
    labels = leading(contents, _SIDE_BY_SIDE)
    rows = [
        [",".join(_fixed(part, "g") for part in size), *(_fixed(v) if column == "rpd" else _amount(v) for v in row)]
        for size, *row in means[labels].itertuples()
    ]
    note = "" if len(labels) == len(comparison.labels) else f"The {len(labels)} best algorithms; Results.by() has all."
    return Table(f"{title} by size", ["J,F,M", *labels], rows if len(rows) > 1 else [], note=note)


def leading(contents: Contents, most: int) -> list[str]:
    """The `most` best algorithms, in the order of the study."""
    best = set(contents.comparison.summary.index[:most])
    return [label for label in contents.comparison.labels if label in best]


def _anova(contents: Contents) -> Table:
    rows = effects.anova(contents.comparison)
    columns = {
        "Term": rows["term"],
        "Sum of squares": rows["sum_of_squares"].map(_fixed),
        "df": rows["df"].map(str),
        "F": rows["F"].map(_fixed),
        "p": rows["p"].map(_p),
    }
    note = (
        "On each instance's mean deviation, with type II sums of squares. Terms with the algorithm are tested within "
        "instances and size factors between them. It assumes normal errors of equal variance, so the verdict rests "
        "on the rank tests instead."
    )
    return _table("Multi-factor ANOVA", columns, note=note)


def _effort(contents: Contents) -> Table:
    summary = contents.comparison.summary
    columns = {
        "Algorithm": summary.index,
        "Objective": summary["objective"].map(_amount),
        "Best of the runs": summary["best_run"].map(_amount),
        "Seconds": summary["seconds"].map(lambda value: _fixed(value, ".3f")),
        "Iterations": summary["iterations"].map(_tenths),
        "Optima": summary["optima"].map(_tenths),
        "Spread": summary["spread"].map(_tenths),
    }
    note = (
        "Means over instances. Optima is the number of distinct schedules that a run kept at its own best value. "
        "Spread is the mean number of jobs by which two of its alternatives differ."
    )
    return _table("Objective, effort and optima", columns, note=note)


def operator_means(contents: Contents) -> pd.DataFrame:
    """For each part of each algorithm, its mean use in a run. `time` and `gain` are percentages."""
    keys = ["algorithm", "instance", "replication"]
    runs = contents.comparison.runs[[*keys, "seconds", "unit"]].rename(columns={"seconds": "whole"})
    parts = contents.operators().merge(runs, on=keys)
    parts["time"] = 100 * parts["seconds"] / parts["whole"].where(parts["whole"] > 0)
    parts["gain"] = parts["gain"] / parts["unit"]
    groups = parts.groupby(["algorithm", "part", "operator"], sort=False)
    return groups[["calls", "improvements", "time", "gain"]].mean().reset_index()


def _operators(means: pd.DataFrame) -> Table:
    columns = {
        "Algorithm": means["algorithm"],
        "Part": means["part"],
        "Operator": means["operator"],
        "Calls": means["calls"].map(_tenths),
        "Improvements": means["improvements"].map(_tenths),
        "Time %": means["time"].map(_tenths),
        "Gain %": means["gain"].map(_fixed),
    }
    note = (
        "Means per run; a part includes the parts inside it. Gain adds up each improvement that the part made to a "
        "schedule it was given, relative to the best value. It shows work done, and only an ablation shows need."
    )
    return _table("Time and gain per operator", columns, 3, note)


def _table(title: str, columns: dict[str, Any], words: int = 1, note: str = "") -> Table:
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)], words, note)


def _fixed(value: float, form: str = ".2f") -> str:
    return _NONE if pd.isna(value) else format(value, "z" + form if form[0] != "+" else "+z" + form[1:])


def _tenths(value: float) -> str:
    return _fixed(value, ".1f")


def _amount(value: float) -> str:
    return _tenths(value) if abs(value) >= 100 else _fixed(value, ".4g")


def _range(low: float, high: float) -> str:
    return _NONE if math.isnan(low) else f"{_fixed(low)} to {_fixed(high)}"


def _p(value: float, instances: int | None = None) -> str:
    if math.isnan(value) or (instances is not None and instances < statistics.fewest_instances(1)):
        return _NONE
    return "<0.001" if value < 0.001 else f"{value:.3f}"
