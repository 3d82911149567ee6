"""Time and memory of reading tables of growing size.

    python benchmarks/reading.py [--large]

Time is the processor time of `read`, the best of three, with the solver already imported. Memory is the peak of
what one `read` allocates. Both per value should stay level as the size grows.
"""

import argparse
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from harmoflow import read
from harmoflow.formats import write_instance
from harmoflow.problems import DPFSP

CASES = [("csv", jobs, 20) for jobs in (1500, 6000, 24_000)]
CASES += [(name, 6000, 20) for name in ("operations", "naderi-ruiz", "taillard", "json", "xlsx")]
LARGE = [("csv", 96_000, 20), ("csv", 20_000, 500)]


def seconds(path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="also read up to 10 million times")
    cases = CASES + LARGE * parser.parse_args().large
    print("| format | jobs x machines | file, MB | seconds | us per value | peak MB | bytes per value |")
    print("| --- |" + " ---: |" * 6)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance"
        for name, jobs, machines in cases:
            write_instance(DPFSP(np.random.default_rng(1).integers(1, 100, (jobs, machines))), path, name)
            best, peak, count = min(seconds(path) for _ in range(3)), peak_bytes(path), jobs * machines
            print(
                f"| {name} | {jobs:,} x {machines} | {path.stat().st_size / 1e6:.1f} | {best:.3f} "
                f"| {best / count * 1e6:.2f} | {peak / 1e6:.0f} | {peak / count:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
