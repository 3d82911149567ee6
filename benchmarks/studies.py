"""What a study costs beside its runs: python benchmarks/studies.py [--quick]

It needs two idle cores. --quick shortens the first two measurements, which then show the workers' start more.
"""

import argparse
import itertools
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harmoflow.studies import Results, Study
from harmoflow.studies.store import Store

ALGORITHMS = ["hs", "iohs", "bsig", "jaya"]


def timed(study: Study, out: Path, workers: int) -> tuple[float, Results]:
    began = time.perf_counter()
    results = study.run(out, workers=workers, report=False, progress=False)
    assert results.failures.empty, results.failures
    return time.perf_counter() - began, results


def speed_up(folder: Path, seconds: float) -> None:
    """The same work on one worker and on two, from starting the processes to runs.csv."""
    probe = Study(["iohs"], ["P60_2_10_?"], iterations=20).run(
        folder / "probe", workers=0, report=False, progress=False
    )
    runs = max(1, round(seconds / probe.runs["seconds"].sum()))
    study = Study(["iohs"], ["P60_2_10_?"], iterations=20, runs=runs)
    (one, first), (two, second) = (timed(study, folder / f"workers{count}", count) for count in (1, 2))
    assert first.runs["schedule"].equals(second.runs["schedule"])
    print(f"{len(first.runs)} runs: one worker {one:.1f} s, two workers {two:.1f} s, {one / two:.2f} times as fast")


def overhead(folder: Path, runs: int) -> None:
    """All the time that is not on the runs' own clocks, the worker's start included."""
    wall, results = timed(Study(ALGORITHMS, ["Ta00?_2"], iterations=1, runs=runs), folder / "overhead", 1)
    count = len(results.runs)
    print(f"{count} tiny runs: {1000 * (wall - results.runs['seconds'].sum()) / count:.1f} ms of overhead a run")


def large_report(folder: Path) -> None:
    """4 algorithms x 500 instances x 10 runs. One real run of each algorithm on each size is copied, with noise."""
    _, real = timed(Study(ALGORITHMS, ["P60_*_1", "P150_*_1"], time=0.05), folder / "real", 2)
    with Store(real.folder) as store:
        algorithms, originals, runs = store.algorithms(), store.instances(), store.runs(details=True)
    copies = {f"copy{index}": row for index, row in zip(range(500), itertools.cycle(originals))}
    kept = ("algorithm", "seed", "status", "time_limit", "seconds", "iterations", "stopped", "optima", "spread")
    kept += ("versions", "schedule", "trace", "statistics")
    noise, out = random.Random(1), folder / "large"
    out.mkdir()
    with Store(out, writer=True) as store:
        store.declare(1, None, algorithms, [row | {"instance": name} for name, row in copies.items()])
        made = []
        for (name, row), run in itertools.product(copies.items(), runs):
            for replication in range(1, 11) if run["instance"] == row["instance"] else ():
                key = {"instance": name, "replication": replication}
                objective = run["objective"] - noise.randrange(10)
                made.append({column: run[column] for column in kept} | key | {"objective": objective})
        store.add(*made)
    script = "import sys; from harmoflow.studies import Results; Results(sys.argv[1]).write_report()"
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", script, out], check=True)
    seconds, size = time.perf_counter() - began, (out / "report.html").stat().st_size
    print(f"report on {len(Results(out).runs)} runs: {seconds:.1f} s in a new process, {size / 1e6:.2f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as scratch:
        speed_up(Path(scratch), seconds=6 if quick else 60)
        overhead(Path(scratch), runs=10 if quick else 50)
        large_report(Path(scratch))
