"""How good a front is beside the others on its instance. moocore works the indicators out."""

from collections.abc import Sequence

import moocore
import numpy as np

from .rows import Point
from .statistics import Array

#: The hypervolume's reference point, in each objective, where the values run from 0 to 1.
REFERENCE = 1.1


def values_of(front: Sequence[Point]) -> Array:
    return np.array([point["objectives"] for point in front], float)


def indicators(fronts: Sequence[Array]) -> list[tuple[float, float]]:
    """The hypervolume of each front as a share of that of all together, and its IGD+ to their unbeaten points."""
    points = np.vstack(fronts)
    scaled = [_scaled(front, points) for front in fronts]
    best = moocore.filter_dominated(np.vstack(scaled))
    whole = _volume(best)
    return [(_volume(front) / whole, float(moocore.igd_plus(front, ref=best))) for front in scaled]


def volume_beside(front: Array, other: Array) -> float:
    """The hypervolume of a front as a multiple of the other's, which alone sets the scale."""
    return _volume(_scaled(front, other)) / _volume(_scaled(other, other))


def _scaled(front: Array, points: Array) -> Array:
    """So that `points` run from 0 to 1. An objective in which they are all equal is taken to span a tenth."""
    least, spans = points.min(axis=0), np.ptp(points, axis=0)
    return (front - least) / np.where(spans > 0, spans, np.maximum(np.abs(least) / 10, 1))


def _volume(front: Array) -> float:
    return float(moocore.hypervolume(front, ref=REFERENCE))
