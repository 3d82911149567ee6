"""The conformance check for problems."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np

from ..derived import kinds_of, plain_engine
from ..errors import number, whole
from ..placing import random_layout
from ..problem import Problem
from ..schedule import Schedule
from ..solver import solve
from .common import CheckError, checking, close, exceeds, instances, pickled, shown
from .moves import Examiner, cases

#: Up to this many jobs, the lower bound is held against the optimum.
ENUMERATED = 6


def check_problem(problem: Problem | type[Problem] | str, *, seed: int = 0) -> dict[str, int]:
    """Check an instance, or the samples of a class or of a registered name, against the contract of `Problem`.

    Raises a `CheckError` that shows a small failing case. Returns, for each check, how many instances passed it.
    """
    rng, passed = np.random.default_rng(whole("the seed", seed)), defaultdict[str, int](int)
    for instance in instances(problem, rng):
        where = shown(instance)
        with checking("the plain cost", where):
            schedules = [plain_engine(instance).price(*random_layout(instance, rng)) for _ in range(4)]
            _repeatable(instance, schedules)
            number("typical_change()", instance.typical_change())
        with checking("the start of a run", where):
            examiner = Examiner(instance)
        trials = list(cases(instance, rng))
        for name, question in examiner.questions().items():
            with checking(name, where):
                for case in trials:
                    try:
                        question(case)
                    except CheckError as error:
                        raise examiner.smallest(question, case, error) from None
            passed[name] += 1
        for name, check in _CHECKS.items():
            with checking(name, where):
                check(instance, schedules, rng)
            passed[name] += 1
    return dict(passed)


def _repeatable(problem: Problem, schedules: list[Schedule], twin: Problem | None = None) -> None:
    for schedule in reversed(schedules):
        if (again := (twin or problem).schedule(list(schedule)).costs) != schedule.costs:
            who = "a pickled copy gives" if twin else "asked again, it gives"
            raise CheckError(f"{list(schedule)} costs {schedule.costs}, but {who} {again}")


def _bound(problem: Problem, schedules: list[Schedule], rng: np.random.Generator) -> None:
    bound = number("lower_bound()", problem.lower_bound(), -math.inf)
    if bound > 0:
        small = problem.jobs <= ENUMERATED and problem.factories <= ENUMERATED
        found = _optimum(problem) if small else solve(problem, "dneh", iterations=1, seed=0).schedule
        best = min(found, *schedules, key=lambda schedule: schedule.objective)
        if exceeds(bound, best.objective):
            raise CheckError(f"the bound is {problem.lower_bound()}, but {list(best)} has {best.objective}")


def _optimum(problem: Problem) -> Schedule:
    """The best order of each set of jobs in each factory, and then the best way to share them out."""

    @cache
    def ordered(factory: int, jobs: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        if problem.allowed is not None and not problem.allowed[list(jobs), factory].all():
            return math.inf, jobs
        return min((problem.cost(list(order), factory) if order else 0, order) for order in permutations(jobs))

    @cache
    def shared(factory: int, jobs: tuple[int, ...]) -> tuple[float, tuple[tuple[int, ...], ...]]:
        if factory == problem.factories:
            return math.inf if jobs else 0, ()
        options = []
        for own in (own for size in range(len(jobs) + 1) for own in combinations(jobs, size)):
            cost, order = ordered(factory, own)
            rest, orders = shared(factory + 1, tuple(job for job in jobs if job not in own))
            options.append((cost + rest if problem.summed else max(cost, rest), (order, *orders)))
        return min(options)

    return problem.schedule(shared(0, tuple(range(problem.jobs)))[1])


def _kinds(problem: Problem, schedules: list[Schedule], rng: np.random.Generator) -> None:
    kinds = kinds_of(problem).tolist()
    trials = [(factory, jobs) for schedule in schedules for factory, jobs in enumerate(schedule) if jobs]
    for factory, jobs in sorted(trials, key=lambda trial: len(trial[1])):
        for other in [other for other, kind in enumerate(kinds) if kind == kinds[factory]][:8]:
            if not close(here := problem.cost(jobs, factory), there := problem.cost(jobs, other)):
                raise CheckError(
                    f"factories {factory} and {other} are of one kind, but {jobs} costs {here} and {there}"
                )


def _encoding(problem: Problem, schedules: list[Schedule], rng: np.random.Generator) -> None:
    representation = problem.representation
    for schedule in schedules:
        x = np.asarray(representation.encode(problem, schedule))
        if x.shape != problem.xl.shape or (x < problem.xl).any() or (x > problem.xu).any():
            raise CheckError(f"{list(schedule)} is encoded as {x.tolist()}, which is not within the bounds")
        if (back := problem.schedule(representation.decode(problem, x))) != schedule:
            raise CheckError(f"{list(schedule)} is encoded as {x.tolist()}, which decodes to {list(back)}")
    for drawn in (problem.xl, problem.xu, rng.uniform(problem.xl, problem.xu), representation.random(problem, rng)):
        x = np.rint(drawn).astype(int) if representation.vtype is int else np.asarray(drawn)
        with checking("a vector within the bounds", f"with x = {x.tolist()}"):
            problem.schedule(representation.decode(problem, x))


def _timetable(problem: Problem, schedules: list[Schedule], rng: np.random.Generator) -> None:
    for schedule in schedules[:2]:
        operations = problem.timetable(schedule)
        placed = {(job, factory) for factory, jobs in enumerate(schedule) for job in jobs}
        if operations and {(operation.job, operation.factory) for operation in operations} != placed:
            raise CheckError(f"the operations of {list(schedule)} are not those of its jobs in their factories")
        for operation in operations:
            moments = (0, operation.start - operation.setup, operation.start, operation.end, operation.leaves)
            if any(exceeds(a, b) for a, b in pairwise(moments)):
                raise CheckError(f"in {list(schedule)}, the times of {operation} are out of order")
        for a, b in pairwise(sorted(operations, key=lambda o: (o.factory, o.machine, o.start + o.leaves - o.setup))):
            if (a.factory, a.machine) == (b.factory, b.machine) and exceeds(a.leaves, b.start - b.setup):
                raise CheckError(f"in {list(schedule)}, {a} and {b} overlap")


def _pickling(problem: Problem, schedules: list[Schedule], rng: np.random.Generator) -> None:
    twin = pickled(problem)
    _repeatable(problem, schedules, twin)
    if twin.fingerprint() != problem.fingerprint():
        raise CheckError("a pickled copy has another fingerprint, so a study could not resume")


_CHECKS: dict[str, Callable[[Problem, list[Schedule], np.random.Generator], None]] = {
    "repeatability": lambda problem, schedules, rng: _repeatable(problem, schedules),
    "lower_bound": _bound,
    "factory_kinds": _kinds,
    "representation": _encoding,
    "timetable": _timetable,
    "pickling": _pickling,
}
