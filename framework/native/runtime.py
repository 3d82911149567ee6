"""What kernels need of the outside world: the clock, random numbers, and the way into and out of Python."""

import ctypes
import sys
from typing import Any

import numpy as np

from .compiler import inline, jit
from .state import Core, Node, Plan
from .structs import Floats, Ints, address_of, invoke

INFINITY = np.inf
POLL, APPLY, COST, INSERTIONS, REINSERTIONS, PLACEMENTS, REPLACEMENTS, SWAPS = range(8)

#: Jobs priced between two looks at the clock, and nanoseconds between two visits to Python (for Ctrl-C and progress).
EFFORT, POLL_INTERVAL = 400, 50_000_000

_CLOCK = "PyTime_PerfCounterRaw" if sys.version_info >= (3, 13) else "_PyTime_GetPerfCounter"
_PYTHON_API = {
    "read_clock": _CLOCK,
    "release_python": "PyEval_SaveThread",
    "acquire_python": "PyEval_RestoreThread",
    "call_python": "PyObject_CallNoArgs",
    "drop_reference": "Py_DecRef",
}


def connect(core: Core) -> None:
    """Give `core` the addresses of the interpreter's functions, so that cached kernels hold none."""
    for field, name in _PYTHON_API.items():
        setattr(core, field, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)


def enter(core: Core, entry: int, arguments: Any) -> int:
    """Call a kernel from Python with ten arguments, and let other threads run meanwhile."""
    a = arguments
    core.thread = invoke(core.release_python, ())
    answer = invoke(entry, (core, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8]))
    invoke(core.acquire_python, (core.thread,))
    return answer


@jit
def ask_python(core: Core, request: int) -> None:
    """Call the run's Python handler. If that raises, kernels wind down and the exception surfaces in `enter`."""
    if core.failed:
        return
    core.request = request
    invoke(core.acquire_python, (core.thread,))
    returned = invoke(core.call_python, (core.callback,))
    if returned:
        invoke(core.drop_reference, (returned,))
    else:
        core.failed = core.stopped = 1
    core.thread = invoke(core.release_python, ())
    core.effort = EFFORT


@jit
def look_at_clock(core: Core) -> None:
    """Set `core.now` to `time.perf_counter_ns()`, and stop the run if its time is up."""
    # Before Python 3.13 the function returns the time; since then it writes it through its argument.
    core.arguments[0] = 0
    returned = invoke(core.read_clock, (core.arguments,))
    core.now = core.arguments[0] if core.arguments[0] else returned
    if core.now >= core.deadline:
        core.stopped = 1
    if core.now >= core.next_poll:
        core.next_poll = core.now + POLL_INTERVAL
        ask_python(core, POLL)
    core.effort = 0


@inline
def expired(core: Core) -> bool:
    """Whether the run must end. Cheap enough for each turn of an inner loop."""
    if core.effort >= EFFORT:
        look_at_clock(core)
    return core.stopped != 0


@jit
def progress(core: Core) -> float:
    """The share of the budget that is used. With both limits the clock counts only if it is going to end the run."""
    by_clock = (core.now - core.began) / (core.deadline - core.began)
    return min(1.0, max(core.progress, 1.0 - core.clock_weight * (1.0 - by_clock) if core.clock_weight else 0.0))


def python_operator(core: Core, node: Node, plan: Plan) -> int:
    """The kernel of every operator that is written in Python."""
    core.arguments[0], core.arguments[1] = node.number, address_of(plan)
    ask_python(core, APPLY)
    return 0 if core.failed else core.arguments[0]


def python_question(request: int) -> Any:
    """The kernel of a question that the problem answers in Python."""

    def ask(
        core: Core, factory: int, seq: Ints, n: int, a: int, b: int, jobs: Ints, count: int, costs: Floats, at: Ints
    ) -> int:
        v = core.arguments
        v[0], v[1], v[2], v[3], v[4] = factory, address_of(seq), n, a, b
        v[5], v[6], v[7], v[8] = address_of(jobs), count, address_of(costs), address_of(at)
        ask_python(core, request)
        for lane in range(count if core.failed and request == REINSERTIONS else 0):
            costs[lane], at[lane] = INFINITY, 0  # a stale position could lie outside the sequence
        return 0

    return ask


@jit
def uniform(core: Core) -> float:
    """A random number in [0, 1), by SplitMix64."""
    z = np.uint64(core.random) + np.uint64(0x9E3779B97F4A7C15)
    core.random = np.int64(z)  # type: ignore[assignment]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@inline
def below(core: Core, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(uniform(core) * count)


@jit
def shuffle(core: Core, items: Ints, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(core, last + 1)
        items[last], items[other] = items[other], items[last]
