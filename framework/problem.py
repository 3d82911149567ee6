"""The abstract problem: jobs to share out among factories and to order there."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem as PymooProblem

from .asking import Questions, Table, jobs_of
from .derived import QUESTIONS, Source, derived, kinds_of, plain_engine
from .editing import BOOKKEEPING, OF_USE, Editable
from .errors import InputError, whole
from .fingerprint import fingerprint
from .goals import goals_in, written
from .kernels import Kernels
from .native.matching import match
from .placing import checked, choices_of, options_of
from .representation import CountsAndSequence, Representation, canonical, joined, split_vector, vector_bounds
from .schedule import Difference, Operation, Schedule, difference, flatten, tidy

MOST_JOBS, MOST_FACTORIES = 1_000_000, 10_000
_NAMES = ("label", "job_names", "machine_names", "factory_names", "shared_names", "unit", "notes", "details")


class Problem(PymooProblem, Questions, Editable, ABC):
    """Assign each job to a factory and order the jobs there, so that the largest or the total cost is least.

    A subclass defines `cost` in Python, or `kernels` for compiled code. The questions about moves then have correct
    answers, and a subclass may override any with a faster one. Operators ask only these questions. A cost that
    does not split by factory is a `whole_cost`.

    `objective` names one of the class's objectives; or several, as "makespan,flowtime", for a front of schedules; or
    one with a tie-break, as "tardiness then makespan". Costs are then those of the first.
    """

    #: The objectives that the class knows, the default first, and whether each is the "max" or the "sum" of the costs.
    objectives: ClassVar[dict[str, str]] = {"makespan": "max"}
    #: What holds for one cost function only. A subclass that redefines the cost does not inherit these.
    bound_to_cost: ClassVar[tuple[str, ...]] = (
        *("kernels", "objectives", "lower_bound", "least_increases", "timetable", "factory_kinds", "suited"),
        *QUESTIONS,
    )
    #: The representation that says what the class's schedules are. Another that is given only changes pymoo's vector.
    own_representation: ClassVar[Representation | None] = None
    #: The job of each entry of the sequences, where a job has more than one.
    entry_jobs: NDArray[np.intp] | None = None
    #: The names of what is made in operations that belong to no factory.
    shared_names: tuple[str, ...] = ()
    #: Whether the second of two objectives only breaks the ties of the first.
    tie_break = False
    _further_goals: tuple[str, ...] = ()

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
            if "kernels" in own and "whole_cost" not in own and cls.whole_cost is not Problem.whole_cost:
                cls.whole_cost = Problem.whole_cost  # type: ignore[method-assign]
        elif "whole_cost" in own:  # the parent's cost of one factory is kept, for this one to build on
            for name in {"kernels", "lower_bound", "factory_kinds", "suited"} - own.keys():
                setattr(cls, name, vars(Problem)[name])
            if cls.cost is Problem.cost:
                cls.cost = _cost_alone  # type: ignore[method-assign]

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
        given = next(iter(self.objectives)) if objective is None else objective
        goals, tie_break = goals_in(given, self.objectives, type(self).__name__)
        self.objective = goals[0]
        if len(goals) > 1 or self._further_goals:
            self._further_goals, self.tie_break = goals[1:], tie_break
        for goal in goals:
            if self.objectives[goal] not in ("max", "sum"):
                raise InputError(f'{type(self).__name__}.objectives must map {goal!r} to "max" or "sum"')
        self.job_names = labels("job", job_names, self.jobs, "")
        self.allowed = None if allowed is None else self._eligibility(allowed)
        self.label = label
        super().__init__(n_obj=1 if tie_break else len(goals))
        self._represent(representation or self.own_representation or CountsAndSequence(), first=True)

    @property
    def entries(self) -> int:
        """How many entries the sequences of a schedule hold: one for each job, unless its representation says more."""
        return self.jobs if self.entry_jobs is None else len(self.entry_jobs)

    @property
    def goals(self) -> tuple[str, ...]:
        """The names of the objectives, of which `objective` is the first."""
        return self.objective, *self._further_goals

    @property
    def aim(self) -> str:
        """The goals as the constructor takes them."""
        return written(self.goals, self.tie_break)

    @property
    def coupled(self) -> bool:
        """Whether the cost is that of the whole schedule."""
        return plain_engine(self).coupled

    @property
    def summed(self) -> bool:
        """Whether the objective adds the factories' costs up. Otherwise it is the largest of them."""
        return self.objectives[self.objective] == "sum"

    @abstractmethod
    def cost(self, sequence: Sequence[int], factory: int) -> float:
        """The cost of one factory that makes these jobs in this order: finite, and at least 0."""

    def whole_cost(self, sequences: Sequence[Sequence[int]]) -> float:
        """Override this where the factories bear on each other. It must also price a schedule that lacks some jobs."""
        costs = [self.cost(jobs, factory) if jobs else 0 for factory, jobs in enumerate(sequences)]
        return sum(costs) if self.summed else max(costs)

    def choice_options(self) -> ArrayLike | None:
        """options[job][choice]: how many options each of a job's choices has, if schedules hold any.

        `cost` and `whole_cost` then get choices[job, choice], counted from 0, as one more argument.
        """
        return None

    def first_choices(self) -> ArrayLike | None:
        """The choices that a construction starts with, if not all 0."""
        return None

    def suited(self, seconds: float | None) -> Mapping[str, object]:
        """The parts that suit this instance, by the default solver's slots. Only a timed run has `seconds`."""
        return {}

    def kernels(self) -> Kernels | None:
        """The problem's compiled functions, if it has any."""
        return None

    def state_after(self, sequence: Sequence[int], factory: int = 0, choices: ArrayLike | None = None) -> Table:
        """The state of the step function at the end of a sequence: the quick way to what a timetable needs."""
        engine = derived(self).engine(True, getattr(type(self).cost, "source", None))
        if engine.kernels.step is None:
            raise InputError(f"{type(self).__name__} has no step function, and so no state")
        engine.ticks(jobs_of(self, factory, sequence), factory, choices_of(None, choices, engine.options))
        return np.array(engine.core.states[1 : engine.kernels.state_size + 1]) * bool(len(sequence))  # type: ignore[index]

    def lower_bound(self) -> float:
        """A value that no schedule's objective is below."""
        return 0

    def least_increases(self) -> Table:
        """For each job, the least that inserting it adds to any factory's cost. It lets a search skip factories."""
        return np.full(self.entries, -np.inf)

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
        return derived(self).probed_kinds()

    @property
    def identical(self) -> bool:
        """Whether all the factories are interchangeable."""
        return not kinds_of(self).any()

    def schedule(self, sequences: Iterable[Iterable[int]], choices: ArrayLike | None = None) -> Schedule:
        """Check one sequence of job indices per factory, and any choices, and price them with the plain cost."""
        engine = plain_engine(self)
        return engine.price(*checked(self, sequences), choices_of(sequences, choices, engine.options))

    def values(self, schedule: Iterable[Iterable[int]]) -> tuple[float, ...]:
        """A schedule's value of each of the goals."""
        schedule = self.schedule(schedule)
        return schedule.objective, *(plain_engine(one).repriced(schedule).objective for one in derived(self).each[1:])

    def key(self, schedule: Schedule) -> Hashable:
        """A value that two schedules share just when they differ only in the order of interchangeable factories."""
        schedule = canonical(self, schedule)
        order, starts, kinds = schedule.order.tobytes(), schedule.starts.tolist(), kinds_of(self).tolist()
        sequences = tuple(sorted([(kind, order[4 * starts[f] : 4 * starts[f + 1]]) for f, kind in enumerate(kinds)]))
        return (sequences, schedule.choices.tobytes()) if schedule.choices.size else sequences

    def distance(self, a: Schedule, b: Schedule) -> int:
        """How many entries change factory or order between two schedules, and how many change their choices."""
        a, b = (self.schedule(one) if getattr(one, "origin", None) is None else one for one in (a, b))
        for schedule in (a, b):
            if len(schedule) != self.factories or not schedule.starts[-1] == len(schedule.order) == self.entries:
                raise InputError("a distance needs two complete schedules of this problem")
        a, b = canonical(self, a), canonical(self, b)
        return match(a, b, kinds_of(self))[0] + (
            int((a.choices != b.choices).any(axis=1).sum()) if a.choices.size else 0
        )

    def difference(self, a: Iterable[Iterable[int]], b: Iterable[Iterable[int]]) -> Difference:
        """The jobs that change factory, under the best matching of factories, and the others that change their order
        or their choices."""
        first, second = canonical(self, self.schedule(a)), canonical(self, self.schedule(b))
        found = difference(first, second, match(first, second, kinds_of(self))[1].tolist())
        rechosen = np.flatnonzero((first.choices != second.choices).any(axis=1)).tolist()
        moved, others = (set(self.jobs_in(entries)) for entries in (found.moved, [*found.reordered, *rechosen]))
        return Difference(tuple(sorted(moved)), tuple(sorted(others - moved)))

    def jobs_in(self, sequence: Sequence[int]) -> list[int]:
        """The jobs of a sequence of entries, each where it first stands."""
        return list(sequence if self.entry_jobs is None else dict.fromkeys(self.entry_jobs[list(sequence)].tolist()))

    def fingerprint(self) -> str:
        """A hash of the class's name and of the data that the instance holds, without its names."""
        ignored = {*vars(PymooProblem()), *_NAMES, "representation", "entry_jobs"}
        data = {name: value for name, value in self.__getstate__().items() if name not in (*ignored, *BOOKKEEPING)}
        return fingerprint(type(self).__qualname__, data | {"summed": self.summed})

    def represented(self, representation: Representation) -> Self:
        """The same problem with another meaning of pymoo's vector X."""
        twin = copy.copy(self)
        twin._represent(representation)
        return twin

    def encode(self, schedule: Iterable[Sequence[int]]) -> NDArray[np.generic]:
        """pymoo's vector of a schedule: the representation's, and then any choices."""
        choices = schedule.choices if isinstance(schedule, Schedule) else plain_engine(self).first_choices
        return joined(self.representation, self.representation.encode(self, schedule), choices)

    def decode(self, x: ArrayLike) -> Schedule:
        """The schedule that pymoo's vector stands for."""
        engine = plain_engine(self)
        head, choices = split_vector(np.asarray(x), engine.options)
        sequences = self.representation.decode(self, head)
        is_builtin = type(self.representation).decode.__module__ == Representation.__module__
        return engine.price(*(flatten(sequences) if is_builtin else checked(self, sequences)), choices)

    def _evaluate(self, x: Table, out: dict[str, Table], *args: object, **kwargs: object) -> None:
        schedules, others = [self.decode(row) for row in x], derived(self).each[1 : self.n_obj]
        columns = [schedules, *([plain_engine(one).repriced(each) for each in schedules] for one in others)]
        values = np.array([[schedule.objective for schedule in column] for column in columns], float)
        out["F"] = values.T if others else values[0]

    def _represent(self, representation: Representation, first: bool = False) -> None:
        if not isinstance(representation, Representation):
            raise InputError(f"{representation!r} is not a Representation; pass one such as RandomKeys()")
        self.representation = representation
        jobs = (self.own_representation or representation).entry_jobs(self)
        if first and jobs is not None:
            self.entry_jobs = self._checked_entries(jobs)
        elif jobs is not None and not np.array_equal(jobs, self.entry_jobs):  # type: ignore[arg-type]
            raise InputError(f"{representation!r} changes what a schedule is, so give it to the problem's constructor")
        low, high = vector_bounds(self, options_of(self))
        # No change to repeat in a copy.
        self.__dict__.update(vtype=representation.vtype, xl=low, xu=high, n_var=len(low))

    def _checked_entries(self, given: ArrayLike) -> NDArray[np.intp]:
        jobs = np.array(given)
        if jobs.ndim != 1 or jobs.dtype.kind not in "iu" or not np.array_equal(np.unique(jobs), np.arange(self.jobs)):
            raise InputError(f"entry_jobs must list each job from 0 to {self.jobs - 1} at least once, and nothing else")
        whole("the number of entries", len(jobs), 1, MOST_JOBS)
        jobs = jobs.astype(np.intp)
        jobs.setflags(write=False)
        return jobs

    def _eligibility(self, allowed: ArrayLike) -> NDArray[np.bool_]:
        table = allowed if isinstance(allowed, np.ndarray) else np.array(allowed, object)
        if table.shape != (self.jobs, self.factories) or not np.isin(table, (0, 1)).all():
            raise InputError(f"allowed must be {self.jobs} rows (jobs) of {self.factories} true or false values")
        for job in np.flatnonzero(~table.astype(bool).any(axis=1))[:1]:
            raise InputError(f"job {self.job_names[job]!r} is allowed in no factory; allow it in at least one")
        table = table.astype(bool)
        table.setflags(write=False)
        return table

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in OF_USE}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.jobs} jobs, {self.factories} factories, {self.aim}>"

    def __str__(self) -> str:
        return repr(self)


def check_evaluation(problem: Problem, sample: Callable[[], Schedule]) -> None:
    """A search asks for costs, and never calls pymoo's `_evaluate`. So an override of that must agree with them."""
    if type(problem)._evaluate is not Problem._evaluate:
        schedule = sample()
        given = problem.evaluate(problem.encode(schedule), return_values_of=["F"])
        if problem.has_constraints() or np.size(given) != 1 or not np.isclose(given, schedule.objective, 1e-12).all():
            raise InputError(
                f"{type(problem).__name__} overrides _evaluate, but harmoflow searches by the factories' costs, and "
                f"would ignore it: it gives {np.ravel(given).tolist()} where the objective is {schedule.objective}. "
                "Put the objective and any penalties in cost or kernels, or run pymoo's own algorithms by minimize"
            )


def _compiled_cost(source: Source) -> Callable[..., float]:
    def cost(self: Problem, sequence: Sequence[int], factory: int = 0, choices: ArrayLike | None = None) -> float:
        """The cost of one factory's sequence, by the plain recurrence of the problem's kernels."""
        engine, jobs = derived(self).engine(True, source), jobs_of(self, factory, sequence)
        return tidy(engine.ticks(jobs, factory, choices_of(None, choices, engine.options)) / engine.scale)

    cost.source = source  # type: ignore[attr-defined]
    return cost


def _cost_alone(self: Problem, sequence: Sequence[int], factory: int = 0, *choices: ArrayLike) -> float:
    """The whole cost while the other factories are empty."""
    return self.whole_cost([list(sequence) if other == factory else [] for other in range(self.factories)], *choices)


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
