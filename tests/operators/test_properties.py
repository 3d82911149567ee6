"""What holds for every operator, on several kinds of problem."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harmoflow import operators as ops
from harmoflow.framework import Run
from harmoflow.problems import DPFSP

CHANGERS = [
    ops.RZ(),
    ops.RZ(across=False),
    ops.PE(),
    ops.PE(across=False),
    ops.IOA(),
    ops.IOA(reading="listing"),
    ops.IOA(None),
    ops.CriticalInsertion(),
    ops.CriticalInsertion(shuffled=True),
    ops.CriticalExchange(),
    ops.Polish(),
    ops.UntilStable(ops.RZ(), ops.PE()),
    ops.PitchAdjustment(rate=0.5, bandwidth=3),
    ops.PitchAdjustment(rate=0.5, greedy=True),
    ops.RandomMove(3, critical=0.5),
    ops.Trade(),
    ops.Rebuild(),
    ops.Rebuild(ops.RemoveRandom(4, critical=0.5), ops.RZ(), ops.Reinsert(neighbour=True)),
    ops.Rebuild(ops.RemoveNearby(), ops.Polish(), ops.Reinsert(nearby=True, random_ties=True, guided=True)),
    ops.OneOf(ops.RandomMove(), ops.Maybe(ops.Rebuild())),
]


@st.composite
def problems(draw):
    jobs, machines, factories = draw(st.integers(1, 12)), draw(st.integers(1, 4)), draw(st.integers(1, 4))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    shape = (factories, jobs, machines) if draw(st.booleans()) else (jobs, machines)
    allowed = rng.random((jobs, factories)) < 0.6
    allowed[np.arange(jobs), rng.integers(factories, size=jobs)] = True
    return DPFSP(
        rng.integers(0, draw(st.sampled_from([1, 4, 100])), shape),
        factories,
        objective=draw(st.sampled_from(["makespan", "makespan", "flowtime", "tardiness"])),
        due=rng.integers(0, 200, jobs),
        allowed=allowed if draw(st.booleans()) else None,
    )


def random_schedule(problem, seed):
    return problem.decode(problem.representation.random(problem, np.random.default_rng(seed)))


def assert_valid(problem, schedule):
    assert problem.schedule(schedule).costs == schedule.costs


@pytest.mark.parametrize("operator", CHANGERS, ids=repr)
@settings(max_examples=20)
@given(problems(), st.integers(0, 99))
def test_a_change_is_valid_and_repeatable_and_an_improver_never_worsens(operator, problem, seed):
    before = random_schedule(problem, seed)
    after = operator.apply(before, Run(problem, seed))
    assert_valid(problem, after)
    assert after == pickle.loads(pickle.dumps(operator)).apply(before, Run(problem, seed))
    assert operator.role != "improve" or after.objective <= before.objective


@pytest.mark.parametrize("operator", [ops.DNEH(), ops.DNEH(neighbour=True), ops.RandomStart()], ids=repr)
@given(problems(), st.integers(0, 99))
def test_a_start_is_valid_and_repeatable(operator, problem, seed):
    runs = Run(problem, seed), Run(problem, seed)
    for _ in range(2):
        one, other = (operator.apply(run.schedule([[]] * problem.factories), run) for run in runs)
        assert_valid(problem, one)
        assert one == other


@pytest.mark.parametrize("operator", [ops.Improvise(), ops.JayaMove()], ids=repr)
@given(problems(), st.integers(0, 99))
def test_candidates_are_valid_and_repeatable(operator, problem, seed):
    population = [random_schedule(problem, seed + member) for member in range(4)]
    candidates = list(operator.apply(population, Run(problem, seed)))
    assert candidates and candidates == list(operator.apply(population, Run(problem, seed)))
    for candidate in candidates:
        assert_valid(problem, candidate)


@given(problems(), st.integers(0, 99))
def test_the_bound_of_reinsertion_never_changes_the_result(problem, seed):
    before = random_schedule(problem, seed)
    bounded, full = (
        ops.Rebuild(insert=ops.Reinsert(bounded=b)).apply(before, Run(problem, seed)) for b in (True, False)
    )
    assert bounded == full


@pytest.mark.parametrize("operator", [ops.Polish(sideways=False), ops.UntilStable(ops.RZ(across=False))], ids=repr)
@given(problems(), st.integers(0, 99))
def test_a_descent_ends_where_no_job_has_a_better_place(operator, problem, seed):
    after = operator.apply(random_schedule(problem, seed), Run(problem, seed))
    for factory, sequence in enumerate(after):
        assert (problem.relocations(sequence, factory)[0] >= after.costs[factory]).all()


@pytest.mark.parametrize("operator", CHANGERS, ids=repr)
def test_an_operator_prints_as_the_code_that_makes_it(operator):
    assert repr(eval(repr(operator), vars(ops))) == repr(copy.deepcopy(operator)) == repr(operator)
