"""One run, as a worker process carries it out. What comes back is plain data, readable without the user's classes."""

import functools
import pickle
import platform
import time
import traceback
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from numbers import Integral
from typing import Any, NamedTuple

from .. import __version__
from ..framework import prepare, solve
from .store import Row


class Task(NamedTuple):
    """A run to do. The problem and the algorithm travel pickled, so that no run sees what another left in them."""

    algorithm: str
    instance: str
    replication: int
    seed: int
    pickled_problem: bytes
    pickled_algorithm: bytes
    time: float | None
    iterations: int | None
    alternatives: int | None
    tolerance: float

    def row(self, status: str, **outcome: Any) -> Row:
        key = {"algorithm": self.algorithm, "instance": self.instance, "replication": self.replication}
        return key | {"seed": self.seed, "time_limit": self.time, "status": status} | outcome

    def failed(self, error: str) -> Row:
        return self.row("failed", error=error.encode(errors="backslashreplace").decode())


def execute(task: Task) -> Row:
    """The row to store for `task`, also if it fails."""
    began, used = time.perf_counter(), time.process_time()
    try:
        result = solve(
            pickle.loads(task.pickled_problem),
            pickle.loads(task.pickled_algorithm),
            time=task.time,
            iterations=task.iterations,
            seed=task.seed,
            alternatives=task.alternatives,
            tolerance=task.tolerance,
        )
        if result.stopped == "interrupted":  # it did not have its whole budget
            return task.row("interrupted", error="the run was interrupted")
        cpu_share = round((time.process_time() - used) / (time.perf_counter() - began), 3)
        outcome = _outcome(result, keep_alternatives=task.alternatives is not None)
        return task.row("done", cpu_share=cpu_share, **outcome)
    except (Exception, SystemExit) as error:
        return task.failed(f"{type(error).__name__}: {error}\n\n{traceback.format_exc(limit=-8)}"[:10_000])


def warm_up(tasks: Iterable[Task]) -> None:
    """Fills the kernel cache, so that the other workers only load from it."""
    for task in tasks:
        with suppress(Exception, SystemExit):  # the run itself will meet the fault and record it
            problem, algorithm = pickle.loads(task.pickled_problem), pickle.loads(task.pickled_algorithm)
            prepare(problem, algorithm, alternatives=task.alternatives)


def _outcome(result: Any, keep_alternatives: bool) -> Row:
    kept = result.alternatives if keep_alternatives else []
    return {
        "objective": plain(result.objective),
        "lower_bound": plain(result.lower_bound),
        "seconds": float(result.seconds),
        "iterations": int(result.iterations),
        "stopped": result.stopped,
        "optima": int(result.optima),
        "spread": float(result.spread),
        "versions": _versions(),
        "schedule": _lists(result.schedule),
        "alternatives": [{"objective": plain(other.objective), "schedule": _lists(other)} for other in kept],
        "trace": [[round(seconds, 6), int(iteration), plain(value)] for seconds, iteration, value in result.trace],
        "statistics": [
            [part, operator, int(calls), round(seconds, 6), int(improvements), plain(gain)]
            for part, operator, calls, seconds, improvements, gain in result.statistics
        ],
    }


def plain(value: Any) -> int | float | None:
    """A number as SQLite and JSON take it."""
    if value is None:
        return None
    return int(value) if isinstance(value, Integral) and abs(int(value)) < 2**63 else float(value)


def _lists(schedule: Any) -> list[list[int]]:
    return [[int(job) for job in sequence] for sequence in schedule]


@functools.cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numba", "numpy", "pymoo")}
    system = f"{platform.system()} {platform.machine()}"
    return {"harmoflow": __version__, "python": platform.python_version(), **libraries, "system": system}
