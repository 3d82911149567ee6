"""Tests on a table with a row for each instance and a column for each algorithm.

Replications are averaged before they come here. They are not independent evidence about other instances, so
counting them would make every test too sure.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.multitest import multipletests

ALPHA = 0.05
DIGITS = 10  # differences are rounded to this, so that the noise of averaging does not break a tie


def interval(values: Any) -> tuple[float, float, float]:
    """The mean, and the ends of its 95% t interval. One value has no interval."""
    values = np.asarray(values, dtype=float)
    if len(values) < 2:
        return (float(values[0]) if len(values) else math.nan), math.nan, math.nan
    mean = float(values.mean())
    half = float(stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * values.std(ddof=1) / math.sqrt(len(values)))
    return mean, mean - half, mean + half


def fewest_instances(tests: int) -> int:
    """With fewer, even a win on every instance cannot pass Holm's correction: its p is 2 / 2^n."""
    return math.floor(math.log2(2 * max(tests, 1) / ALPHA)) + 1


def paired_tests(differences: Sequence[Any]) -> pd.DataFrame:
    """A row for each series of differences, where a negative one is a win: Wilcoxon's test, corrected by Holm.

    `effect` is the matched-pairs rank-biserial correlation, from -1 (only wins) to 1 (only losses).
    """
    columns = ["difference", "low", "high", "wins", "ties", "losses", "effect", "p"]
    table = pd.DataFrame([_paired(np.round(np.asarray(one, float), DIGITS)) for one in differences], columns=columns)
    table["p_holm"] = multipletests(table["p"], method="holm")[1] if len(table) else []
    table["significant"] = table["p_holm"] < ALPHA
    return table


def _paired(differences: np.ndarray) -> tuple[float, ...]:
    untied = differences[differences != 0]
    counts = int((untied < 0).sum()), len(differences) - len(untied), int((untied > 0).sum())
    if not len(untied):
        return *interval(differences), *counts, 0.0, 1.0
    ranks = stats.rankdata(np.abs(untied))
    effect = float(ranks @ np.sign(untied) / ranks.sum())
    # When all have one sign the exact p is known, and SciPy would approximate it if ranks are tied.
    p = min(1.0, 2.0 ** (1 - min(len(untied), 1000))) if abs(effect) == 1 else float(stats.wilcoxon(untied).pvalue)
    return *interval(differences), *counts, effect, p


def mean_ranks(table: pd.DataFrame) -> pd.Series:
    return table.round(DIGITS).rank(axis=1).mean()


def friedman(table: pd.DataFrame) -> tuple[float, float] | None:
    """Friedman's statistic and p, where there are three algorithms, enough instances and not only ties."""
    table = table.round(DIGITS)
    if table.shape[1] < 3 or len(table) < fewest_instances(1) or (table.nunique(axis=1) == 1).all():
        return None
    result = stats.friedmanchisquare(*table.to_numpy().T)
    return float(result.statistic), float(result.pvalue)


def anova(table: pd.DataFrame, sizes: pd.DataFrame, parts: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Multi-factor ANOVA of the algorithm, the size factors and their interactions, as a split plot.

    Every algorithm meets the same instances. So a size factor is tested against the spread between instances, and
    the algorithm and its interactions against the spread within them. Sums of squares are of type II. `parts` gives
    each column's level of each factor of a complete factorial design, whose main effects are then shown too.
    """
    count, width = table.shape
    factors = [name for name in sizes if sizes[name].notna().all() and 1 < sizes[name].nunique() <= count // 2]
    values = table.to_numpy()
    between = values.mean(axis=1, keepdims=True)
    within = values - between

    def residual(responses: np.ndarray, used: list[str]) -> tuple[float, int]:
        design = np.column_stack([np.ones(count), *(pd.get_dummies(sizes[name], dtype=float) for name in used)])
        # An orthonormal basis, since the factors of a user's instances may be confounded.
        basis = np.linalg.svd(design, full_matrices=False)[0][:, : np.linalg.matrix_rank(design)]
        return sum(OLS(column, basis, hasconst=True).fit().ssr for column in responses.T), count - basis.shape[1]

    def stratum(responses: np.ndarray, weight: int, freedom: int, prefix: str) -> list[tuple[str, float, int]]:
        left, free = residual(responses, factors)
        terms = []
        for name in factors:
            reduced, reduced_free = residual(responses, [other for other in factors if other != name])
            terms.append((prefix + name, weight * (reduced - left), freedom * (reduced_free - free)))
        return [*terms, ("residual", weight * left, freedom * free)]

    rows = []
    if width > 1 and count >= fewest_instances(1):
        means = pd.Series(within.mean(axis=0))
        main = [("algorithm", count * float((means**2).sum()), width - 1)]
        for path, levels in parts.items():
            level_means = means.groupby(np.array(levels)).transform("mean")
            main.append((f"algorithm: {path}", count * float((level_means**2).sum()), len(set(levels)) - 1))
        if parts:
            rest = main[0][1] - sum(term[1] for term in main[1:]), width - 1 - sum(term[2] for term in main[1:])
            main.append(("algorithm: interactions of these", *rest))
        rows += _f_tests(main + stratum(within, 1, width - 1, "algorithm x "), "residual within instances")
        if factors:
            rows += _f_tests(stratum(between, width, 1, ""), "residual between instances")
    return pd.DataFrame(rows, columns=["term", "sum_of_squares", "df", "F", "p"])


def _f_tests(terms: list[tuple[str, float, int]], residual: str) -> list[tuple]:
    *tested, (_, left, free) = terms
    if not free or left < 1e-12:
        return []
    rows = []
    for name, squares, freedom in tested:
        if freedom:
            ratio = max(squares, 0) / freedom / (left / free)
            rows.append((name, max(squares, 0), freedom, ratio, float(stats.f.sf(ratio, freedom, free))))
    return [*rows, (residual, left, free, math.nan, math.nan)]
