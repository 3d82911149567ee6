import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from harmoflow.framework import Operation
from harmoflow.framework.registry import lookup
from harmoflow.problems import DPFSP
from harmoflow.reports.critical import critical_path
from harmoflow.reports.lines import chart


def path(problem, sequences):
    lines = chart(problem, problem.schedule(sequences)).lines
    return [[line.operations[index] for index in sorted(line.critical)] for line in lines]


@given(arrays(int, st.tuples(st.integers(1, 7), st.integers(1, 5)), elements=st.integers(0, 9)), st.booleans())
def test_the_path_is_as_long_as_the_makespan(times, decimal):
    problem, sequences = DPFSP(times / 10 if decimal else times), [list(range(len(times)))]
    length = sum(each.end - each.start for each in path(problem, sequences)[0])
    assert length == pytest.approx(problem.schedule(sequences).objective)


@pytest.mark.parametrize("variant", ["no-wait", "blocking", "no-idle", "setups"])
@given(times=arrays(int, (4, 3), elements=st.integers(0, 6)), setups=arrays(int, (3, 4, 4), elements=st.integers(0, 3)))
def test_lengthening_any_operation_on_it_delays_the_makespan(variant, times, setups):
    def made(table):
        return lookup("problem", variant)(table, **({"setups": setups} if variant == "setups" else {}))

    sequences = [[2, 0, 3, 1]]
    (found,) = path(made(times), sequences)
    assert found
    for each in found:
        longer = times.copy()
        longer[each.job, each.machine] += 1
        assert made(longer).schedule(sequences).objective > made(times).schedule(sequences).objective


def test_only_a_factory_that_sets_the_makespan_has_one():
    first, second = path(DPFSP([[1, 5], [2, 1], [1, 1]], 2), [[0, 1], [2]])
    assert {(each.job, each.machine) for each in first} == {(0, 0), (0, 1), (1, 1)}
    assert second == []


def test_a_sum_objective_has_none():
    assert path(DPFSP([[1, 5], [2, 1]], objective="flowtime"), [[0, 1]]) == [[]]


def test_it_may_begin_at_a_release_date():
    (found,) = path(DPFSP([[1, 1], [2, 3]], release=np.array([0, 20])), [[0, 1]])
    assert {(each.job, each.machine) for each in found} == {(1, 0), (1, 1)}


def operations(*rows):
    return [Operation(job, 0, machine, start, end, 0, leaves) for job, machine, start, end, leaves in rows]


def test_it_passes_over_a_blocked_operation_to_what_blocked_it():
    timetable = operations(
        (0, 0, 0, 1, 1), (0, 1, 1, 6, 6), (1, 0, 1, 2, 6), (1, 1, 6, 7, 7), (2, 0, 6, 9, 9), (2, 1, 9, 10, 10)
    )
    assert critical_path(timetable) == {0, 1, 4, 5}


def test_no_wait_ties_an_operation_to_a_later_one():
    timetable = operations(
        (0, 0, 0, 1, 1), (0, 1, 1, 6, 6), (1, 0, 5, 6, 6), (1, 1, 6, 7, 7), (2, 0, 6, 9, 9), (2, 1, 9, 10, 10)
    )
    assert critical_path(timetable) == {0, 1, 4, 5}


def test_an_unexplained_pause_gives_no_path():
    assert critical_path(operations((0, 0, 0, 1, 1), (1, 0, 5, 6, 6))) == set()
