import numpy as np
import pytest

from harmoflow import solve
from harmoflow.framework import Operation, Problem
from harmoflow.problems import DPFSP

NAMES = ["=1+1", "<script>", "$x^$", "Część", "</script><img src=x onerror=alert(1)>", "#N/A", "[red]x", "@A1"]


class Unclocked(Problem):
    """A plug-in with no machines and no timetable."""

    def cost(self, sequence, factory):
        return sum((at + 1) * (job + 1) for at, job in enumerate(sequence))


class Fixed(Problem):
    """A plug-in whose timetable has a setup and a blocked spell, and which names no machines."""

    def cost(self, sequence, factory):
        return 10

    def timetable(self, schedule):
        return [
            Operation(0, 0, 0, 1, 3, 1, 3),
            Operation(0, 0, 1, 3, 8, 0, 8),
            Operation(1, 0, 0, 3, 5, 0, 8),
            Operation(1, 0, 1, 8, 10, 0, 10),
        ]


@pytest.fixture(scope="session")
def awkward():
    """A result with three alternatives, whose names would all be markup, formulas or mathematics somewhere."""
    times = np.random.default_rng(1).integers(20, 60, (len(NAMES), 3))
    problem = DPFSP(
        times, 2, due=[150] * len(NAMES), job_names=NAMES, machine_names=["$m^$", "<b>", "+Saw"], label="<i>$l^$"
    )
    return solve(problem, iterations=5, seed=1, alternatives=3, tolerance=0.2)


@pytest.fixture(scope="session")
def unclocked():
    return solve(Unclocked(5, 2), "dneh", iterations=1, seed=1)


@pytest.fixture(scope="session")
def held_up():
    return solve(Fixed(2, job_names=["A", "B"]), "dneh", iterations=1, seed=1, start=[[0, 1]])


@pytest.fixture(scope="session")
def large():
    return solve(DPFSP(np.random.default_rng(1).integers(5, 100, (600, 20)), 10), "dneh", iterations=1, seed=1)
