"""Bind a problem to compiled code: choose who answers each question, and carry calls across in both directions."""

import ctypes
import math
import weakref
from collections.abc import Callable, Collection
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numba import types
from numba.core.errors import NumbaError
from numpy.typing import NDArray

from .errors import InputError
from .kernels import Kernels
from .native import generic, runtime
from .native.adapters import Packed, adapter
from .native.compiler import entry_point
from .native.state import BLOCK, CORE, QUESTION, Core
from .schedule import Schedule

if TYPE_CHECKING:
    from .problem import Problem

NEVER = 2**62

# question: the request for Python, the methods of a problem that may answer it there, and the generic answer
_QUESTIONS = {
    "cost": (runtime.COST, ("cost",), generic.cost_by_steps),
    "insertions": (runtime.INSERTIONS, ("insertions",), generic.all_insertions),
    "reinsertions": (runtime.REINSERTIONS, ("relocations", "exchanges"), generic.all_reinsertions),
    "placements": (runtime.PLACEMENTS, ("placements",), generic.all_placements),
    "replacements": (runtime.REPLACEMENTS, ("replacements",), generic.all_replacements),
    "swaps": (runtime.SWAPS, ("swaps",), generic.all_swaps),
}


@cache
def compiled(function: Callable[..., Any], signature: Any) -> int:
    return entry_point(function, signature)


@cache
def _python_answer(request: int) -> int:
    return entry_point(runtime.python_question(request), QUESTION)


@cache
def _gate() -> Any:
    address = entry_point(runtime.enter, types.int64(CORE, types.int64, types.CPointer(types.int64)))
    return ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)(address)


def view(address: int, count: int, kind: Any) -> NDArray[Any]:
    """The array of `count` C values at an address."""
    return np.frombuffer((kind * count).from_address(address), kind)


class Engine:
    """One problem's answers, for one thread. `in_python` names the problem's methods that answer for themselves."""

    def __init__(self, problem: "Problem", kernels: Kernels | None, in_python: Collection[str]) -> None:
        self.problem, self.kernels = problem, kernels or Kernels()
        self.scale = self.kernels.scale
        self.in_python = set(in_python)
        self.handlers: dict[int, Callable[[], None]] = {}
        self._kept: list[Any] = []
        self._data = Packed(self.kernels.data)
        self._work = self._data if self.kernels.work is None else Packed(self.kernels.work)
        self.arguments = np.zeros(9, np.int64)
        self._call: Any = (ctypes.c_int64 * 9)()
        handle = weakref.WeakMethod(self._handle)  # no cycle, so a finished run frees its tables at once
        self._callback = lambda: handle()()  # type: ignore[misc]

        core = self.core = Core(deadline=NEVER, next_poll=NEVER, callback=id(self._callback))
        self._core_address = core.address
        runtime.connect(core)
        core.summed, core.factories = problem.summed, problem.factories
        core.data, core.work, core.state_size = self._data.address, self._work.address, self.kernels.state_size
        core.wide = self.kernels.reinsertions is not None or "relocations" in self.in_python
        core.arguments = self.keep(self.arguments)
        core.states, core.single = self.keep(np.zeros(2 * core.state_size + 2)), self.keep(np.zeros(1))
        core.trial, core.shorter = (self.keep(np.zeros(problem.jobs + 2, np.int32)) for _ in range(2))
        core.row = self.keep(np.zeros(problem.jobs + 2))
        if problem.allowed is not None:
            core.restricted, core.allowed = 1, self.keep(np.ascontiguousarray(problem.allowed, np.uint8))
        if self.kernels.step is not None:
            core.ask_advance = self._adapted("step", self._data)
        elif self.kernels.cost is None:
            self.in_python.add("cost")
        self.link("cost")

    def keep(self, array: NDArray[Any]) -> int:
        """The address of an array, which now lives as long as the engine."""
        self._kept.append(array)
        return array.ctypes.data

    def link(self, *questions: str) -> None:
        """Compile or load the answers to these questions, or to all."""
        for question in questions or _QUESTIONS:
            if getattr(self.core, f"ask_{question}"):
                continue
            request, methods, derived = _QUESTIONS[question]
            if self.in_python.intersection(methods):
                address = _python_answer(request)
            elif getattr(self.kernels, question) is not None:
                address = self._adapted(question, self._work)
            else:
                address = compiled(derived, QUESTION)
                if question in ("reinsertions", "placements"):
                    self.link("insertions")
            setattr(self.core, f"ask_{question}", address)
        _gate()

    def _adapted(self, question: str, data: Packed) -> int:
        try:
            return adapter(question, getattr(self.kernels, question), data.kind)
        except NumbaError as error:
            raise InputError(f"numba cannot compile {question} of {type(self.problem).__name__}: {error}") from error

    def enter(self, entry: int, *arguments: int) -> int:
        """Call a kernel. An exception of the Python code that it calls back comes out here."""
        self._call[: len(arguments)] = arguments
        stopped = self.core.stopped
        try:
            return _gate()(self._core_address, entry, self._call)
        finally:
            if self.core.failed:
                self.core.failed, self.core.stopped = 0, stopped

    def ask(
        self,
        question: str,
        factory: int,
        sequence: NDArray[np.int32],
        size: int,
        a: int = 0,
        b: int = 0,
        jobs: Any = (),
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Ask a question from Python, for `size` costs in the objective's units and as many positions."""
        self.link(question)
        costs, positions, jobs = np.zeros(size + 1), np.zeros(size + 1, np.int32), np.asarray(jobs, np.int32)
        count = size if question == "reinsertions" else len(jobs)
        entry, given = getattr(self.core, f"ask_{question}"), (factory, sequence.ctypes.data, len(sequence), a, b)
        self.enter(entry, *given, jobs.ctypes.data, count, costs.ctypes.data, positions.ctypes.data)
        return costs[:size] / self.scale, positions[:size]

    def reinsertions(self, factory: int, sequence: NDArray[np.int32], job: int) -> tuple[NDArray[Any], NDArray[Any]]:
        n = len(sequence)
        blocks = [self.ask("reinsertions", factory, sequence, min(BLOCK, n - i), job, i) for i in range(0, n, BLOCK)]
        costs, positions = zip(*blocks or [(np.zeros(0), np.zeros(0, np.int32))], strict=True)
        return np.concatenate(costs), np.concatenate(positions)

    def ticks(self, order: NDArray[np.int32], starts: list[int], first_factory: int = 0) -> NDArray[np.float64]:
        """The cost in ticks of each sequence order[starts[i]:starts[i + 1]]."""
        ticks = np.zeros(len(starts) - 1)
        jobs, out = order.ctypes.data, ticks.ctypes.data
        for index in range(len(ticks)):
            if n := starts[index + 1] - starts[index]:
                sequence = jobs + 4 * starts[index]
                self.enter(self.core.ask_cost, first_factory + index, sequence, n, 0, 0, 0, 0, out + 8 * index, 0)
        return ticks

    def price(self, order: NDArray[np.int32], starts: NDArray[np.int32]) -> Schedule:
        return Schedule(order, starts, self.ticks(order, starts.tolist()), self.scale, self.problem.summed)

    def _handle(self) -> None:
        request = self.core.request
        if request in self.handlers:
            return self.handlers[request]()
        factory, jobs_at, n, a, b, others_at, count, costs_at, positions_at = self.arguments.tolist()
        problem, sequence = self.problem, (ctypes.c_int32 * n).from_address(jobs_at)[:]
        if request == runtime.COST:
            value = problem.cost(sequence, factory)
            if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
                raise InputError(
                    f"{type(problem).__name__}.cost returned {value!r} for {sequence}; a cost is a finite number of "
                    "at least 0, so give a sequence that is not feasible a penalty"
                )
            ctypes.c_double.from_address(costs_at).value = value * self.scale
            return None
        others = view(others_at, count, ctypes.c_int32).tolist() if request != runtime.REINSERTIONS else []
        if request == runtime.INSERTIONS:
            size, costs = n + 1, problem.insertions(sequence, a, factory)
        elif request == runtime.PLACEMENTS:
            size, costs = count, problem.placements(sequence, others, factory)
        elif request == runtime.REPLACEMENTS:
            size, costs = b * count, np.asarray(problem.replacements(sequence, others, factory))[a : a + b]
        elif request == runtime.SWAPS:
            size, costs = n, problem.swaps(sequence, a, factory)
        else:
            table = problem.relocations(sequence, factory) if a < 0 else problem.exchanges(sequence, a, factory)
            size, costs, positions = count, np.asarray(table[0])[b : b + count], table[1][b : b + count]
            view(positions_at, count, ctypes.c_int32)[:] = np.clip(positions, 0, n - 1)
        if np.size(costs) != size:
            raise InputError(f"{type(problem).__name__} gave {np.size(costs)} costs of moves where {size} are needed")
        view(costs_at, size, ctypes.c_double)[:] = np.ravel(costs) * self.scale
        return None
