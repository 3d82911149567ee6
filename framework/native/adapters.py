"""Wrap a problem's compiled functions, which take arrays and a tuple of data, as answers to the questions.

A user's function gets a copy of the jobs, and what it gives back is checked, so that no mistake in it can reach the
memory of a plan.
"""

import math
from collections.abc import Callable
from types import FunctionType

import numpy as np
from numba import types

from .callees import callee
from .compiler import entry_point
from .faults import as_number, guarded, require
from .marks import inline
from .pointers import Floats, Ints, array_at, at, copy, load
from .state import QUESTION, Core

#: The questions, in the order of their numbers.
QUESTIONS = ("cost", "insertions", "block_insertions", "reinsertions", "placements", "replacements", "swaps", "step")


@inline
def _check_cost(core: Core, cost: float) -> None:
    require(core, not math.isnan(cost), "it returned no number; it must end by returning the cost", 0, 0)
    require(core, cost >= 0, "it returned {0}, but a cost is at least 0", cost, 0)


def _bodies(answer: Callable[..., object], kind: types.Type) -> dict[str, Callable[..., int]]:
    def step(core: Core, f: int, seq: Ints, n: int, last: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        data, state, so_far = load(kind, core.data), array_at(at(out, 1), (core.state_size,)), out[0]
        for index in range(n):
            job = np.int64(seq[index])
            so_far = as_number(answer(data, f, state, last, job))
            last = job  # type: ignore[assignment]
        _check_cost(core, so_far)
        out[0] = so_far
        return 0

    def cost(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        value = as_number(answer(load(kind, core.work), f, array_at(seq, (n,))))
        _check_cost(core, value)
        out[0] = value
        return 0

    def insertions(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(kind, core.work), f, array_at(seq, (n,)), a, array_at(out, (n + 1,)))
        return 0

    def blocks(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(kind, core.work), f, array_at(seq, (n,)), array_at(j, (k,)), array_at(out, (n + 1,)))
        return 0

    def reinsertions(core: Core, f: int, s: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        pivot = np.int64(p[0])
        answer(load(kind, core.work), f, array_at(s, (n,)), a, b, pivot, array_at(out, (k,)), array_at(p, (k,)))
        return 0

    def placements(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(kind, core.work), f, array_at(seq, (n,)), array_at(j, (k,)), array_at(out, (k,)))
        return 0

    def replacements(core: Core, f: int, s: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(kind, core.work), f, array_at(s, (n,)), a, array_at(j, (k,)), array_at(out, (b, k)))
        return 0

    def swaps(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(kind, core.work), f, array_at(seq, (n,)), a, array_at(out, (n,)))
        return 0

    return dict(zip(QUESTIONS, (cost, insertions, blocks, reinsertions, placements, replacements, swaps, step)))  # noqa: B905


@inline
def _size(number: int, n: int, rows: int, count: int) -> int:
    """How many costs of moves the answer to a question has."""
    return (0, n + 1, n + 1, count, count, rows * count, n, 0)[number]


def _checking(body: Callable[..., int], question: str) -> Callable[..., int]:
    number, has_positions = QUESTIONS.index(question), question == "reinsertions"
    takes_jobs = question in ("block_insertions", "placements", "replacements")

    def check(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        size, others = _size(number, n, b, k), k if takes_jobs else 0
        copy(core.lent_sequence, seq, n)
        copy(core.lent_jobs, j, others)
        for index in range(size):
            out[index] = math.nan
        body(core, f, core.lent_sequence, n, a, b, core.lent_jobs, k, out, p)
        for index in range(n + others):
            kept = seq[index] == core.lent_sequence[index] if index < n else j[index - n] == core.lent_jobs[index - n]
            require(core, kept, "it changes the jobs that it is given", 0, 0)
        for index in range(size):
            require(core, not math.isnan(out[index]), "it leaves item {0} of its {1} costs unset, or nan", index, size)
            if has_positions and out[index] == math.inf:
                p[index] = b + index
            elif has_positions:
                require(core, 0 <= p[index] < n, "it gives the position {0}, but there are only {1}", p[index], n)
        return 0

    return check


def adapter(question: str, function: FunctionType, kind: types.Type, title: str) -> int:
    """The address of an entry point that answers `question` by calling `function` with data of type `kind`."""
    number, checked = QUESTIONS.index(question), "unchecked" not in vars(function)
    body = inline(_bodies(callee(function, checked, inlined=True), kind)[question])
    if checked and question != "step":
        body = _checking(body, question)

    def answer(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        return guarded(core, -1 - number, body, (core, f, seq, n, a, b, j, k, out, p))

    return entry_point(answer, QUESTION, title)
