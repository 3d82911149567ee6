"""The abstract problem: jobs to share out among factories and to order there."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem as PymooProblem

from .derived import Source, derived, kinds_of, plain_engine
from .editing import BOOKKEEPING, OF_USE, Editable
from .errors import InputError, whole
from .fingerprint import fingerprint
from .kernels import Kernels
from .native.engine import Engine
from .native.matching import match
from .placing import checked, job_array
from .representation import CountsAndSequence, Representation
from .schedule import Difference, Operation, Schedule, difference, flatten, starts_of, tidy

QUESTIONS = ("insertions", "block_insertions", "relocations", "exchanges", "placements", "replacements", "swaps")
Table = NDArray[np.float64]
MOST_JOBS, MOST_FACTORIES = 1_000_000, 10_000
_NAMES = ("label", "job_names", "machine_names", "factory_names", "unit", "notes")


class Problem(PymooProblem, Editable, ABC):
    """Assign each job to a factory and order the jobs there, so that the largest or the total cost is least.

    A subclass defines `cost` in Python, or `kernels` for compiled code. The questions about moves then have correct
    answers, and a subclass may override any with a faster one. Operators ask only these questions.
    """

    #: The objectives that the class knows, the default first, and whether each is the "max" or the "sum" of the costs.
    objectives: ClassVar[dict[str, str]] = {"makespan": "max"}
    #: What holds for one cost function only. A subclass that redefines the cost does not inherit these.
    bound_to_cost: ClassVar[tuple[str, ...]] = (
        *("kernels", "objectives", "lower_bound", "least_increases", "timetable", "factory_kinds"),
        *QUESTIONS,
    )

    #: What a reader set aside or guessed, in plain sentences, for the reports. It is no part of the problem's data.
    notes: tuple[str, ...] = ()
    #: Nor are the names of the factories and of the unit of time, which a reader may know.
    factory_names: tuple[str, ...] | None = None
    unit: str | None = None

    defining = frozenset({"jobs", "factories", "objective", "allowed"})
    registry_kind = "problem"

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        own = vars(cls)
        if "cost" in own or "kernels" in own:
            if "cost" not in own:
                cls.cost = _compiled_cost(own["kernels"])  # type: ignore[method-assign]
            costed = [base for base in cls.__mro__[1:] if "cost" in vars(base) and base is not Problem]
            for name in cls.bound_to_cost:
                holders = [base for base in cls.__mro__ if name in vars(base)]
                if any(issubclass(holders[0], base) for base in costed) and holders[0] is not cls:
                    neutral = next(base for base in holders if not any(issubclass(base, c) for c in costed))
                    setattr(cls, name, vars(neutral)[name])

    def __init__(
        self,
        jobs: int,
        factories: int = 1,
        *,
        objective: str | None = None,
        allowed: ArrayLike | None = None,
        job_names: Iterable[object] | None = None,
        label: str | None = None,
        representation: Representation | None = None,
    ) -> None:
        self.jobs = whole("the number of jobs", jobs, 1, MOST_JOBS)
        self.factories = whole("the number of factories", factories, 1, MOST_FACTORIES)
        self.objective = next(iter(self.objectives)) if objective is None else objective
        if self.objective not in self.objectives:
            known = ", ".join(self.objectives)
            raise InputError(f"{type(self).__name__} does not support the objective {objective!r}; it has: {known}")
        if self.objectives[self.objective] not in ("max", "sum"):
            raise InputError(f'{type(self).__name__}.objectives must map {self.objective!r} to "max" or "sum"')
        self.job_names = labels("job", job_names, self.jobs, "")
        self.allowed = None if allowed is None else self._eligibility(allowed)
        self.label = label
        super().__init__(n_obj=1)
        self._represent(representation or CountsAndSequence())

    @property
    def summed(self) -> bool:
        """Whether the objective adds the factories' costs up. Otherwise it is the largest of them."""
        return self.objectives[self.objective] == "sum"

    @abstractmethod
    def cost(self, sequence: Sequence[int], factory: int) -> float:
        """The cost of one factory that makes these jobs in this order: finite, and at least 0."""

    def kernels(self) -> Kernels | None:
        """The problem's compiled functions, if it has any."""
        return None

    def insertions(self, sequence: Sequence[int], job: int, factory: int = 0) -> Table:
        """The cost with `job` inserted at each position from 0 to len(sequence)."""
        engine, jobs, others = self._asked(factory, sequence, [job])
        return engine.ask("insertions", factory, jobs, len(jobs) + 1, int(others[0]))[0]

    def block_insertions(self, sequence: Sequence[int], block: Sequence[int], factory: int = 0) -> Table:
        """The cost with the jobs of `block`, one after the other, inserted at each position from 0 to len(sequence)."""
        engine, jobs, others = self._asked(factory, sequence, block, together=True)
        whole("the length of a block", len(others), 1)
        return engine.ask("block_insertions", factory, jobs, len(jobs) + 1, jobs=others)[0]

    def relocations(self, sequence: Sequence[int], factory: int = 0) -> tuple[Table, NDArray[np.int32]]:
        """The whole insertion neighbourhood: for each job, the cost at its best other position, and that position."""
        engine, jobs, _ = self._asked(factory, sequence)
        return engine.reinsertions(factory, jobs, -1)

    def exchanges(self, sequence: Sequence[int], job: int, factory: int = 0) -> tuple[Table, NDArray[np.int32]]:
        """For each job of the sequence, the cost with it out and `job` in at its best position, and that position."""
        engine, jobs, others = self._asked(factory, sequence, [job])
        return engine.reinsertions(factory, jobs, int(others[0]))

    def placements(self, sequence: Sequence[int], jobs: Sequence[int], factory: int = 0) -> Table:
        """For each of `jobs`, the cost with it inserted at its best position."""
        engine, own, others = self._asked(factory, sequence, jobs)
        return engine.ask("placements", factory, own, len(others), jobs=others)[0]

    def replacements(self, sequence: Sequence[int], jobs: Sequence[int], factory: int = 0) -> Table:
        """table[p, i] is the cost with jobs[i] standing in place of the job at position p."""
        engine, own, others = self._asked(factory, sequence, jobs)
        shape = len(own), len(others)
        return engine.ask("replacements", factory, own, shape[0] * shape[1], 0, shape[0], others)[0].reshape(shape)

    def swaps(self, sequence: Sequence[int], position: int, factory: int = 0) -> Table:
        """The cost with the job at `position` swapped with the job at each position."""
        if whole("position", position) >= len(sequence):
            raise InputError(f"a sequence of {len(sequence)} jobs has no position {position}")
        engine, jobs, _ = self._asked(factory, sequence)
        return engine.ask("swaps", factory, jobs, len(jobs), position)[0]

    def lower_bound(self) -> float:
        """A value that no schedule's objective is below."""
        return 0

    def least_increases(self) -> Table:
        """For each job, the least that inserting it adds to any factory's cost. It lets a search skip factories."""
        return np.full(self.jobs, -np.inf)

    def priority(self) -> NDArray[np.intp]:
        """The jobs in the order in which a construction places them: by default the costliest alone first."""
        return np.argsort(-derived(self).alone, kind="stable")

    def typical_change(self) -> float:
        """The size of a typical change of cost, which is the unit of temperatures."""
        return float(derived(self).alone.mean())

    def timetable(self, schedule: Iterable[Sequence[int]]) -> list[Operation]:
        """The start and end of each operation, if the problem knows them."""
        return []

    def factory_kinds(self) -> Sequence[Hashable]:
        """One value per factory, equal for interchangeable factories. By default a few sequences are tried in each."""
        jobs = np.random.default_rng(0).permutation(self.jobs)[:200].tolist()
        probes = (jobs, jobs[::-1], jobs[::2], jobs[:1])
        return [tuple(self.cost(probe, factory) for probe in probes) for factory in range(self.factories)]

    @property
    def identical(self) -> bool:
        """Whether all the factories are interchangeable."""
        return not kinds_of(self).any()

    def schedule(self, sequences: Iterable[Iterable[int]]) -> Schedule:
        """Check one sequence of job indices per factory, and price it with the plain cost."""
        return plain_engine(self).price(*checked(self, sequences))

    def key(self, schedule: Schedule) -> Hashable:
        """A value that two schedules share just when they differ only in the order of interchangeable factories."""
        order, starts, kinds = schedule.order.tobytes(), schedule.starts.tolist(), kinds_of(self).tolist()
        return tuple(sorted([(kind, order[4 * starts[f] : 4 * starts[f + 1]]) for f, kind in enumerate(kinds)]))

    def distance(self, a: Schedule, b: Schedule) -> int:
        """How many jobs change factory or order between two schedules; `difference` names them."""
        a, b = (self.schedule(one) if getattr(one, "origin", None) is None else one for one in (a, b))
        for schedule in (a, b):
            if len(schedule) != self.factories or not schedule.starts[-1] == len(schedule.order) == self.jobs:
                raise InputError("a distance needs two complete schedules of this problem")
        return match(a, b, kinds_of(self))[0]

    def difference(self, a: Iterable[Iterable[int]], b: Iterable[Iterable[int]]) -> Difference:
        """The jobs that change factory, under the best matching of factories, and the others that change order."""
        first, second = self.schedule(a), self.schedule(b)
        return difference(first, second, match(first, second, kinds_of(self))[1].tolist())

    def fingerprint(self) -> str:
        """A hash of the class's name and of the data that the instance holds, without its names."""
        ignored = {*vars(PymooProblem()), *_NAMES, "representation"}
        data = {name: value for name, value in self.__getstate__().items() if name not in (*ignored, *BOOKKEEPING)}
        return fingerprint(type(self).__qualname__, data | {"summed": self.summed})

    def represented(self, representation: Representation) -> Self:
        """The same problem with another meaning of pymoo's vector X."""
        twin = copy.copy(self)
        twin._represent(representation)
        return twin

    def decode(self, x: ArrayLike) -> Schedule:
        """The schedule that pymoo's vector stands for."""
        sequences = self.representation.decode(self, np.asarray(x))
        is_builtin = type(self.representation).decode.__module__ == Representation.__module__
        return plain_engine(self).price(*(flatten(sequences) if is_builtin else checked(self, sequences)))

    def _evaluate(self, x: Table, out: dict[str, Table], *args: object, **kwargs: object) -> None:
        out["F"] = np.array([self.decode(row).objective for row in x], float)

    def _represent(self, representation: Representation) -> None:
        if not isinstance(representation, Representation):
            raise InputError(f"{representation!r} is not a Representation; pass one such as RandomKeys()")
        self.representation = representation
        low, high = (np.asarray(bound, float) for bound in representation.bounds(self))
        self.__dict__.update(
            vtype=representation.vtype, xl=low, xu=high, n_var=len(low)
        )  # no change to repeat in a copy

    def _eligibility(self, allowed: ArrayLike) -> NDArray[np.bool_]:
        table = allowed if isinstance(allowed, np.ndarray) else np.array(allowed, object)
        if table.shape != (self.jobs, self.factories) or not np.isin(table, (0, 1)).all():
            raise InputError(f"allowed must be {self.jobs} rows (jobs) of {self.factories} true or false values")
        for job in np.flatnonzero(~table.astype(bool).any(axis=1))[:1]:
            raise InputError(f"job {self.job_names[job]!r} is allowed in no factory; allow it in at least one")
        table = table.astype(bool)
        table.setflags(write=False)
        return table

    def _asked(
        self, factory: int, sequence: Sequence[int], others: Sequence[int] = (), together: bool = False
    ) -> tuple[Engine, NDArray[np.int32], NDArray[np.int32]]:
        """Check a question. Fast kernels count on each job standing once, so with a repeat the plain cost answers."""
        jobs, more = _jobs_of(self, factory, sequence), _jobs_of(self, factory, others)
        own = set(jobs.tolist())
        repeats = len(own) < len(jobs) or not own.isdisjoint(more.tolist()) or (together and len({*others}) < len(more))
        return plain_engine(self) if repeats else derived(self).engine(plain=False), jobs, more

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in OF_USE}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.jobs} jobs, {self.factories} factories, {self.objective}>"

    def __str__(self) -> str:
        return repr(self)


def check_evaluation(problem: Problem, sample: Callable[[], Schedule]) -> None:
    """A search asks for costs, and never calls pymoo's `_evaluate`. So an override of that must agree with them."""
    if type(problem)._evaluate is not Problem._evaluate:
        schedule = sample()
        given = problem.evaluate(problem.representation.encode(problem, schedule), return_values_of=["F"])
        if problem.has_constraints() or np.size(given) != 1 or not np.isclose(given, schedule.objective, 1e-12).all():
            raise InputError(
                f"{type(problem).__name__} overrides _evaluate, but harmoflow searches by the factories' costs, and "
                f"would ignore it: it gives {np.ravel(given).tolist()} where the objective is {schedule.objective}. "
                "Put the objective and any penalties in cost or kernels, or run pymoo's own algorithms by minimize"
            )


def _jobs_of(problem: Problem, factory: int, sequence: Sequence[int]) -> NDArray[np.int32]:
    if whole("factory", factory) >= problem.factories:
        raise InputError(f"there is no factory {factory}; the factories are 0 to {problem.factories - 1}")
    if len(sequence) > problem.jobs:
        raise InputError(f"a sequence of {len(sequence)} jobs is longer than the problem's {problem.jobs}")
    return job_array(problem, sequence)


def _compiled_cost(source: Source) -> Callable[..., float]:
    def cost(self: Problem, sequence: Sequence[int], factory: int = 0) -> float:
        """The cost of one factory's sequence, by the plain recurrence of the problem's kernels."""
        engine, jobs = derived(self).engine(True, source), _jobs_of(self, factory, sequence)
        return tidy(engine.ticks(jobs, starts_of([len(jobs)]), factory)[0] / engine.scale)

    cost.compiled = True  # type: ignore[attr-defined]
    return cost


def labels(kind: str, names: Iterable[object] | None, count: int, prefix: str) -> tuple[str, ...]:
    """The given names as text, or numbers from 1."""
    texts = tuple(f"{prefix}{n + 1}" for n in range(count)) if names is None else tuple(map(str, names))
    if len(texts) != count:
        raise InputError(f"there are {len(texts)} {kind} names for {count} {kind}s")
    seen: set[str] = set()
    for text in texts:
        if text in seen:
            raise InputError(f"the {kind} name {text!r} stands twice; give each {kind} its own")
        seen.add(text)
    return texts
