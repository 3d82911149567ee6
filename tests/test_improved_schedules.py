"""The stored schedules that beat the published table, recomputed with the plain recurrence."""

import csv
import lzma
from pathlib import Path

from harmoflow import read
from harmoflow.problems.benchmarks import best_known


def test_each_improved_schedule_has_its_makespan_and_beats_the_table():
    with lzma.open(Path(__file__).parent.parent / "benchmarks" / "improved.csv.xz", "rt") as file:
        rows = list(csv.DictReader(file))
    assert len({row["instance"] for row in rows}) == len(rows) > 0
    for row in rows:
        problem = read(row["instance"])
        times, makespan = problem.times.tolist(), 0
        sequences = [[int(job) for job in sequence.split()] for sequence in row["schedule"].split(";")]
        assert len(sequences) == problem.factories
        assert sorted(job for sequence in sequences for job in sequence) == list(range(problem.jobs))
        for sequence in sequences:
            ends = [0] * problem.machines
            for job in sequence:
                end = 0
                for machine, time in enumerate(times[job]):
                    end = ends[machine] = max(end, ends[machine]) + time
            makespan = max(makespan, ends[-1])
        assert makespan == int(row["makespan"]) < best_known(problem) == int(row["best_known"])
