"""Parameters that depend on the size of an instance."""

import math
from collections.abc import Mapping

import numpy as np

from .errors import InputError, number

#: A number, or numbers by jobs per factory, such as {8: 2.0, 64: 0.5}. Between its sizes it is interpolated.
Sized = float | Mapping[int, float]


def check_sized(name: str, value: Sized, least: float = 0.0, most: float = math.inf) -> None:
    if isinstance(value, Mapping) and not value:
        raise InputError(f"{name} needs at least one size")
    for size, item in value.items() if isinstance(value, Mapping) else [(1, value)]:
        number(f"a size of {name}", size, 1)
        number(name, item, least, most)


def sized(value: Sized, jobs_per_factory: float) -> float:
    """The value for a size, linear in its logarithm."""
    if not isinstance(value, Mapping):
        return value
    sizes, values = zip(*sorted(value.items()), strict=True)
    # Rounded, so that the last bit of a platform's logarithm cannot change a seeded run.
    return round(float(np.interp(math.log(jobs_per_factory), np.log(sizes), values)), 4)
