"""Distances, the archive, and the search for equally good schedules."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmoflow import InputError, read, solve
from harmoflow.framework.search.archive import Archive
from harmoflow.problems import DPFSP


def all_schedules(problem):
    for order in itertools.permutations(range(problem.jobs)):
        for cuts in itertools.combinations_with_replacement(range(problem.jobs + 1), problem.factories - 1):
            yield problem.schedule(order[a:b] for a, b in itertools.pairwise((0, *cuts, problem.jobs)))


def in_order(a, b):
    """The length of a longest common subsequence, by trying each."""
    shared = [job for job in a if job in b]
    runs = (run for size in range(len(shared) + 1) for run in itertools.combinations(shared, size))
    return max(len(run) for run in runs if list(run) == [job for job in b if job in run])


@given(st.integers(1, 9), st.lists(st.integers(0, 1), min_size=1, max_size=5), st.integers(0, 999))
def test_the_distance_is_that_of_the_best_matching(jobs, transport, seed):
    problem, rng = DPFSP(np.ones((jobs, 1)), len(transport), transport=transport), np.random.default_rng(seed)
    a, b = (problem.decode(problem.representation.random(problem, rng)) for _ in range(2))
    matchings = [m for m in itertools.permutations(range(len(a))) if [transport[f] for f in m] == transport]
    pairings = [[(a[f], b[g]) for f, g in enumerate(matching)] for matching in matchings]
    stay, kept = max((sum(len({*x} & {*y}) for x, y in pairs), sum(in_order(*p) for p in pairs)) for pairs in pairings)
    difference = problem.difference(a, b)
    assert (len(difference.moved), len(difference.reordered)) == (jobs - stay, stay - kept)
    assert problem.distance(a, b) == problem.distance(b, a) == difference.distance
    assert (problem.key(a) == problem.key(b)) == (difference.distance == 0)


def test_a_difference_names_the_jobs():
    problem = DPFSP(np.ones((7, 1)), 2)
    assert problem.difference([[0, 1, 2, 3], [4, 5, 6]], [[4, 5, 6, 1], [3, 0, 2]]) == ((1,), (3,))


def test_a_full_archive_keeps_the_most_different():
    problem = DPFSP(np.ones((6, 1)))
    archive = Archive(problem, capacity=2)
    for order in ([0, 1, 2, 3, 4, 5], [1, 0, 2, 3, 4, 5], [5, 4, 3, 2, 1, 0], [0, 1, 2, 3, 5, 4]):
        archive.add(problem.schedule([order]))
    assert problem.distance(*archive.members) == 5


def test_an_archive_drops_what_falls_out_of_its_tolerance():
    problem = DPFSP([[1], [2], [4], [8]], 2)
    archive = Archive(problem, tolerance=0.2)
    for sequences in ([[0, 1], [2, 3]], [[1, 2], [0, 3]], [[0, 3], [1, 2]], [[0, 1, 2], [3]], [[0, 2], [1, 3]]):
        archive.add(problem.schedule(sequences))
    assert [member.objective for member in archive.members] == [9, 8]


@pytest.mark.parametrize("seed", range(6))
def test_the_search_returns_the_optima_that_enumeration_finds(seed):
    problem = DPFSP(np.random.default_rng(seed).integers(1, 6 + 5 * seed, (5, 3)), 1 + seed % 3)
    everything = list(all_schedules(problem))
    best = min(schedule.objective for schedule in everything)
    optima = {problem.key(schedule) for schedule in everything if schedule.objective == best}
    found = solve(problem, iterations=200 if len(optima) > 20 else 1000, alternatives=20, seed=1).alternatives
    assert len(found) == len({problem.key(schedule) for schedule in found} & optima) == min(20, len(optima))


@pytest.fixture(scope="module")
def result():
    problem = read("Ta001_3")
    return solve(problem, iterations=30, alternatives=6, tolerance=0.02, seed=1, start=solve(problem, "dneh").schedule)


def test_alternatives_are_within_the_tolerance_and_sorted(result):
    objectives = [schedule.objective for schedule in result.alternatives]
    assert len(objectives) == 6 and result.alternatives[0] == result.schedule
    assert objectives == sorted(objectives) and objectives[-1] <= 1.02 * result.objective
    assert result.spread > 3


@pytest.mark.parametrize("criterion", ["flowtime", "idle", "balance", "changes"])
def test_ranking_sorts_by_a_criterion(result, criterion):
    values = [result.measure(schedule, criterion) for schedule in result.ranked(criterion)]
    assert values == sorted(values) and len(values) == 6


def test_the_criteria_on_a_small_case():
    problem = DPFSP([[1, 1], [5, 2], [3, 3]], 2)
    result, schedule = solve(problem, iterations=1), problem.schedule([[0, 1], [2]])
    assert [result.measure(schedule, name) for name in ("flowtime", "idle", "balance")] == [16, 4, 2]
    assert result.measure(schedule, "changes", [[2, 0], [1]]) == 1
    with pytest.raises(InputError, match="schedule in use"):
        result.ranked("changes")


def test_a_condition_filters_and_a_function_ranks(result):
    others = result.ranked(lambda schedule: -schedule.objective, where=lambda schedule: schedule != result.schedule)
    assert set(others) == set(result.alternatives[1:]) and others[0].objective == result.alternatives[-1].objective
