"""Bind a problem to compiled code: choose who answers each question, and carry calls across in both directions."""

import ctypes
import threading
import weakref
from collections.abc import Callable, Collection, Iterator
from functools import cache
from types import FunctionType
from typing import TYPE_CHECKING

import numpy as np
from numba import types
from numpy.typing import NDArray

from ..errors import InputError
from ..kernels import Kernels
from ..schedule import Schedule
from . import generic, python_answers, questions, runtime
from .adapters import QUESTIONS, adapter
from .compiler import compiling, entry_point, fixed_entry_point
from .faults import explain, readable_errors
from .packing import Packed
from .reach import PACKAGE, Reach, is_from
from .state import BLOCK, CORE, QUESTION, Core
from .structs import address, address_in_python

if TYPE_CHECKING:
    from ..problem import Problem

NEVER = 2**62
_NO_JOBS = np.zeros(0, np.int32)

#: For each question, the methods of a problem that may answer it in Python, and the generic answer.
ANSWERS = {
    "cost": (("cost",), generic.cost_by_steps),
    "insertions": (("insertions",), generic.all_insertions),
    "block_insertions": (("block_insertions",), generic.all_block_insertions),
    "reinsertions": (("relocations", "exchanges"), generic.all_reinsertions),
    "placements": (("placements",), generic.all_placements),
    "replacements": (("replacements",), generic.all_replacements),
    "swaps": (("swaps",), generic.all_swaps),
}
_builtin_adapters: dict[tuple[object, ...], int] = {}
_callbacks = threading.local()


def in_callback() -> bool:
    """Whether this thread is running Python code on behalf of a kernel."""
    return getattr(_callbacks, "depth", 0) > 0


@cache
def _python_answer(question: str) -> int:
    return entry_point(runtime.python_question(QUESTIONS.index(question)), QUESTION)


@cache
def _gate() -> Callable[..., int]:
    entry = entry_point(runtime.enter, types.int64(CORE, types.int64, types.CPointer(types.int64)))
    return ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)(entry)


class Engine:
    """One problem's answers, for one thread. `in_python` names the problem's methods that answer for themselves."""

    def __init__(self, problem: "Problem", kernels: Kernels | None, in_python: Collection[str]) -> None:
        self.problem, self.kernels = problem, kernels or Kernels()
        self.scale, self.summed, self.in_python = self.kernels.scale, problem.summed, set(in_python)
        #: What the schedules that it prices carry as their origin.
        self.origin: object = object()
        #: Who serves the requests that are no questions, and who explains a fault outside the problem's functions.
        self.handlers: dict[int, Callable[[], None]] = {}
        self.blame: Callable[[], InputError] | None = None
        self._call = (ctypes.c_int64 * 9)()
        handle = weakref.WeakMethod(self.handle)  # no cycle, so a finished run frees its tables at once
        self._callback = lambda: handle()()  # type: ignore[misc]
        core = self.core = Core(deadline=NEVER, next_poll=NEVER, callback=id(self._callback))
        self._core_address, core.engine = core.address, weakref.proxy(self)
        runtime.connect(core)
        try:
            self._data = Packed(self.kernels.data, core)
            self._work = self._data if self.kernels.work is None else Packed(self.kernels.work, core)
        except InputError as error:
            raise InputError(f"the data of {type(problem).__name__}'s kernels: {error}") from None
        core.summed, core.factories, core.scale = problem.summed, problem.factories, self.scale
        core.data, core.work, core.state_size = self._data.address, self._work.address, self.kernels.state_size
        core.wide = self.kernels.reinsertions is not None or "relocations" in self.in_python
        self.arguments = np.zeros(9, np.int64)
        room = 2 * problem.jobs + 2  # a question from Python may hold a job twice
        core.provide(arguments=self.arguments, states=np.zeros(2 * core.state_size + 2), single=np.zeros(1))
        core.provide(row=np.zeros(room), trial=np.zeros(room, np.int32), shorter=np.zeros(room, np.int32))
        core.provide(lent_sequence=np.zeros(room, np.int32), lent_jobs=np.zeros(room, np.int32))
        if problem.allowed is not None:
            core.provide(restricted=1, allowed=np.ascontiguousarray(problem.allowed, np.uint8).ravel())
        core.provide(**{f"ask_{question}": ~QUESTIONS.index(question) for question in ANSWERS})  # not linked yet
        if self.kernels.step is not None:
            core.ask_advance = self._adapted("step", self._data)
        elif self.kernels.cost is None:
            self.in_python.add("cost")
        self.link("cost")
        self._price = fixed_entry_point(questions.price_layout, questions.PRICE_LAYOUT)

    def link(self, *wanted: str) -> None:
        """Compile or load the answers to these questions."""
        for question in wanted:
            if getattr(self.core, f"ask_{question}") > 0:
                continue
            methods, derived = ANSWERS[question]
            if self.in_python.intersection(methods):
                entry = _python_answer(question)
            elif getattr(self.kernels, question) is not None:
                entry = self._adapted(question, self._work)
            else:
                entry = fixed_entry_point(derived, QUESTION)
                if question in ("reinsertions", "placements"):
                    self.link("insertions")
            setattr(self.core, f"ask_{question}", entry)
        _gate()

    def enter(self, entry: int, *arguments: int) -> int:
        """Call a kernel. An error in it, or in the Python code that it calls back, comes out here."""
        self._call[: len(arguments)] = arguments  # type: ignore[call-overload]
        core = self.core
        stopped = core.stopped
        try:
            answer = _gate()(self._core_address, entry, self._call)
        finally:
            if core.failed:
                core.failed, core.stopped = 0, stopped
        if core.fault:
            raise self.blame() if self.blame and core.culprit >= 0 else self._explain()
        return answer

    def invoke(self, entry: int, *arguments: object) -> int:
        """The same for interpreted code, which may ask a question that is not linked yet."""
        if entry < 0:
            self.link(QUESTIONS[~entry])
            entry = getattr(self.core, f"ask_{QUESTIONS[~entry]}")
            self.handlers[runtime.POLL]()  # which takes the compiling off the clock
        return self.enter(entry, *map(address_in_python, arguments))

    def handle(self) -> None:
        """Serve the request of a kernel."""
        request, depth = self.core.request, getattr(_callbacks, "depth", 0)
        _callbacks.depth = depth + 1
        try:
            if request < 0:
                self.handlers[request]()
            else:
                python_answers.answer(self.problem, QUESTIONS[request], self.arguments.tolist(), self.scale)
        finally:
            _callbacks.depth = depth

    def ask(
        self,
        question: str,
        factory: int,
        sequence: NDArray[np.int32],
        size: int,
        a: int = 0,
        b: int = 0,
        jobs: NDArray[np.int32] = _NO_JOBS,
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Ask a question from Python, for `size` costs in the objective's units and as many positions."""
        self.link(question)
        costs, positions = np.zeros(size + 1), np.zeros(size + 1, np.int32)
        count = size if question == "reinsertions" else len(jobs)
        entry, given = getattr(self.core, f"ask_{question}"), (factory, address(sequence), len(sequence), a, b)
        self.enter(entry, *given, address(jobs), count, address(costs), address(positions))
        return costs[:size] / self.scale, positions[:size]

    def reinsertions(
        self, factory: int, sequence: NDArray[np.int32], job: int
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        n = len(sequence)
        blocks = [self.ask("reinsertions", factory, sequence, min(BLOCK, n - i), job, i) for i in range(0, n, BLOCK)]
        costs, positions = zip(*blocks or [(np.zeros(0), _NO_JOBS)], strict=True)
        return np.concatenate(costs), np.concatenate(positions)

    def ticks(self, order: NDArray[np.int32], starts: NDArray[np.int32], first_factory: int = 0) -> NDArray[np.float64]:
        """The cost in ticks of each sequence order[starts[i]:starts[i + 1]]."""
        ticks = np.zeros(len(starts) - 1)
        self.enter(self._price, address(order), address(starts), first_factory, len(ticks), address(ticks))
        return ticks

    def price(self, order: NDArray[np.int32], starts: NDArray[np.int32]) -> Schedule:
        """The schedule of a layout that is known to be valid."""
        return Schedule(order, starts, self.ticks(order, starts), self.scale, self.summed, self.origin)

    def _function(self, question: str) -> tuple[FunctionType, str]:
        given, title = getattr(self.kernels, question), f"the {question} of {type(self.problem).__name__}"
        function = getattr(given, "py_func", given)
        if not isinstance(function, FunctionType):
            raise InputError(f"{title} must be a plain function, or one decorated with numba.njit, not {given!r}")
        return function, title

    def _adapted(self, question: str, data: Packed) -> int:
        function, title = self._function(question)
        if (key := (question, function, data.form)) in _builtin_adapters:
            return _builtin_adapters[key]
        with compiling, readable_errors(title, Reach(function).functions or [function]):
            entry = adapter(question, function, data.kind, title)
        if is_from(function, PACKAGE):  # a user may edit a helper of theirs between two runs
            _builtin_adapters[key] = entry
        return entry

    def _explain(self) -> InputError:
        question = QUESTIONS[-1 - self.core.culprit]
        function, title = self._function(question)
        shapes = list(_shapes("data", (self._data if question == "step" else self._work).value))
        shapes += [f"state has {self.kernels.state_size} items, as state_size says"] * (question == "step")
        if any(shape.startswith("data.times has the shape (1,") for shape in shapes):
            shapes.append("identical factories share one table: index it by own(data.times, factory)")
        return explain(self.core, title, Reach(function).functions or [function], "".join(f"\n  {s}" for s in shapes))


def _shapes(name: str, value: object) -> Iterator[str]:
    if isinstance(value, np.ndarray):
        yield f"{name} has the shape {value.shape}"
    elif isinstance(value, tuple):
        labels = [f".{field}" for field in getattr(value, "_fields", ())] or [f"[{i}]" for i in range(len(value))]
        for label, item in zip(labels, value, strict=True):
            yield from _shapes(name + label, item)
