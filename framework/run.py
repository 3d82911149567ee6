"""The state of one run, which is also all that an operator sees of it."""

import math
import time
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .archive import Archive
from .engine import NEVER, Engine
from .errors import InputError
from .native import runtime
from .native.compiler import compiling_time
from .native.moves import ROUNDING
from .operator import ROLES, CompiledOperator, Operator, descend, fitted, name_of, shown_value
from .placing import checked, mended
from .problem import QUESTIONS, Problem
from .program import Bound, OperatorStatistics, Program
from .schedule import Schedule, tidy

TIES = 8


class Run:
    """One search on one problem: its random numbers, its clock, its best schedules and its counters.

    An operator uses `problem`, `rng`, `best`, `progress`, `expired`, `focus`, `schedule` and `apply`.
    `Run(problem, seed)` is enough to try an operator by itself.
    """

    def __init__(self, problem: Problem, seed: Any = None, archive: Archive | None = None) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"a harmoflow Problem is needed, such as DPFSP(times, factories=3), not {type(problem)}")
        self.problem, self.rng = problem, np.random.default_rng(seed)
        self.archive = archive or Archive(problem)
        self.best: Schedule | None = None
        self.trace: list[tuple[float, int, float]] = []
        self.iteration = 0
        #: The job or the factory that an enclosing operator, such as IOA, wants worked on; an operator may ignore it.
        self.focus: tuple[int | None, int | None] = (None, None)
        self._on_poll: Callable[[], None] | None = None
        self._earlier: dict[str, tuple[Any, ...]] = {}
        self._connect()
        self._core.random = int(self.rng.integers(2**63))
        self._limit(None, None)

    def _connect(self) -> None:
        problem, cls = self.problem, type(self.problem)
        overridden = [name for name in QUESTIONS if getattr(cls, name) is not getattr(Problem, name)]
        self._engine = engine = Engine(problem, problem.kernels(), overridden)
        self._core = core = engine.core
        self._program = Program(engine)
        me = weakref.proxy(self)
        engine.handlers = {runtime.POLL: lambda: me._poll(), runtime.APPLY: lambda: me._apply_for_kernel()}
        priority = np.asarray(problem.priority())
        if not np.array_equal(np.sort(priority), np.arange(problem.jobs)):
            raise InputError(f"{cls.__name__}.priority must return each job exactly once")
        core.priority = engine.keep(priority.astype(np.int32))
        core.least = engine.keep(np.broadcast_to(problem.least_increases(), problem.jobs) * float(engine.scale))
        core.typical = (problem.typical_change() or 1.0) * engine.scale
        self._current, self._best = self._program.sheet(), self._program.sheet()
        self._ties = [self._program.sheet() for _ in range(TIES)]
        core.current, core.best = self._current.address, self._best.address
        core.ties = engine.keep(np.array([sheet.address for sheet in self._ties], np.int64))
        core.best_objective, core.goal, core.tolerance = math.inf, -math.inf, self.archive.tolerance
        core.slack = 0.25
        core.began, core.next_poll = time.perf_counter_ns(), 0
        self._unfinished: Bound | None = None
        self._excused = 0

    @property
    def seconds(self) -> float:
        return (time.perf_counter_ns() - self._core.began) / 1e9

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        self._core.now = time.perf_counter_ns()
        return runtime.progress(self._core)

    @property
    def expired(self) -> bool:
        """Whether the run must end. An operator then returns what it has."""
        if time.perf_counter_ns() >= self._core.deadline:
            self._core.stopped = 1
        return bool(self._core.stopped)

    def schedule(self, sequences: Iterable[Iterable[int]]) -> Schedule:
        """Check and price one list of jobs per factory. The jobs that are left out wait as unplaced."""
        if isinstance(sequences, Schedule):
            return sequences
        return self._engine.price(*checked(self.problem, sequences, partial=True))

    def apply(self, operator: Any, *arguments: Any) -> Any:
        """Apply an operator or function to the arguments that its role takes before `run`, and count it."""
        bound = self._program.by_identity.get(id(operator))
        if bound is None or (isinstance(operator, CompiledOperator) and bound.made_from != vars(operator)):
            operator = fitted(operator, ROLES, "run.apply")
            if not isinstance(operator, CompiledOperator):
                return operator.apply(*arguments, self)
            compiled = compiling_time()
            bound = self._bind(shown_value(operator), operator, None)
            for path, part in descend(bound.path, operator):  # the same text may stand for other functions
                self._program.by_path[path].operator = part
            self._excuse(compiled)
        return self._call(bound, *arguments)

    def statistics(self) -> list[OperatorStatistics]:
        return [bound.statistics() for bound in self._program.bound if bound.operator]

    def _excuse(self, compiled: int) -> None:
        """Take off the clock what an operator has made this thread compile since `compiling_time` was `compiled`."""
        spent = compiling_time() - max(compiled, self._excused)
        self._excused = compiling_time() if spent else self._excused
        self._core.began += spent
        self._core.deadline += spent

    def _bind(self, path: str, operator: Operator | None, role: str | None) -> Bound:
        known = len(self._program.bound)
        root = self._program.bind(path, operator, role)
        for bound in self._program.bound[known:]:
            if bound.operator is not None:
                bound.operator.prepare(self)
            if counters := self._earlier.pop(bound.path, None):
                bound.node.calls, bound.node.nanoseconds, bound.node.improvements, bound.node.gain = counters
        return root

    def _call(self, bound: Bound, *arguments: Any) -> Any:
        if bound.role in ("vary", "replace"):
            return list(self._counted(bound, *arguments))
        sheet, outer = bound.sheet, self._core.current
        sheet.write(self.schedule(arguments[0]))
        sheet.plan.focus_job, sheet.plan.focus_factory = (-1 if item is None else item for item in self.focus)
        if bound.role == "accept":
            bound.rival.write(self.schedule(arguments[1]))
            self._core.current = bound.rival.address
        self._unfinished, unfinished = self._unfinished or bound, self._unfinished
        answer = self._program.call(bound, sheet)
        self._core.current, self._unfinished = outer, unfinished
        return bool(answer) if bound.role == "accept" else sheet.read()

    def _completed(self, schedule: Schedule, maker: Bound) -> Schedule:
        if schedule.starts[-1] == self.problem.jobs:
            return schedule
        if not self.expired:
            name, jobs = name_of(maker.operator), schedule.unplaced
            raise InputError(f"{name}, in the slot {maker.path}, left {len(jobs)} jobs unplaced, such as {jobs[0]}")
        return self._mended(schedule.order, schedule.starts)

    def _mended(self, order: Any, starts: Any) -> Schedule:
        return self._engine.price(*mended(self.problem, order, starts))

    def _empty(self) -> Schedule:
        return self._engine.price(
            np.arange(self.problem.jobs, dtype=np.int32), np.zeros(len(self._best.starts), np.int32)
        )

    def _counted(self, bound: Bound, population: list[Schedule], *arguments: Any) -> Iterator[Schedule]:
        """The schedules of an operator on populations, one by one, with the time between them left uncounted."""
        assert bound.operator is not None
        node, began = bound.node, time.perf_counter_ns()
        node.calls += 1
        best = before = min(member.objective for member in population)
        made = bound.operator.apply(list(population), *arguments, self)
        if not isinstance(made, Iterable) or isinstance(made, Schedule):
            raise InputError(f"{name_of(bound.operator)}, in the slot {bound.path}, must return a list of schedules")
        for item in made:
            schedule = self._completed(self.schedule(item), bound)
            node.nanoseconds += time.perf_counter_ns() - began
            if schedule.objective < best:
                node.improvements += best == before
                node.gain += (best - schedule.objective) * self._engine.scale
                best = schedule.objective
            yield schedule
            began = time.perf_counter_ns()

    def _apply_for_kernel(self) -> None:
        number, address = self._engine.arguments[:2].tolist()
        bound, sheet, outer = self._program.bound[number], self._program.sheets[address], self.focus
        operator = bound.operator
        assert operator is not None

        def change(schedule: Schedule) -> Schedule:
            if (changed := operator.apply(schedule, self)) is None:
                raise InputError(f"{name_of(operator)} returned None; an operator returns the new schedule")
            return self.schedule(changed)

        self._collect()
        compiled = compiling_time()
        job, factory = (None if item < 0 else item for item in (sheet.plan.focus_job, sheet.plan.focus_factory))
        self.focus, answer = (job, factory), False
        if bound.role == "accept":
            answer = bool(operator.apply(sheet.read(), self._program.sheets[self._core.current].read(), self))
        else:
            sheet.rewrite(change)
        self._excuse(compiled)
        self.focus, self._engine.arguments[0] = outer, answer

    def _limit(self, seconds: float | None, iterations: float | None, since: int | None = None) -> None:
        """Let the run go on until `seconds` after it began, with its progress measured by the given limits."""
        core = self._core
        core.began = core.now = core.began if since is None else since
        core.deadline = NEVER if seconds is None else core.began + max(1, int(min(seconds, 1e9) * 1e9))
        core.clock_weight = 0 if seconds is None else 1 if iterations is None else 2
        core.stopped = 0

    def _aim(self, objective: float) -> None:
        """Stop as soon as a schedule is this good."""
        self._core.goal = objective * self._engine.scale * (1 + ROUNDING)

    def _offer(self, schedule: Schedule) -> None:
        """Note a complete schedule that the search has met."""
        self._collect()
        if self.best is None or schedule.objective < self.best.objective * (1 - ROUNDING):
            self._show_kernels(schedule)
            self._record(schedule, self.seconds)
            self._core.stopped |= self._core.best_objective <= self._core.goal
        self.archive.add(schedule, self.expired)

    def _show_kernels(self, best: Schedule) -> None:
        self._best.write(best)
        self._core.best_objective = self._best.costs.sum() if self.problem.summed else self._best.costs.max()

    def _collect(self) -> None:
        """Take over what a compiled loop has found."""
        core = self._core
        if core.best_changed:
            best = self._best.read()
            self._record(best, (core.best_time - core.began) / 1e9)
            core.best_changed = 0
            self.archive.add(best, self.archive.full)
        if core.tie_count:
            count, core.tie_count = min(core.tie_count, core.tie_room), 0
            for sheet in self._ties[:count]:
                self.archive.add(sheet.read(), self.expired)

    def _record(self, best: Schedule, seconds: float) -> None:
        if self.best is None or best.objective < self.best.objective:
            self.trace.append((seconds, self.iteration, tidy(best.objective)))
        self.best = best

    def _salvage(self) -> None:
        """After an interruption, keep the best that there is, even a half-built schedule."""
        self._core.stopped = 1
        self._collect()
        if self._unfinished is not None or self.best is None:
            sheet = self._unfinished.sheet if self._unfinished else self._current
            self._offer(self._mended(sheet.order.copy(), sheet.starts.copy()))

    def _poll(self) -> None:
        if self._core.best_changed:
            self._collect()
        if self._on_poll is not None:
            self._on_poll()

    def __getstate__(self) -> dict[str, Any]:
        nodes = ((bound.path, bound.node) for bound in self._program.bound)
        counters = {path: (node.calls, node.nanoseconds, node.improvements, node.gain) for path, node in nodes}
        core = self._core
        kept = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        limit = None if core.deadline >= NEVER else (core.deadline - core.began) / 1e9
        native = {
            name: getattr(core, name) for name in ("random", "progress", "clock_weight", "goal", "slack", "stopped")
        }
        return {**kept, "_earlier": self._earlier | counters, "_on_poll": None, "_saved": (self.seconds, limit, native)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def __getattr__(self, name: str) -> Any:
        """A copied or unpickled run connects to compiled code when first used, and its clock goes on from there."""
        if "_saved" not in vars(self) or name.startswith("__"):
            raise AttributeError(f"'Run' object has no attribute {name!r}")
        seconds, limit, native = vars(self).pop("_saved")
        self._connect()
        self._limit(limit, None, time.perf_counter_ns() - int(seconds * 1e9))
        for field, value in native.items():
            setattr(self._core, field, value)
        if self.best is not None:
            self._show_kernels(self.best)
        return getattr(self, name)
