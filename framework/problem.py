"""The abstract problem: jobs to share out among factories and to order there."""

import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem as PymooProblem

from .engine import Engine
from .errors import InputError, whole
from .fingerprint import fingerprint
from .kernels import Kernels
from .native.matching import match
from .placing import checked, job_array
from .representation import CountsAndSequence, Representation
from .schedule import Difference, Operation, Schedule, difference, flatten, tidy

QUESTIONS = ("insertions", "relocations", "exchanges", "placements", "replacements", "swaps")
Table = NDArray[np.float64]


class Problem(PymooProblem, ABC):
    """Assign each job to a factory and order the jobs there, so that the largest or the total cost is least.

    A subclass defines `cost` in Python, or `kernels` for compiled code. The questions about moves then have correct
    answers, and a subclass may override any with a faster one. Operators ask only these questions.
    """

    #: The objectives that the class knows, the default first, and whether each is the "max" or the "sum" of the costs.
    objectives: ClassVar[dict[str, str]] = {"makespan": "max"}
    #: What holds for one cost function only. A subclass that redefines the cost does not inherit these.
    _bound_to_cost: ClassVar[tuple[str, ...]] = (
        *("kernels", "objectives", "lower_bound", "least_increases", "timetable", "factory_kinds"),
        *QUESTIONS,
    )

    #: What a reader set aside or guessed, in plain sentences, for the reports. It is no part of the problem's data.
    notes: tuple[str, ...] = ()

    _registry_kind = "problem"

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        own = vars(cls)
        if "cost" in own or "kernels" in own:
            if "cost" not in own:
                cls.cost = _compiled_cost(own["kernels"])  # type: ignore[method-assign]
            costed = [base for base in cls.__mro__[1:] if "cost" in vars(base) and base is not Problem]
            for name in cls._bound_to_cost:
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
        job_names: Iterable[Any] | None = None,
        label: str | None = None,
        representation: Representation | None = None,
    ) -> None:
        self.jobs, self.factories = whole("the number of jobs", jobs, 1), whole("the number of factories", factories, 1)
        self.objective = next(iter(self.objectives)) if objective is None else objective
        if self.objective not in self.objectives:
            known = ", ".join(self.objectives)
            raise InputError(f"{type(self).__name__} does not support the objective {objective!r}; it has: {known}")
        if self.objectives[self.objective] not in ("max", "sum"):
            raise InputError(f'{type(self).__name__}.objectives must map {self.objective!r} to "max" or "sum"')
        self.summed = self.objectives[self.objective] == "sum"
        self.job_names = labels("job", job_names, self.jobs, "")
        self.allowed = None if allowed is None else self._eligibility(allowed)
        self.label = label
        super().__init__(n_obj=1)
        self._represent(representation or CountsAndSequence())

    @abstractmethod
    def cost(self, sequence: Sequence[int], factory: int) -> float:
        """The cost of one factory that makes these jobs in this order: finite, and at least 0."""

    def kernels(self) -> Kernels | None:
        """The problem's compiled functions, if it has any."""
        return None

    def insertions(self, sequence: Sequence[int], job: int, factory: int = 0) -> Table:
        """The cost with `job` inserted at each position from 0 to len(sequence)."""
        return self._ask("insertions", factory, sequence, len(sequence) + 1, job_array(self, [job])[0])

    def relocations(self, sequence: Sequence[int], factory: int = 0) -> tuple[Table, NDArray[np.int32]]:
        """The whole insertion neighbourhood: for each job, the cost at its best other position, and that position."""
        return self._engine().reinsertions(*self._asked(factory, sequence), -1)

    def exchanges(self, sequence: Sequence[int], job: int, factory: int = 0) -> tuple[Table, NDArray[np.int32]]:
        """For each job of the sequence, the cost with it out and `job` in at its best position, and that position."""
        return self._engine().reinsertions(*self._asked(factory, sequence), int(job_array(self, [job])[0]))

    def placements(self, sequence: Sequence[int], jobs: Sequence[int], factory: int = 0) -> Table:
        """For each of `jobs`, the cost with it inserted at its best position."""
        return self._ask("placements", factory, sequence, len(jobs), jobs=self._asked(factory, jobs)[1])

    def replacements(self, sequence: Sequence[int], jobs: Sequence[int], factory: int = 0) -> Table:
        """table[p, i] is the cost with jobs[i] standing in place of the job at position p."""
        n, others = len(sequence), job_array(self, jobs)
        return self._ask("replacements", factory, sequence, n * len(jobs), 0, n, others).reshape(n, len(jobs))

    def swaps(self, sequence: Sequence[int], position: int, factory: int = 0) -> Table:
        """The cost with the job at `position` swapped with the job at each position."""
        if whole("position", position) >= len(sequence):
            raise InputError(f"a sequence of {len(sequence)} jobs has no position {position}")
        return self._ask("swaps", factory, sequence, len(sequence), position)

    def lower_bound(self) -> float:
        """A value that no schedule's objective is below."""
        return 0

    def least_increases(self) -> Table:
        """For each job, the least that inserting it adds to any factory's cost. It lets a search skip factories."""
        return np.full(self.jobs, -np.inf)

    def priority(self) -> NDArray[Any]:
        """The jobs in the order in which a construction places them: by default the costliest alone first."""
        return np.argsort(-self._alone, kind="stable")

    def typical_change(self) -> float:
        """The size of a typical change of cost, which is the unit of temperatures."""
        return float(self._alone.mean())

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
        return not self._kinds.any()

    def schedule(self, sequences: Iterable[Iterable[int]]) -> Schedule:
        """Check one sequence of job indices per factory, and price it with the plain cost."""
        return self._engine(plain=True).price(*checked(self, sequences))

    def key(self, schedule: Schedule) -> Hashable:
        """A value that two schedules share just when they differ only in the order of interchangeable factories."""
        order, starts = schedule.order.tobytes(), (4 * schedule.starts).tolist()
        return tuple(sorted((kind, order[starts[f] : starts[f + 1]]) for f, kind in enumerate(self._kinds.tolist())))

    def distance(self, a: Schedule, b: Schedule) -> int:
        """How many jobs change factory or order between two schedules; `difference` names them."""
        for schedule in (a, b):
            if len(schedule) != self.factories or not schedule.starts[-1] == len(schedule.order) == self.jobs:
                raise InputError("a distance needs two complete schedules of this problem")
        return match(a, b, self._kinds)[0]

    def difference(self, a: Iterable[Iterable[int]], b: Iterable[Iterable[int]]) -> Difference:
        """The jobs that change factory, under the best matching of factories, and the others that change order."""
        first, second = self.schedule(a), self.schedule(b)
        return difference(first, second, match(first, second, self._kinds)[1].tolist())

    def fingerprint(self) -> str:
        """A hash of the class's name and of the data that the instance holds, without its names."""
        ignored = {*vars(PymooProblem()), "label", "job_names", "machine_names", "notes", "representation"}
        data = {name: value for name, value in self.__getstate__().items() if name not in ignored}
        return fingerprint(type(self).__qualname__, data)

    def represented(self, representation: Representation) -> Self:
        """The same problem with another meaning of pymoo's vector X."""
        twin = copy.copy(self)
        twin._represent(representation)
        return twin

    def decode(self, x: ArrayLike) -> Schedule:
        """The schedule that pymoo's vector stands for."""
        return self._engine(plain=True).price(*flatten(self.representation.decode(self, np.asarray(x))))

    def _evaluate(self, x: NDArray[Any], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array([self.decode(row).objective for row in x], float)

    def _represent(self, representation: Representation) -> None:
        if not isinstance(representation, Representation):
            raise InputError(f"{representation!r} is not a Representation; pass one such as RandomKeys()")
        self.representation, self.vtype = representation, representation.vtype
        self.xl, self.xu = (np.asarray(bound, float) for bound in representation.bounds(self))
        self.n_var = len(self.xl)

    def _eligibility(self, allowed: ArrayLike) -> NDArray[np.bool_]:
        table = np.array(allowed, object)
        if table.shape != (self.jobs, self.factories) or not np.isin(table, (0, 1)).all():
            raise InputError(f"allowed must be {self.jobs} rows (jobs) of {self.factories} true or false values")
        for job in np.flatnonzero(~table.astype(bool).any(axis=1))[:1]:
            raise InputError(f"job {self.job_names[job]!r} is allowed in no factory; allow it in at least one")
        return table.astype(bool)

    @cached_property
    def _alone(self) -> Table:
        first = np.zeros(self.jobs, int) if self.allowed is None else self.allowed.argmax(axis=1)
        return np.array([self.cost([job], int(first[job])) for job in range(self.jobs)], float)

    @cached_property
    def _kinds(self) -> NDArray[np.int32]:
        kinds = list(self.factory_kinds())
        if self.allowed is not None:
            kinds = [(kind, column.tobytes()) for kind, column in zip(kinds, self.allowed.T, strict=True)]
        numbers: dict[Hashable, int] = {}
        return np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds], np.int32)

    def _asked(self, factory: int, sequence: Sequence[int]) -> tuple[int, NDArray[np.int32]]:
        if whole("factory", factory) >= self.factories:
            raise InputError(f"there is no factory {factory}; the factories are 0 to {self.factories - 1}")
        if len(sequence) > self.jobs:
            raise InputError(f"a sequence of {len(sequence)} jobs is longer than the problem's {self.jobs}")
        return int(factory), job_array(self, sequence)

    def _ask(
        self, question: str, factory: int, sequence: Sequence[int], size: int, a: int = 0, b: int = 0, jobs: Any = ()
    ) -> Table:
        return self._engine().ask(question, *self._asked(factory, sequence), size, int(a), b, jobs)[0]

    def _engine(self, plain: bool = False, source: Callable[..., Any] | None = None) -> Engine:
        """This thread's engine over the kernels that `source` gives; a plain one uses no accelerated function."""
        engines = self.__dict__.setdefault("_engines", threading.local()).__dict__
        if (key := (plain, source)) not in engines:
            kernels = source(self) if source else self.kernels()
            in_python = plain and source is None and not hasattr(type(self).cost, "compiled")
            if plain and kernels and kernels.step:
                kernels = Kernels(
                    data=kernels.data, step=kernels.step, state_size=kernels.state_size, scale=kernels.scale
                )
            if source and not (kernels and (kernels.step or kernels.cost)):
                raise InputError(f"{type(self).__name__} needs a cost method, or kernels with a step or a cost")
            engines[key] = Engine(self, kernels, ["cost"] if in_python else [])
        return engines[key]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_engines", "_alone", "_kinds")}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.jobs} jobs, {self.factories} factories, {self.objective}>"

    def __str__(self) -> str:
        return repr(self)


def _compiled_cost(source: Callable[..., Any]) -> Any:
    def cost(self: Problem, sequence: Sequence[int], factory: int = 0) -> float:
        """The cost of one factory's sequence, by the plain recurrence of the problem's kernels."""
        engine, (factory, jobs) = self._engine(True, source), self._asked(factory, sequence)
        return tidy(engine.ticks(jobs, [0, len(jobs)], factory)[0] / engine.scale)

    cost.compiled = True  # type: ignore[attr-defined]
    return cost


def labels(kind: str, names: Iterable[Any] | None, count: int, prefix: str) -> tuple[str, ...]:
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
