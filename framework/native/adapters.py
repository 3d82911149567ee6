"""Wrap an author's numba functions, which take arrays and a tuple of data, as answers to the questions."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import typeof

from ..errors import InputError
from .compiler import adopt, entry_point
from .state import QUESTION, Core
from .structs import Floats, Ints, array_at, at, loader


class Packed:
    """A tuple of arrays and numbers, laid out in memory as numba lays it out."""

    def __init__(self, data: Any) -> None:
        self.data = _plain(data)  # keeps the arrays alive
        self.kind = typeof(self.data)
        self.words = np.array([*_words(self.data), 0], np.int64)
        self.address = self.words.ctypes.data


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        items = [_plain(item) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return np.ascontiguousarray(value)
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value)
    raise InputError(f"the data of kernels may hold numeric arrays, numbers and tuples, not a {type(value).__name__}")


def _words(value: Any) -> list[int]:
    if isinstance(value, tuple):
        return [word for item in value for word in _words(item)]
    if isinstance(value, np.ndarray):  # no owner and no parent, so numba counts no references
        return [0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides]
    return [int(np.float64(value).view(np.int64)) if isinstance(value, float) else value]


@cache
def adapter(question: str, function: Callable[..., Any], kind: Any) -> int:
    """The address of an entry point that answers `question` by calling `function` with data of type `kind`."""
    answer, load = adopt(function), loader(kind)

    def step(core: Core, f: int, seq: Ints, n: int, last: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        data, state = load(core.data), array_at(at(out, 1), (core.state_size,))
        so_far = out[0]
        for index in range(n):
            job = np.int64(seq[index])
            so_far = answer(data, f, state, last, job)
            last = job  # type: ignore[assignment]
        out[0] = so_far
        return 0

    def cost(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        out[0] = answer(load(core.work), f, array_at(seq, (n,)))
        return 0

    def insertions(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(core.work), f, array_at(seq, (n,)), a, array_at(out, (n + 1,)))
        return 0

    def reinsertions(core: Core, f: int, s: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(core.work), f, array_at(s, (n,)), a, b, np.int64(p[0]), array_at(out, (k,)), array_at(p, (k,)))
        return 0

    def placements(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(core.work), f, array_at(seq, (n,)), array_at(j, (k,)), array_at(out, (k,)))
        return 0

    def replacements(core: Core, f: int, s: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(core.work), f, array_at(s, (n,)), a, array_at(j, (k,)), array_at(out, (b, k)))
        return 0

    def swaps(core: Core, f: int, seq: Ints, n: int, a: int, b: int, j: Ints, k: int, out: Floats, p: Ints) -> int:
        answer(load(core.work), f, array_at(seq, (n,)), a, array_at(out, (n,)))
        return 0

    wrappers = (step, cost, insertions, reinsertions, placements, replacements, swaps)
    return entry_point(next(wrapper for wrapper in wrappers if wrapper.__name__ == question), QUESTION)
