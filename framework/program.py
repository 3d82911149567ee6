"""A tree of operators, bound to one run: each gets a node that kernels can call, whoever wrote it."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .engine import Engine, compiled
from .errors import InputError
from .native import moves, runtime
from .native.state import BLOCK, OPERATOR, Node, Plan
from .operator import CompiledOperator, Operator, name_of
from .schedule import Schedule, tidy


class OperatorStatistics(NamedTuple):
    """What one part of the wiring did. The seconds and the gain include those of the parts inside it."""

    part: str
    operator: str
    calls: int
    seconds: float
    improvements: int
    gain: float


class Sheet:
    """The memory of a `Plan`: a schedule that kernels may change. It lives in `sheets`, under its address."""

    def __init__(self, engine: Engine, sheets: dict[int, "Sheet"]) -> None:
        jobs, factories = engine.problem.jobs, engine.problem.factories
        self.scale, self.summed = engine.scale, engine.problem.summed
        self.order, self.starts = np.arange(jobs, dtype=np.int32), np.zeros(factories + 1, np.int32)
        self.costs, self.marks = np.zeros(factories), np.zeros(factories, np.int32)
        arrays = (self.order, self.starts, self.costs, self.marks)
        self.plan = Plan(jobs, factories, *(array.ctypes.data for array in arrays), -1, -1)
        self.address = self.plan.address
        sheets[self.address] = self

    def write(self, schedule: Schedule) -> None:
        if schedule.order.shape != self.order.shape or schedule.starts.shape != self.starts.shape:
            raise InputError("this schedule belongs to a problem of another size")
        self.order[:], self.starts[:], self.costs[:] = schedule.order, schedule.starts, schedule._ticks
        self.marks[:] = 0

    def rewrite(self, change: Callable[[Schedule], Schedule]) -> None:
        """Let Python code change the plan. A factory that loses jobs is opened, and an opened one stays so."""
        before = self.read()
        if (after := change(before)) is not before:
            opened = self.marks & moves.OPENED
            self.write(after)
            self.marks[:] = np.where(np.diff(after.starts) < np.diff(before.starts), moves.OPENED, opened)

    def read(self) -> Schedule:
        return Schedule(self.order.copy(), self.starts.copy(), self.costs.copy(), self.scale, self.summed)


class Bound:
    """One operator at one place of the wiring."""

    def __init__(self, program: "Program", path: str, operator: Operator | None, role: str | None) -> None:
        self.path, self.operator, self.role = path, operator, getattr(operator, "role", None) or role
        self.engine = engine = program.engine
        self._sheets = program.sheets
        self.node = node = Node(number=len(program.bound))
        program.bound.append(self)
        program.by_path[path] = self
        if operator is None:
            return
        self.made_from, self._first = dict(vars(operator)), operator  # holding it keeps its id from being used again
        program.by_identity.setdefault(id(operator), self)
        children = [
            Bound(program, f"{path}.{name}", child, own or self.role) for name, child, own in operator.children()
        ]
        if not isinstance(operator, CompiledOperator):
            node.entry = compiled(runtime.python_operator, OPERATOR)
            return
        engine.link("cost", *operator.asks)
        node.entry = compiled(operator.kernel, OPERATOR)
        node.settings = engine.keep(np.array([*operator.settings(engine.problem), 0], float))
        node.children = engine.keep(np.array([child.node.address for child in children] + [0], np.int64))
        node.child_count = len(children)
        room = engine.problem.jobs + engine.problem.factories + BLOCK
        node.jobs, node.places = (engine.keep(np.zeros(room, np.int32)) for _ in range(2))
        node.costs, node.more_costs = (engine.keep(np.zeros(room)) for _ in range(2))
        node.table = engine.keep(np.zeros(operator.table_size(engine.problem)))
        node.spare = program.sheet().address

    @cached_property
    def sheet(self) -> Sheet:
        """Where a call from Python puts its schedule."""
        return Sheet(self.engine, self._sheets)

    @cached_property
    def rival(self) -> Sheet:
        """Where a call from Python puts the current schedule, for an acceptance rule."""
        return Sheet(self.engine, self._sheets)

    def statistics(self) -> OperatorStatistics:
        node = self.node
        counters = node.calls, node.nanoseconds / 1e9, node.improvements, tidy(node.gain / self.engine.scale)
        return OperatorStatistics(self.path, name_of(self.operator), *counters)


class Program:
    """All the bound operators of a run."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.bound: list[Bound] = []
        self.by_identity: dict[int, Bound] = {}
        self.by_path: dict[str, Bound] = {}
        self.sheets: dict[int, Sheet] = {}
        self._entry = compiled(moves.call_from_python, OPERATOR)

    def sheet(self) -> Sheet:
        return Sheet(self.engine, self.sheets)

    def bind(self, path: str, operator: Operator | None, role: str | None) -> Bound:
        return self.by_path.get(path) or Bound(self, path, operator, role)

    def call(self, bound: Bound, sheet: Sheet) -> int:
        self.engine.core.epoch += 1
        return self.engine.enter(self._entry, bound.node.address, sheet.address)
