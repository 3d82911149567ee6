"""The speed of one variant at the three levels of examples/ at 100 x 10, and what a new process compiles.

Run: python benchmarks/levels.py
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from harmoflow import read, solve
from harmoflow.framework import Problem

EXAMPLES = Path(__file__).parent.parent / "examples"
SEQUENCE, JOB = list(range(99)), 99


def variant(level: int) -> Problem:
    with contextlib.redirect_stdout(io.StringIO()):
        return import_module(f"variant_level{level}").Cooling(read("Ta071").times)


def seconds(work: Callable[[], object]) -> float:
    """The least processor time of at least three calls, after one that loads the kernels."""
    work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.2:
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def speeds() -> None:
    rows, values = {}, set()
    for level in (1, 2, 3):
        problem = variant(level)
        values.add(solve(problem, "dneh", iterations=1, seed=1).objective)
        rows[level] = (
            seconds(lambda problem=problem: problem.insertions(SEQUENCE, JOB)),
            seconds(lambda problem=problem: solve(problem, "dneh", iterations=1, seed=1)),
        )
    assert len(values) == 1, f"the levels disagree: {values}"
    print("level  one job's insertions      a whole D-NEH run")
    for level, row in rows.items():
        cells = (f"{1e3 * own:9.3f} ms {first / own:6.0f} x" for own, first in zip(row, rows[1], strict=True))
        print(f"{level:5}", *cells, sep="  ")


def compilations() -> None:
    with tempfile.TemporaryDirectory() as cache:
        known: set[str] = set()
        for process in ("first", "second"):
            began = time.perf_counter()
            environment = os.environ | {"HARMOFLOW_CACHE": cache}
            subprocess.run([sys.executable, __file__, "ask"], env=environment, check=True, capture_output=True)
            files = {file.name for file in Path(cache).iterdir()}
            print(f"level 2, {process} process: {len(files - known)} compiled, {time.perf_counter() - began:.1f} s")
            known = files


if __name__ == "__main__":
    sys.path.insert(0, str(EXAMPLES))
    if sys.argv[1:] == ["ask"]:
        variant(2).relocations(SEQUENCE)
    else:
        speeds()
        compilations()
