"""Time limits and memory on very large instances, compiling, and start-up. Each is measured in a process of its own."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median


def large(name, jobs, factories, seconds):
    from harmoflow import solve
    from harmoflow.framework import prepare
    from harmoflow.problems import DPFSP
    from harmoflow.problems.benchmarks import generate

    problem = DPFSP(generate(jobs, 20, seed=1), factories)
    prepare(problem, name)
    began = time.perf_counter()
    result = solve(problem, name, time=seconds, seed=1)
    elapsed, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {jobs} x 20 x {factories} | {name} | {seconds} | {elapsed:.2f} | {memory:.0f} | {result.objective} |")


def command(*arguments, **environment):
    began, program = time.perf_counter(), Path(sys.executable).with_name("harmoflow")
    subprocess.run([program, *arguments], check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - began


if __name__ == "__main__":
    if len(sys.argv) > 1:
        large(sys.argv[1], *map(int, sys.argv[2:]))
        sys.exit()
    print("| Size | Algorithm | Limit, s | Took, s | Peak MB | Makespan |\n" + "| --- " * 6 + "|", flush=True)
    cases = [(name, 6000, 5, 2) for name in ("dneh", "default", "iohs", "hs", "bsig", "ig2s", "jaya", "ga")]
    for case in [*cases, ("dneh", 5000, 10, 10), ("default", 5000, 10, 10)]:
        subprocess.run([sys.executable, __file__, *map(str, case)], check=True)
    tiny = ("solve", "Ta001_2", "--iterations", "1")
    with tempfile.TemporaryDirectory() as cache:
        print(f"\nFirst solve, which compiles: {command(*tiny, HARMOFLOW_CACHE=cache):.1f} s")
        print(f"Later solves: {median(command(*tiny, HARMOFLOW_CACHE=cache) for _ in range(3)):.2f} s")
    print(f"--help: {median(command('--help') for _ in range(3)):.2f} s")
