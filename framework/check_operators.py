"""The conformance check for operators."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .checking import CheckError, checking, close, exceeds, instances, pickled, shown
from .combinators import Combinator
from .errors import InputError, unknown, whole
from .operator import ROLES, Operator, Part, fitted, shown_value
from .placing import checked
from .problem import Problem
from .registry import lookup
from .representation import random_layout
from .run import Run
from .schedule import Schedule


def check_operator(
    operator: Part | type[Operator] | str,
    problems: Iterable[Problem | type[Problem] | str] | None = None,
    *,
    role: str | None = None,
    seed: int = 0,
) -> dict[str, int]:
    """Check an operator, its class or its registered name against the contract of its role.

    A plain function needs a `role`. The default `problems` are small flowshops with each objective, with factories
    that differ, and with jobs that are not allowed everywhere. Raises a `CheckError` that shows a small failing case.
    Returns, for each check, how many instances passed it.
    """
    subject, role = _subject(operator, role)
    rng, passed = np.random.default_rng(whole("the seed", seed)), defaultdict[str, int](int)
    with checking("copying", f"for {type(subject).__name__}"):
        text, copies = shown_value(subject), {"repeatability": copy.deepcopy(subject), "pickling": pickled(subject)}
        if any(shown_value(twin) != text for twin in copies.values()):
            raise CheckError(f"a copy of {text} has other parameters")
    given = ["dpfsp"] if problems is None else [problems] if isinstance(problems, Problem | type | str) else problems
    for problem in sorted((one for item in given for one in instances(item, rng)), key=lambda one: one.jobs):
        for arguments in _arguments(problem, role, rng):
            start = int(rng.integers(1000))
            where = f"for {text} with the seed {start}, given {_listed(arguments)}\n{shown(problem)}"
            with checking("its result", where):
                result = _applied(subject, role, problem, arguments, start)
            for name, twin in copies.items():
                with checking(name, where):
                    if (again := _applied(twin, role, problem, arguments, start)) != result:
                        raise CheckError(
                            f"it gives {_listed(result)} and then {_listed(again)}; draw random numbers only from "
                            "run.rng, and keep state only in the operator"
                        )
            with checking("its result when time is up", where):
                _applied(subject, role, problem, arguments, start, expired=True)
        for name in ("result", *copies, "expiry"):
            passed[name] += 1
    if not passed:
        raise InputError("check_operator needs at least one problem")
    return dict(passed)


def _subject(operator: Any, role: str | None) -> tuple[Operator, str]:
    if role is not None and role not in ROLES:
        raise unknown("role", role, ROLES)
    operator = lookup("operator", operator) if isinstance(operator, str) else operator
    if isinstance(operator, type):
        needs_parts = issubclass(operator, Combinator)
        parts = [lookup("operator", name)() for name in ("RZ", "Polish")] if needs_parts else []
        try:
            operator = operator(*parts)
        except TypeError as error:
            raise InputError(
                f"give {operator.__name__} its parameters, as in {operator.__name__}(...): {error}"
            ) from None
    operator = fitted(operator, ROLES if role is None else (role,), "check_operator")
    if (role := role or operator.role) is None:
        raise InputError(f"{shown_value(operator)} has no role of its own; give it its parts, or name a role")
    return operator, role


def _arguments(problem: Problem, role: str, rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    run = Run(problem, 0)

    def drawn(count: int) -> list[Schedule]:
        return [run._engine.price(*random_layout(problem, rng)) for _ in range(count)]

    for _ in range(2):
        if role == "start":
            yield (run._empty(),)
        elif role == "insert":
            yield (run.schedule([job for job in jobs if rng.random() < 0.6] for jobs in drawn(1)[0]),)
        elif role in ("vary", "replace"):
            yield (drawn(4),) if role == "vary" else (drawn(4), drawn(4))
        else:
            yield tuple(drawn(2 if role == "accept" else 1))


def _applied(
    operator: Operator, role: str, problem: Problem, arguments: tuple[Any, ...], seed: int, expired: bool = False
) -> Any:
    """Apply a fresh copy in a fresh run, as a slot of this role would, and check what comes back."""
    run = Run(problem, seed)
    bound = run._bind(role, copy.deepcopy(operator), role)
    if role not in ("start", "insert"):
        run._offer(min(arguments[0], key=lambda s: s.objective) if role in ("vary", "replace") else arguments[-1])
    run._core.stopped = int(expired)
    result = run._call(bound, *arguments)
    if role == "accept":
        return result
    if result == [] and not (expired and role == "vary"):
        raise CheckError("it gives no schedules")
    for schedule in result if isinstance(result, list) else [result]:
        _valid(problem, schedule, partial=role == "remove" or (expired and role in ("start", "insert")))
    if role == "improve" and exceeds(result.objective, arguments[0].objective):
        raise CheckError(f"an improver makes {arguments[0].objective} worse: {list(result)} has {result.objective}")
    return result


def _valid(problem: Problem, schedule: Schedule, partial: bool) -> None:
    if sorted(schedule.order.tolist()) != list(range(problem.jobs)):
        raise CheckError(f"{list(schedule)}, with {schedule.unplaced} unplaced, does not hold each job once")
    plain = problem._engine(plain=True).price(*checked(problem, schedule, partial)).costs
    if not all(map(close, schedule.costs, plain)):
        raise CheckError(f"it prices {list(schedule)} at {schedule.costs}, but the plain costs are {plain}")


def _listed(value: Any) -> Any:
    if isinstance(value, tuple):
        return " and ".join(str(_listed(item)) for item in value)
    return [_listed(item) for item in value] if isinstance(value, list | Schedule) else value
