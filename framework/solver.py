"""The front door: run one algorithm on one problem within limits."""

import math
import secrets
from collections.abc import Callable, Iterable
from time import perf_counter_ns
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm as PymooAlgorithm

from .algorithm import Algorithm
from .archive import Archive
from .borrowed import PymooSearch
from .errors import InputError, number, whole
from .native.matching import matcher
from .native.moves import ROUNDING
from .problem import Problem
from .program import OperatorStatistics
from .registry import lookup
from .result import Result
from .run import Run
from .schedule import Schedule, tidy
from .team import Team

DEFAULT_SECONDS = 3.0
MOST_WORKERS = 256
#: The share of the budget that goes to the search for alternatives, when they are asked for.
EXPLORING = 0.15


def solve(
    problem: Problem,
    algorithm: Algorithm | str | None = None,
    *,
    time: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    start: Iterable[Iterable[int]] | None = None,
    workers: int = 1,
    alternatives: int | None = None,
    tolerance: float = 0.0,
    progress: Callable[[float, float | None], None] | None = None,
) -> Result:
    """Search for a good schedule, with the default solver unless an algorithm or its name is given.

    The run ends at the first of: `time` seconds, `iterations` (pymoo's generations: the first builds the start), an
    objective of `target` or less, the lower bound, and Ctrl-C. Without `time` or `iterations` it has three seconds.
    `start` is a schedule to improve on. `workers` threads search together. With `alternatives`, part of the budget
    goes to finding that many schedules that lie far apart and are as good as the best, or within the share
    `tolerance` of it. `progress(share of the budget, best objective)` is called several times a second.
    """
    time = DEFAULT_SECONDS if time is None and iterations is None else time
    if time is not None and number("the time limit", time) == 0:
        raise InputError("the time limit must be more than 0 seconds")
    iterations = None if iterations is None else whole("the number of iterations", iterations, 1)
    target = -math.inf if target is None else number("the target", target)
    seed = secrets.randbelow(2**31) if seed is None else whole("the seed", seed)
    wanted = None if alternatives is None else whole("the number of alternatives", alternatives, 1)
    capacity, tolerance = max(20, math.ceil(1.5 * (wanted or 0))), number("the tolerance", tolerance)
    number("the number of workers", whole("the number of workers", workers, 1), 1, MOST_WORKERS)
    seeds = [seed, *np.random.SeedSequence(seed).spawn(workers - 1)]

    algorithm = _algorithm(algorithm)
    runs = [Run(problem, own, Archive(problem, capacity, tolerance)) for own in seeds]
    team = Team(algorithm, runs)
    explorers = Team(_algorithm("explore"), runs, "explore.") if wanted and wanted > 1 else None
    _warm_up(runs[0])
    first = None if start is None else problem.schedule(start)

    began, stopped = perf_counter_ns(), None
    bound = tidy(problem.lower_bound())
    for run in runs:
        run._limit(time, iterations, began)
        run._aim(max(target, bound))
        if first is not None:
            run._offer(first)
    if progress is not None:
        runs[0]._on_poll = _reporter(progress, runs, time)
    try:
        team.search(time * (1 - EXPLORING) if explorers and time else time, iterations)
        if explorers:
            _pool(runs)
            for run in runs:
                run._aim(-math.inf)
            explorers.search(time, iterations and 2 + math.ceil(iterations * EXPLORING))
    except KeyboardInterrupt:
        stopped = "interrupted"
        for run in runs:
            run._salvage()
    runs[0]._on_poll = None

    found = [problem._engine(plain=True).price(s.order, s.starts) for s in _pool(runs, wanted)]
    if first is not None and first.objective < found[0].objective:  # only if a plug-in's fast answers are wrong
        found = [first]
    if stopped is None:
        reached = [("optimal", bound), ("target", target)]
        stopped = next((why for why, value in reached if found[0].objective <= value * (1 + ROUNDING)), None)
    return Result(
        problem=problem,
        algorithm=repr(algorithm),
        schedule=found[0],
        alternatives=found,
        lower_bound=bound,
        seed=seed,
        iterations=team.done[0],
        stopped=stopped or ("iterations" if team.done[0] == iterations or team.searches[0].finished else "time"),
        trace=_trace(runs),
        statistics=_statistics(runs),
        start=first,
        seconds=runs[0].seconds,
    )


def prepare(problem: Problem, algorithm: Algorithm | str | None = None, *, alternatives: int | None = None) -> None:
    """Compile or load all that `solve` will need for these arguments."""
    run = Run(problem, 0)
    Team(_algorithm(algorithm), [run])
    if alternatives and alternatives > 1:
        Team(_algorithm("explore"), [run], "explore.")
    _warm_up(run)


def _algorithm(algorithm: Any) -> Algorithm:
    if algorithm is None or isinstance(algorithm, str):
        return lookup("algorithm", "default" if algorithm is None else algorithm)()
    if isinstance(algorithm, Algorithm):
        return algorithm
    if isinstance(algorithm, PymooAlgorithm):
        return PymooSearch(algorithm)
    hint = f"; write {algorithm.__name__}()" if isinstance(algorithm, type) else ", such as IOHS() or 'iohs'"
    raise InputError(f"{algorithm!r} is not an algorithm{hint}")


def _warm_up(run: Run) -> None:
    """Load the plain cost and the distance, which the end of a run needs."""
    run.problem._engine(plain=True)
    run.problem.key(run._empty())
    matcher()


def _reporter(
    progress: Callable[[float, float | None], None], runs: list[Run], time: float | None
) -> Callable[[], None]:
    def report() -> None:
        share = max(runs[0]._core.progress, runs[0].seconds / time if time else 0.0)
        progress(min(1.0, share), min((run.best.objective for run in runs if run.best), default=None))

    return report


def _pool(runs: list[Run], wanted: int | None = None) -> list[Schedule]:
    """Gather the workers' schedules in the first one's archive, and choose among them."""
    for run in runs[1:]:
        for schedule in (run.best, *run.archive.members):
            if schedule is not None:
                runs[0]._offer(schedule)
    assert runs[0].best is not None
    return runs[0].archive.farthest_apart(runs[0].best, wanted)


def _trace(runs: list[Run]) -> list[tuple[float, int, float]]:
    trace: list[tuple[float, int, float]] = []
    for point in sorted(point for run in runs for point in run.trace):
        if not trace or point[2] < trace[-1][2]:
            trace.append(point)
    return trace


def _statistics(runs: list[Run]) -> list[OperatorStatistics]:
    totals: dict[str, Any] = {}
    for row in (row for run in runs for row in run.statistics()):
        earlier = totals.get(row.part, (0,) * len(row))
        totals[row.part] = (*row[:2], *(a + b for a, b in zip(earlier[2:], row[2:], strict=True)))
    return [OperatorStatistics(*row) for row in totals.values()]
