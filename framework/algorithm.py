"""The abstract algorithm: slots filled with operators, behind pymoo's interface."""

import copy
import inspect
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from pymoo.core.algorithm import Algorithm as PymooAlgorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.termination.fmin import MinimumFunctionValueTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination
from pymoo.util.display.single import SingleObjectiveOutput

from .errors import InputError, unknown
from .operator import Operator, descend, fitted, shown_value
from .program import Bound
from .registry import lookup
from .run import Run
from .schedule import Schedule

#: The iterations over which a run without a known end cools down before it starts again.
OPEN_ENDED_CYCLE = 100
_STAND_INS = {"start": "RandomStart", "accept": "AcceptBetter", "replace": "ReplaceWorst"}
_PYMOO_OPTIONS = {*inspect.signature(PymooAlgorithm).parameters, "progress"} - {"kwargs"}


class Algorithm(PymooAlgorithm, ABC):
    """A search that proposes schedules and adopts some of them, one pymoo generation at a time.

    Most algorithms subclass `PopulationSearch` or `TrajectorySearch`, and only fill their slots.
    """

    #: The attributes that hold operators, each named after its role, and those of them that may be None.
    slots: ClassVar[tuple[str, ...]] = ()
    optional: ClassVar[tuple[str, ...]] = ()
    #: The other attributes that make up the configuration.
    options: ClassVar[tuple[str, ...]] = ()
    _offers: ClassVar[bool] = False  # whether `propose` itself tells the run of each schedule, as soon as it is made
    _registry_kind = "algorithm"

    def __init__(self) -> None:
        super().__init__(output=SingleObjectiveOutput())
        self.members: list[Schedule] = []
        #: Set it when further iterations would find nothing new.
        self.finished = False
        self._prefix, self._pace = "", 0.0
        self._individuals: dict[int, tuple[Schedule, Individual]] = {}
        self.check()

    def check(self) -> None:
        """Check the configuration, and take private copies of the operators."""
        for slot in self.slots:
            part = fitted(getattr(self, slot), (slot,), f"{type(self).__name__}'s {slot}", slot in self.optional)
            setattr(self, slot, copy.deepcopy(part))

    @abstractmethod
    def propose(self, run: Run) -> list[Schedule]:
        """The candidates of one iteration. While there are no `members`, these are the first ones."""

    @abstractmethod
    def adopt(self, candidates: list[Schedule], run: Run) -> None:
        """Update `members` from the candidates."""

    def apply(self, slot: str, run: Run, *arguments: Any) -> Any:
        """Apply the operator in a slot to the arguments of its role; a start needs none.

        A schedule comes back complete, even if time ran out on the way. An empty slot changes nothing.
        """
        bound = self._slot(slot, run)
        if bound.operator is None:
            return arguments[0]
        outcome = run._call(bound, *arguments or [run._empty()])
        return run._completed(outcome, bound) if isinstance(outcome, Schedule) else outcome

    def share(self, peers: Sequence[Self], runs: Sequence[Run]) -> None:
        """Let the copies of this algorithm that work on one solve learn from each other."""
        best = min((run.best for run in runs if run.best), key=lambda schedule: schedule.objective)
        for peer in peers:
            if peer.members and best not in peer.members:
                peer.members[max(range(len(peer.members)), key=lambda i: peer.members[i].objective)] = best

    def parts(self) -> dict[str, Operator]:
        """Each operator of the wiring by its path, such as "improve" and "improve.RZ"."""
        return {path: operator for slot in self.slots for path, operator in descend(slot, getattr(self, slot))}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A fresh copy with other operators or parameters at the given paths."""
        twin = self._fresh()
        for path, value in changes.items():
            head, _, rest = path.partition(".")
            if head not in (*self.slots, *self.options):
                raise unknown(f"part of {type(self).__name__}", head, (*self.slots, *self.options))
            if rest and not isinstance(getattr(twin, head), Operator):
                raise InputError(f"{path!r} leads nowhere: {type(self).__name__}'s {head} holds no operator")
            setattr(twin, head, getattr(twin, head).changed(rest, value) if rest else value)
            twin.check()
        return twin

    def without(self, path: str) -> Self:
        """A fresh copy with one part left out or, where its slot cannot be empty, replaced by a neutral one."""
        if path not in self.parts():
            raise unknown(f"part of {type(self).__name__}", path, self.parts())
        if path in _STAND_INS and path not in self.optional:
            neutral = lookup("operator", _STAND_INS[path])()
            if type(neutral) is type(getattr(self, path)):
                raise InputError(f"{type(self).__name__}'s {path} is already the neutral {shown_value(neutral)}")
            return self.changed({path: neutral})
        return self.changed({path: None})

    def __repr__(self) -> str:
        accepted = inspect.signature(type(self)).parameters
        names = [name for name in (*self.slots, *self.options) if name in accepted or getattr(self, name) is not None]
        return f"{type(self).__name__}({', '.join(f'{name}={shown_value(getattr(self, name))}' for name in names)})"

    def _fresh(self) -> Self:
        """The same configuration, without the state of any run."""
        twin = copy.copy(self)
        Algorithm.__init__(twin)
        twin.__dict__.pop("_run", None)
        return copy.deepcopy(twin)

    def _slot(self, slot: str, run: Run) -> Bound:
        return run._bind(self._prefix + slot, getattr(self, slot), slot)

    def _prepare(self, run: Run) -> None:
        """Compile or load all that the wiring needs."""
        for slot in self.slots:
            self._slot(slot, run)

    def _propose(self, run: Run, done: int, iterations: float | None) -> list[Schedule]:
        """Propose, as iteration number `done` + 1 of a budget of `iterations`."""
        run.iteration += 1
        if iterations is None:
            self._pace = 0.0 if run._core.clock_weight else 1 / OPEN_ENDED_CYCLE
            run._core.progress = (done * self._pace) % 1
        else:
            self._pace = 1 / max(1, iterations - 1)
            run._core.progress = max(0, done - 1) * self._pace
        candidates = self.propose(run)
        if not self._offers:
            candidates = [run.problem.schedule(candidate) for candidate in candidates]
            for candidate in candidates:
                run._offer(candidate)
        return candidates

    # pymoo's side

    def setup(self, problem: Any, verbose: bool = False, progress: bool = False, **options: Any) -> Self:
        for name in options.keys() - _PYMOO_OPTIONS:
            raise unknown("option of minimize", name, _PYMOO_OPTIONS)
        super().setup(problem, verbose, progress, **options)
        return self

    def _setup(self, problem: Any, **options: Any) -> None:
        self.members, self._individuals = [], {}
        self._run = Run(problem, self.random_state)
        self._prepare(self._run)

    def _initialize_infill(self) -> Population:
        seconds, iterations, target = _limits(self.termination)
        self._run._limit(seconds, iterations, time.perf_counter_ns())
        self._run._aim(target)
        return self._infill()

    def _infill(self) -> Population:
        run = self._run
        if run.expired and self.members:  # pymoo's termination has the last word, and it wants more
            run._limit(None, None)
            run._aim(-math.inf)
        iterations = _limits(self.termination)[1]
        if iterations is None and isinstance(self.termination, MaximumFunctionCallTermination) and self.n_gen > 1:
            iterations = self.termination.n_max_evals * (self.n_gen - 1) / max(1, self.evaluator.n_eval)
        candidates = self._propose(run, run.iteration, iterations)
        asked = Population.new(X=np.array([self._encoded(schedule) for schedule in candidates]))
        self._asked = list(zip(candidates, asked.get("X"), strict=True))
        return asked

    def _initialize_advance(self, infills: Any = None, **options: Any) -> None:
        self._advance(infills)

    def _advance(self, infills: Any = None, **options: Any) -> None:
        told = [] if infills is None else [infills] if isinstance(infills, Individual) else list(infills)
        known = {x.tobytes(): schedule for schedule, x in self._asked}
        candidates = [known.get(np.asarray(one.X).tobytes()) or self.problem.decode(one.X) for one in told]
        for schedule, one in zip(candidates, told, strict=True):
            if np.asarray(one.X).tobytes() not in known:
                self._run._offer(schedule)
        if candidates:
            self.adopt(candidates, self._run)
        if self.finished:
            self.termination.terminate()
        earlier = self._individuals
        self._individuals = {id(m): (m, self._individual(m, earlier)) for m in self.members}
        self.pop = Population.create(*(self._individuals[id(member)][1] for member in self.members))

    def _set_optimum(self) -> None:
        assert self._run.best is not None
        self.opt = Population.create(self._individual(self._run.best, self._individuals))

    def _individual(self, schedule: Schedule, known: dict[int, tuple[Schedule, Individual]]) -> Individual:
        if id(schedule) in known and known[id(schedule)][0] is schedule:
            return known[id(schedule)][1]
        objective = self.problem._engine(plain=True).price(schedule.order, schedule.starts).objective
        return Individual(X=self._encoded(schedule), F=np.array([objective], float))

    def _encoded(self, schedule: Schedule) -> Any:
        return self.problem.representation.encode(self.problem, schedule)


def _limits(termination: Any) -> tuple[float | None, float | None, float]:
    """The seconds, generations and target that are sure to end a pymoo run, so that they hold within a generation."""
    either = type(termination).__name__ in ("TerminationCollection", "TerminateIfAny")
    criteria = getattr(termination, "terminations", None) or termination.criteria if either else [termination]
    seconds = [c.max_time for c in criteria if isinstance(c, TimeBasedTermination)]
    iterations = [c.n_max_gen for c in criteria if isinstance(c, MaximumGenerationTermination) and c.n_max_gen]
    targets = [c.fmin for c in criteria if isinstance(c, MinimumFunctionValueTermination)]
    finite = [count for count in iterations if count < math.inf]
    return min(seconds, default=None), min(finite, default=None), max(targets, default=-math.inf)
