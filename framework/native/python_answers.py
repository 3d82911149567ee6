"""Answer a kernel's question with the problem's Python methods, and check what they return."""

import ctypes
import math
from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, brief
from .state import Core, Plan

if TYPE_CHECKING:
    from ..problem import Problem


def answer(problem: "Problem", question: str, arguments: Sequence[int], core: Core) -> None:
    """The arguments are those of `state.QUESTION` after the core, with addresses for pointers."""
    factory, jobs_at, n, a, b, others_at, count, costs_at, positions_at = arguments
    name, sequence, scale = type(problem).__name__, (ctypes.c_int32 * n).from_address(jobs_at)[:], core.scale
    if question in ("cost", "whole_cost"):
        asked = [sequence, factory]
        if question == "whole_cost":
            asked = [[sequence[low:high] for low, high in pairwise((ctypes.c_int32 * count).from_address(others_at))]]
        value = getattr(problem, question)(*asked, *([_choices_in_view(core)] if core.choices else []))
        if not isinstance(value, Real) or not value < 1e300 or value < 0:
            raise InputError(
                f"{name}.{question} returned {brief(value)} for {brief(asked[0])}; a cost is a finite number of "
                "at least 0, so give a sequence that is not feasible a penalty"
            )
        ctypes.c_double.from_address(costs_at).value = float(value) * scale
        return
    others = (ctypes.c_int32 * count).from_address(others_at)[:] if question != "reinsertions" else []
    if question == "insertions":
        size, costs = n + 1, problem.insertions(sequence, a, factory)
    elif question == "block_insertions":
        size, costs = n + 1, problem.block_insertions(sequence, others, factory)
    elif question == "placements":
        size, costs = count, problem.placements(sequence, others, factory)
    elif question == "replacements":
        size, costs = b * count, np.asarray(problem.replacements(sequence, others, factory))[a : a + b]
    elif question == "swaps":
        size, costs = n, problem.swaps(sequence, a, factory)
    else:
        table = problem.relocations(sequence, factory) if a < 0 else problem.exchanges(sequence, a, factory)
        size, costs, positions = count, np.asarray(table[0])[b : b + count], np.asarray(table[1])[b : b + count]
        if len(positions) != count:
            raise InputError(f"{name} gave {len(positions)} positions of moves where {count} are needed")
        (ctypes.c_int32 * count).from_address(positions_at)[:] = np.clip(positions, 0, n - 1).astype(int).tolist()
    if np.size(costs) != size:
        raise InputError(f"{name} gave {np.size(costs)} costs of moves where {size} are needed")
    ticks = np.frombuffer(memoryview((ctypes.c_double * size).from_address(costs_at)))
    ticks[:] = np.ravel(costs) * scale
    if math.isnan(ticks.sum()):
        raise InputError(f"{name} gave nan among the costs of its {question} for {sequence}")


def _choices_in_view(core: Core) -> NDArray[np.int32]:
    view = Plan.from_address(getattr(core, "seen address"))
    choices = (ctypes.c_int32 * (view.jobs * core.choices)).from_address(getattr(view, "choices address"))
    return np.array(choices).reshape(view.jobs, core.choices)
