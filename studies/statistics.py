"""Tests on a table with a row for each instance and a column for each algorithm.

Replications are averaged before they come here. They are not independent evidence about other instances, so
counting them would make every test too sure.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, stats

Array = NDArray[np.float64]
ALPHA = 0.05
DIGITS = 10  # differences are rounded to this, so that the noise of averaging does not break a tie
_MOST_EXACT = 1000  # differences; the cost of the exact distribution grows with the cube of their number


def interval(values: ArrayLike) -> tuple[float, float, float]:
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


def paired_tests(differences: Sequence[ArrayLike], ranked: Sequence[ArrayLike] | None = None) -> pd.DataFrame:
    """A row for each series of differences, where a negative one is a win: Wilcoxon's test, corrected by Holm.

    `effect` is the matched-pairs rank-biserial correlation, from -1 (only wins) to 1 (only losses). `ranked` takes
    the place of the differences in the ranks, where it knows of more ties.
    """
    both = zip(differences, differences if ranked is None else ranked, strict=True)
    rows = [_paired(*np.round(np.asarray(pair, float), DIGITS)) for pair in both]
    corrected = holm([row[-1] for row in rows])
    columns = ["difference", "low", "high", "wins", "ties", "losses", "effect", "p", "p_holm", "significant"]
    return pd.DataFrame([(*row, p, p < ALPHA) for row, p in zip(rows, corrected, strict=True)], columns=columns)


def outcomes(tests: pd.DataFrame) -> list[str]:
    """Each of `paired_tests` in a word: "better", "worse", "unclear" or "mixed".

    Many small wins pass the rank test even if a few large losses undo them. So a result is only mixed, unless the
    interval of the mean agrees or no instance disagrees.
    """
    better = (tests["effect"] < 0) & ((tests["high"] < 0) | (tests["losses"] == 0))
    worse = (tests["effect"] > 0) & ((tests["low"] > 0) | (tests["wins"] == 0))
    cases = [case.to_numpy(bool) for case in (~tests["significant"].astype(bool), better, worse)]
    return np.select(cases, ["unclear", "better", "worse"], "mixed").tolist()


def _paired(differences: Array, ranked: Array) -> tuple[float, ...]:
    untied = differences[differences != 0]
    counts = int((untied < 0).sum()), len(differences) - len(untied), int((untied > 0).sum())
    return *interval(differences), *counts, *signed_rank_test(ranked)


def signed_rank_test(differences: Array) -> tuple[float, float]:
    """The rank-biserial correlation and the two-sided p of Wilcoxon's test. Differences of 0 are left out.

    The p is exact for the ranks at hand, tied ones included. SciPy has that only by trying each of the 2^n signs.
    """
    untied = differences[differences != 0]
    if not len(untied):
        return 0.0, 1.0
    ranks = np.rint(2 * stats.rankdata(np.abs(untied))).astype(np.int64)  # a tied rank may end in a half
    ranks //= np.gcd.reduce(ranks)
    above, below = int(ranks[untied > 0].sum()), int(ranks[untied < 0].sum())
    return (above - below) / (above + below), min(1.0, 2 * _chance_of_at_most(min(above, below), ranks))


def _chance_of_at_most(limit: int, ranks: NDArray[np.int64]) -> float:
    """The chance that the ranks which fair coins pick add up to `limit` or less."""
    if len(ranks) > _MOST_EXACT:
        return float(stats.norm.cdf(limit + 0.5, ranks.sum() / 2, np.linalg.norm(ranks) / 2))
    ways = np.zeros(limit + 1)  # to reach each sum
    ways[0], reach = 1, 0
    for rank in np.sort(ranks[ranks <= limit]):
        reach = min(limit, reach + rank)
        ways[rank : reach + 1] += ways[: reach + 1 - rank].copy()
    return float(ways.sum() / 2.0 ** len(ranks))


def holm(p: Sequence[float]) -> Array:
    """The p-values, raised so that the chance of any false finding among them is at most the level."""
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1))
    return np.minimum(corrected, 1)


def sphericity(errors: Array) -> float:
    """Greenhouse and Geisser's epsilon of orthonormal contrasts: 1 if all vary alike, and less if one dominates."""
    products = errors.T @ errors
    return float(np.trace(products) ** 2 / (len(products) * (products**2).sum()))


def mean_ranks(table: pd.DataFrame) -> pd.Series:
    return table.round(DIGITS).rank(axis=1).mean()


def friedman(table: pd.DataFrame) -> tuple[float, float] | None:
    """Friedman's statistic and its p, where there are three algorithms, enough instances and not only ties.

    The chi-squared distribution holds only if no algorithms move together, but those that share a part do. So the p
    is that of Iman and Davenport's F, with Greenhouse and Geisser's correction.
    """
    count, width = table.shape
    if width < 3 or count < fewest_instances(1):
        return None
    ranks = stats.rankdata(table.to_numpy().round(DIGITS), axis=1) @ linalg.null_space(np.ones((1, width)))
    errors = ranks - ranks.mean(axis=0)
    total, error = float((ranks**2).sum()), float((errors**2).sum())
    if total < 1e-9:
        return None
    statistic = count * (width - 1) * (1 - error / total)
    if error < 1e-9:  # one order on every instance, which is at best as rare as one side of a coin
        return statistic, 2.0 ** (1 - count)
    df = sphericity(errors) * (width - 1)
    return statistic, float(stats.f.sf((count - 1) * (total - error) / error, df, df * (count - 1)))
