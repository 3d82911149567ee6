"""DPFSP's vector kernels, and the generic answers, against the paper's recurrence."""

import math
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmoflow import InputError, solve
from harmoflow.problems import DPFSP, Flowshop


def makespan(times, sequence):
    ends = [0] * len(times[0])
    for job in sequence:
        for machine, time in enumerate(times[job]):
            ends[machine] = max(ends[machine], ends[machine - 1] if machine else 0) + time
    return ends[-1]


class InPython(Flowshop):
    def cost(self, sequence, factory):
        return makespan(self.times.tolist(), sequence)


def assert_answers(problem, times, sequence, outside, factory=0, transport=0):
    def cost(jobs):
        return float(makespan(times, jobs) + transport)

    def inserted(jobs, job):
        return [cost([*jobs[:place], job, *jobs[place:]]) for place in range(len(jobs) + 1)]

    def assert_best(answer, rows):
        assert answer[0].tolist() == [min(row) for row in rows]
        assert answer[1].tolist() == [row.index(min(row)) for row in rows]

    job, shorter = outside[0], [sequence[:r] + sequence[r + 1 :] for r in range(len(sequence))]
    assert problem.insertions(sequence, job, factory).tolist() == inserted(sequence, job)
    assert problem.placements(sequence, outside, factory).tolist() == [min(inserted(sequence, j)) for j in outside]
    assert problem.placements(sequence, [job], factory).tolist() == [min(inserted(sequence, job))]
    assert_best(problem.exchanges(sequence, job, factory), [inserted(rest, job) for rest in shorter])
    moves = [inserted(rest, sequence[r]) for r, rest in enumerate(shorter)]
    assert_best(problem.relocations(sequence, factory), [[*m[:r], math.inf, *m[r + 1 :]] for r, m in enumerate(moves)])
    table = [[cost([*rest[:r], other, *rest[r:]]) for other in outside[:2]] for r, rest in enumerate(shorter)]
    assert problem.replacements(sequence, outside[:2], factory).tolist() == table
    for one in sequence[:1] + sequence[len(sequence) // 2 :][:1] + sequence[-1:]:
        swapped = [[{one: other, other: one}.get(j, j) for j in sequence] for other in sequence]
        assert problem.swaps(sequence, sequence.index(one), factory).tolist() == list(map(cost, swapped))


@st.composite
def cases(draw, most_jobs=12):
    jobs, machines = draw(st.integers(1, most_jobs)), draw(st.integers(1, 5))
    row = st.lists(st.integers(0, 99), min_size=machines, max_size=machines)
    times = draw(st.lists(row, min_size=jobs, max_size=jobs))
    splits = st.tuples(st.permutations(range(jobs)), st.integers(0, jobs - 1))
    return times, [(order[:cut], order[cut:]) for order, cut in draw(st.lists(splits, min_size=1, max_size=3))]


@pytest.mark.parametrize("unit", [1, 5_000, 10**10, Fraction(1, 100)], ids=["16 bits", "32 bits", "floats", "decimal"])
@given(cases())
def test_each_answer_equals_the_recurrence(unit, case):
    times = [[time * unit for time in row] for row in case[0]]
    problem = DPFSP(np.array(times, float))
    for sequence, outside in case[1]:  # in a row, so that the remembered heads and tails are put to the test
        assert problem.cost(sequence, 0) == float(makespan(times, sequence))
        assert_answers(problem, times, sequence, outside)


@given(cases(most_jobs=6))
def test_the_generic_answers_equal_the_recurrence(case):
    for sequence, outside in case[1]:
        assert_answers(InPython(case[0]), case[0], sequence, outside)


@pytest.mark.parametrize("length", [15, 16, 17, 32, 33, 49, 70])
def test_sequences_around_the_width_of_a_vector(length):
    rng = np.random.default_rng(length)
    times, order = rng.integers(0, 100, (length + 35, 3)).tolist(), rng.permutation(length + 35).tolist()
    assert_answers(DPFSP(times), times, order[:length], order[length:])


def test_factories_with_their_own_times_and_transport():
    times = np.random.default_rng(1).integers(0, 100, (2, 9, 3))
    problem = DPFSP(times, transport=[7, 300])
    for factory, transport in enumerate([7, 300]):
        assert_answers(problem, times[factory].tolist(), [4, 0, 8, 2, 6], [1, 3], factory, transport)


@pytest.mark.parametrize("total", [2**16 - 2, 2**16 - 1, 2**16, 2**32 - 2, 2**32 - 1, 2**32])
def test_no_lane_wraps_at_the_edge_of_its_range(total):
    for share in (3, 4):  # the edge of the true makespan, and of the bound that chooses the lanes
        times = [[total // share], [total // share], [total - (share - 1) * (total // share)]]
        assert_answers(DPFSP(times), times, [0, 1], [2])


def test_times_that_are_no_decimals_agree_to_rounding():
    times = np.random.default_rng(2).random((12, 4))
    result = solve(DPFSP(times, 2), iterations=2, seed=1)
    assert result.objective == pytest.approx(max(makespan(times, jobs) for jobs in result.schedule), rel=1e-12)


def test_a_generic_processor_gets_the_same_answers(tmp_path):
    script = (
        "import numpy as np; from harmoflow.problems import DPFSP;"
        "p = DPFSP(np.random.default_rng(3).integers(1, 100, (40, 5)));"
        "print([column.tolist() for column in p.relocations(range(40))])"
    )
    environment = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    ran = subprocess.run([sys.executable, "-c", script], env=environment, cwd=tmp_path, capture_output=True, text=True)
    here = DPFSP(np.random.default_rng(3).integers(1, 100, (40, 5))).relocations(range(40))
    assert ran.stdout.strip() == str([column.tolist() for column in here])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [[1, -2]]}, r"times\[0\]\[1\] is -2.*negative"),
        ({"times": [[1, float("nan")]]}, "not a finite number"),
        ({"times": [[1, 2], [3]]}, "ragged: row 2 has 1"),
        ({"times": []}, "empty"),
        ({"times": [[1, "x"]]}, "'x', which is not a number"),
        ({"times": [1, 2]}, "must be a table"),
        ({"times": [[2**60]]}, "larger unit"),
        ({"times": [[1]], "factories": 0}, "factories must be a whole number of at least 1"),
        ({"times": [[1]], "objective": "speed"}, "does not support the objective 'speed'"),
        ({"times": [[1], [2]], "job_names": ["a", "a"]}, "'a' stands twice"),
        ({"times": [[1]], "factories": 2, "allowed": [[0, 0]]}, "allowed in no factory"),
    ],
)
def test_bad_data_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        DPFSP(**arguments)


def test_a_question_about_a_job_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="7 is not a job"):
        DPFSP([[1], [2]]).insertions([0], 7)


def test_a_subclass_with_its_own_cost_inherits_no_kernel_or_bound():
    class Halved(DPFSP):
        def cost(self, sequence, factory):
            return super().cost(sequence, factory) / 2

    problem = Halved([[4, 2], [2, 6], [8, 2]])
    assert problem.insertions([1, 0], 2).tolist() == [9, 8, 8]
    assert problem.lower_bound() == 0
    assert solve(problem, iterations=2, seed=1).objective == 8
