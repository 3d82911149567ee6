"""The paper's operators against plain Python versions of its listings, and on small cases with known answers."""

import numpy as np
import pytest

from harmoflow import InputError
from harmoflow import operators as ops
from harmoflow.framework import Run
from harmoflow.problems import DPFSP


def instance(seed, jobs=14, factories=3):
    return DPFSP(np.random.default_rng(seed).integers(1, 100, (jobs, 4)), factories)


def inserted(sequence, job):
    return [[*sequence[:place], job, *sequence[place:]] for place in range(len(sequence) + 1)]


@pytest.mark.parametrize("seed", range(5))
def test_dneh_follows_algorithm_2(seed):
    problem, expected = instance(seed), [[], [], []]
    for job in sorted(range(problem.jobs), key=lambda job: -problem.times[job].sum()):
        options = [(factory, trial) for factory in range(3) for trial in inserted(expected[factory], job)]
        factory, expected[factory] = min(options, key=lambda option: problem.cost(option[1], 0))
    run = Run(problem, seed)
    first, second = (ops.DNEH().apply(run.schedule([[], [], []]), run) for _ in range(2))
    assert list(first) == expected
    assert second != first


@pytest.mark.parametrize("jobs", [9, 40])
def test_rz_reinserts_each_job_in_turn(jobs):
    problem, expected = instance(jobs, jobs, 1), list(range(jobs))
    for job in range(jobs):
        expected = min([expected, *inserted([j for j in expected if j != job], job)], key=lambda s: problem.cost(s, 0))
    assert ops.RZ(across=False).apply([range(jobs)], Run(problem, 0))[0] == expected


def test_pe_exchanges_each_job_in_turn():
    problem, expected = instance(4, 12, 1), list(range(12))
    for job in range(12):
        swapped = [[{job: other, other: job}.get(j, j) for j in expected] for other in expected]
        expected = min([expected, *swapped], key=lambda s: problem.cost(s, 0))
    assert ops.PE().apply([range(12)], Run(problem, 0))[0] == expected


def test_only_across_do_jobs_change_factory():
    problem = DPFSP([[9], [8], [2], [1]], 2)
    for operator in (ops.RZ, ops.PE):
        assert operator(across=False).apply([[0, 1], [2, 3]], Run(problem, 0)).objective == 17
        assert operator(across=True).apply([[0, 1], [2, 3]], Run(problem, 0)).objective < 17


@pytest.mark.parametrize("reading", ["text", "listing"])
def test_ioa_makes_progress_past_a_tie_of_two_factories(reading):
    problem = DPFSP([[5]] * 4, 4)
    assert ops.IOA(reading=reading).apply([[0, 1], [2, 3], [], []], Run(problem, 0)).objective == 5


def test_with_one_factory_only_the_text_of_ioa_does_anything():
    problem = instance(1, factories=1)
    before = problem.schedule([range(14)])
    assert ops.IOA(reading="listing").apply(before, Run(problem, 0)) == before
    assert ops.IOA(reading="text").apply(before, Run(problem, 0)).objective < before.objective


def test_ioa_tells_a_python_part_which_job_it_is_at():
    seen = []
    ops.IOA(lambda schedule, run: seen.append(run.focus) or schedule).apply([[1, 2], [0]], Run(DPFSP([[1]] * 3, 2), 0))
    assert seen == [(1, None), (2, None)]


def test_improvisation_takes_columns_from_memory_for_each_vector_of_counts():
    problem = DPFSP([[1]] * 4, 2)
    memory = [problem.schedule(s) for s in ([[2, 0], [3, 1]], [[2], [0, 3, 1]], [[2, 0], [3, 1]])]
    assert list(ops.Improvise(memory_rate=1).apply(memory, Run(problem, 0))) == memory[:2]


def test_pitch_adjustment_swaps_within_the_bandwidth_and_greedy_never_worsens():
    problem = instance(2, 400, 2)
    before = problem.schedule([range(200), range(200, 400)])
    shifts = abs(ops.PitchAdjustment(0.02, bandwidth=1).apply(before, Run(problem, 0)).order - before.order)
    assert shifts.max() == 1
    assert ops.PitchAdjustment(0.5, greedy=True).apply(before, Run(problem, 0)).objective < before.objective


def test_the_jaya_move_refills_in_the_order_of_the_best():
    problem = DPFSP([[1, 9], [2, 5], [5, 2], [9, 1]])
    population = [problem.schedule([s]) for s in ([0, 1, 2, 3], [3, 1, 2, 0], [3, 2, 1, 0])]
    assert [candidate[0] for candidate in ops.JayaMove().apply(population, Run(problem, 0))] == [[0, 1, 2, 3]] * 3


def test_replacement_rules():
    problem = DPFSP([[1], [2], [4], [8]], 2)
    of_8, of_9, of_12, of_15 = (
        problem.schedule(s) for s in ([[0, 1, 2], [3]], [[1, 2], [0, 3]], [[0, 1], [2, 3]], [[0, 1, 2, 3], []])
    )
    also_12, run = problem.schedule([[1, 0], [3, 2]]), Run(problem, 0)
    assert ops.ReplaceWorst().apply([of_15, of_12], [of_9, also_12], run) == [of_9, of_12]
    assert ops.ReplaceParent().apply([of_15, of_9], [of_12, also_12], run) == [of_12, of_9]
    assert ops.ReplaceNearest(0.25).apply([of_9, of_15], [of_8, of_8], run) == [of_8, of_15]
    assert ops.ReplaceNearest(0.0).apply([of_9, of_15], [of_8, of_8], run) == [of_9, of_8]


def test_annealing_accepts_a_rise_at_the_rate_of_its_formula():
    problem = DPFSP([[9], [10], [11]], 2)
    worse, current, run = problem.schedule([[0, 2], [1]]), problem.schedule([[0, 1], [2]]), Run(problem, 0)
    rule = ops.Annealing(2.0)  # T = 2 x 10 / 10, and the rise is 1
    assert np.mean([rule.apply(worse, current, run) for _ in range(2000)]) == pytest.approx(np.exp(-0.5), abs=0.03)
    assert rule.apply(current, worse, run) and ops.AcceptBetter().apply(current, worse, run)
    assert not ops.AcceptBetter().apply(current, current, run)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ops.Improvise(1.5), "memory_rate must be from 0 to 1"),
        (lambda: ops.IOA(reading="txt"), "did you mean 'text'"),
        (lambda: ops.IOA(ops.DNEH()), "role 'improve', but DNEH has the role 'start'"),
        (lambda: ops.Rebuild(remove=ops.Reinsert()), "role 'remove'"),
        (lambda: ops.OneOf(ops.DNEH(), ops.RandomMove()), "cannot combine"),
        (lambda: ops.OneOf(ops.RZ(), weights=[1, 2]), "one weight for each"),
        (lambda: ops.RZ(across="no"), "True or False"),
    ],
)
def test_bad_parameters_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
