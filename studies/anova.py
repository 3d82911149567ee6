"""The multi-factor ANOVA of a study, as repeated measures: every algorithm meets the same instances.

A term is a set of contrasts between the algorithms, and it is tested against the spread of just those contrasts over
the instances. With one pooled error, a part whose effect varies by instance would seem to have an effect, and would
hide the real ones of the others.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, stats

from .statistics import Array, fewest_instances, sphericity

_NOTHING = 1e-12  # a sum of squares below this is the noise of rounding


class Term(NamedTuple):
    term: str
    sum_of_squares: float
    df: int
    F: float = math.nan
    p: float = math.nan
    error_sum_of_squares: float = math.nan
    error_df: float = math.nan
    epsilon: float = math.nan  # Greenhouse and Geisser's factor on both degrees of freedom


def anova(table: pd.DataFrame, sizes: pd.DataFrame, parts: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Tests the algorithm, the size factors and their interactions, with sums of squares of type II.

    `table` has a row for each instance and a column for each algorithm. `parts` gives each column's level of each
    factor of a complete factorial design, whose main effects are then tested too.
    """
    count, width = table.shape
    terms: list[Term] = []
    if width > 1 and count >= fewest_instances(1):
        varying = [name for name in sizes if sizes[name].notna().all() and 1 < sizes[name].nunique() <= count // 2]
        model = _SizeModel(count, {name: _indicators(sizes[name].tolist()) for name in varying})
        values, level = table.to_numpy(), np.full((width, 1), width**-0.5)
        within = values @ linalg.null_space(level.T)
        if model.varies(within):
            terms.append(model.test_mean("algorithm", within))
            terms += [model.test_mean(f"algorithm: {name}", values @ basis) for name, basis in _contrasts(parts, level)]
            terms += model.test_sizes("algorithm x ", within, "residual within instances")
        if varying and model.varies(values @ level):
            terms += model.test_sizes("", values @ level, "residual between instances")
    return pd.DataFrame([term for term in terms if term.df], columns=Term._fields)


def _contrasts(parts: Mapping[str, Sequence[str]], level: Array) -> Iterator[tuple[str, Array]]:
    """An orthonormal basis of the contrasts of each part, and of those that are left."""
    taken = [level]
    for path, levels in parts.items():
        indicators = _indicators(levels)
        taken.append(linalg.orth(indicators - indicators.mean(axis=0), rcond=1e-9))
        yield path, taken[-1]
    if parts:
        yield "interactions of these", linalg.null_space(np.hstack(taken).T, rcond=1e-9)


def _indicators(levels: Sequence[object]) -> Array:
    return np.array([[level == one for one in dict.fromkeys(levels)] for level in levels], dtype=float)


class _SizeModel:
    """Explains responses, which have a row for each instance, by the size factors."""

    def __init__(self, count: int, factors: Mapping[str, Array]) -> None:
        def basis(without: str | None) -> Array:  # orthonormal, since the sizes of a user's instances may be confounded
            kept = [columns for name, columns in factors.items() if name != without]
            return linalg.orth(np.column_stack([np.ones(count), *kept]), rcond=1e-9)

        self._full = basis(None)
        self._reduced = {name: basis(name) for name in factors}
        self._free = count - self._full.shape[1]

    def varies(self, responses: Array) -> bool:
        return bool(self._free) and _squares(_left(responses, self._full)) > _NOTHING

    def test_mean(self, name: str, responses: Array) -> Term:
        return self._test(name, len(responses) * _squares(responses.mean(axis=0)), 1, responses)

    def test_sizes(self, prefix: str, responses: Array, residual: str) -> list[Term]:
        error = _squares(_left(responses, self._full))
        terms = []
        for name, basis in self._reduced.items():
            explained = max(0.0, _squares(_left(responses, basis)) - error)
            terms.append(self._test(prefix + name, explained, self._full.shape[1] - basis.shape[1], responses))
        return [*terms, Term(residual, error, self._free * responses.shape[1])]

    def _test(self, name: str, squares: float, freedom: int, responses: Array) -> Term:
        errors = _left(responses, self._full)
        df, error_df, error = freedom * responses.shape[1], self._free * responses.shape[1], _squares(errors)
        if not df or error <= _NOTHING:
            return Term(name, squares, df)
        ratio, epsilon = (squares / df) / (error / error_df), sphericity(errors)
        p = float(stats.f.sf(ratio, epsilon * df, epsilon * error_df))
        return Term(name, squares, df, ratio, p, error, error_df, epsilon)


def _left(responses: Array, basis: Array) -> Array:
    return responses - basis @ (basis.T @ responses)


def _squares(values: Array) -> float:
    return float((values**2).sum())
