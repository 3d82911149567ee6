"""Answer a kernel's question with the problem's Python methods, and check what they return."""

import ctypes
import math
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, brief

if TYPE_CHECKING:
    from ..problem import Problem


def answer(problem: "Problem", question: str, arguments: Sequence[int], scale: float) -> None:
    """The arguments are those of `state.QUESTION` after the core, with addresses for pointers."""
    factory, jobs_at, n, a, b, others_at, count, costs_at, positions_at = arguments
    name, sequence = type(problem).__name__, (ctypes.c_int32 * n).from_address(jobs_at)[:]
    if question == "cost":
        value = problem.cost(sequence, factory)
        if not isinstance(value, Real) or not 0 <= value < 1e300:
            raise InputError(
                f"{name}.cost returned {brief(value)} for {sequence}; a cost is a finite number of "
                "at least 0, so give a sequence that is not feasible a penalty"
            )
        ctypes.c_double.from_address(costs_at).value = value * scale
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
