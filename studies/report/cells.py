"""A table as cells of plain text. The terminal, Markdown, LaTeX and HTML all show these, each with its own escapes."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from ..statistics import fewest_instances

_NONE = "-"
Columns = dict[str, Iterable[str]]


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    words: int = 1  # how many columns on the left hold words; the others hold numbers
    note: str = ""


def table_of(title: str, columns: Mapping[str, Iterable[str]], words: int = 1, note: str = "") -> Table:
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)], words, note)


def fixed(value: float, form: str = ".2f") -> str:
    return _NONE if pd.isna(value) else format(value, "z" + form)


def signed(value: float) -> str:
    return _NONE if pd.isna(value) else format(value, "+z.2f")


def tenths(value: float) -> str:
    return fixed(value, ".1f")


def amount(value: float) -> str:
    return tenths(value) if abs(value) >= 100 else fixed(value, ".4g")


def span(low: float, high: float) -> str:
    return _NONE if math.isnan(low) else f"{fixed(low)} to {fixed(high)}"


def p_value(value: float, instances: int | None = None) -> str:
    if math.isnan(value) or (instances is not None and instances < fewest_instances(1)):
        return _NONE
    return "<0.001" if value < 0.001 else f"{value:.3f}"
