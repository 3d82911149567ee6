"""A draft beside plain lists and the plain cost. The operators' tests hold its compiled form equal to this one."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmoflow import InputError, read, solve
from harmoflow.algorithms import BSIG
from harmoflow.framework import CompiledOperator, Run
from harmoflow.problems import DPFSP, NoWait


@st.composite
def situations(draw):
    """A problem, a draft of it, the same schedule as lists, and random numbers."""
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    jobs, factories = int(rng.choice([1, 2, 5, 9, 36])), int(rng.integers(1, 4))
    allowed = rng.random((jobs, factories)) < draw(st.sampled_from([0.7, 1]))
    allowed[np.arange(jobs), rng.integers(factories, size=jobs)] = True
    kind, objective = draw(st.sampled_from([(DPFSP, "makespan"), (DPFSP, "flowtime"), (NoWait, "makespan")]))
    problem = kind(
        rng.integers(0, 9, (jobs, 3)) / draw(st.sampled_from([1, 2])), factories, objective=objective, allowed=allowed
    )
    run = Run(problem, 0)
    draft, lists = run.draft(), list(run.random_schedule())
    for factory, sequence in enumerate(lists):
        for position, job in enumerate(sequence):
            draft.put(job, factory, position)
    return problem, run, draft, lists, rng


def cost(problem, lists, factory):
    return problem.cost(lists[factory], factory) if lists[factory] else 0


def gain(problem, before, after, factories):
    join = sum if problem.summed else max
    old, new = (join(cost(problem, lists, factory) for factory in set(factories)) for lists in (before, after))
    return old - new


def moved(lists, block, factory, position):
    rest = [[job for job in sequence if job not in block] for sequence in lists]
    rest[factory][position:position] = block
    return rest


def swapped(lists, a, b):
    return [[{a: b, b: a}.get(job, job) for job in sequence] for sequence in lists]


def home_of(lists, job):
    return next(factory for factory, sequence in enumerate(lists) if job in sequence)


def assert_alike(problem, draft, lists):
    assert [draft.jobs(factory).tolist() for factory in range(draft.factories)] == lists
    assert [draft.cost(factory) for factory in range(draft.factories)] == [
        cost(problem, lists, factory) for factory in range(draft.factories)
    ]


@given(situations(), st.integers(1, 3), st.booleans(), st.booleans())
def test_the_best_move_of_a_job_or_a_block_is_the_best_of_all(situation, length, across, forced):
    problem, _, draft, lists, rng = situation
    for job in rng.integers(problem.jobs, size=3).tolist():
        home = home_of(lists, job)
        block = lists[home][lists[home].index(job) :][:length]
        trials = [
            (factory, moved(lists, block, factory, position))
            for factory in (range(problem.factories) if across else [home])
            if problem.allowed[block, factory].all()
            for position in range(len(set(lists[factory]) - set(block)) + 1)
        ]
        gains = [gain(problem, lists, after, (home, f)) for f, after in trials if not (forced and after == lists)]
        options = {"across": across, "forced": forced}
        move = draft.best_move(job, **options) if length == 1 else draft.best_block_move(job, len(block), **options)
        assert move.gain == max(gains, default=-math.inf)
        before, lists = lists, moved(lists, block, move.factory, move.position)
        assert move.cost == cost(problem, lists, move.factory)
        assert gain(problem, before, lists, (home, move.factory)) == (move.gain if gains else 0)
        draft.make(move)
        assert_alike(problem, draft, lists)


@given(situations(), st.booleans())
def test_the_best_swap_is_the_best_of_all(situation, across):
    problem, _, draft, lists, rng = situation
    job = int(rng.integers(problem.jobs))
    home = home_of(lists, job)
    partners = [one for one in (range(problem.jobs) if across else lists[home]) if draft.allows_swap(job, one)]
    gains = {one: gain(problem, lists, swapped(lists, job, one), (home, home_of(lists, one))) for one in partners}
    assert {one: draft.swap_gain(job, one) for one in partners} == gains
    best = draft.best_swap(job, across)
    assert best.gain == gains[best.partner] == max(gains.values())
    draft.swap(job, best.partner)
    assert_alike(problem, draft, swapped(lists, job, best.partner))


@given(situations())
def test_the_tables_of_exchanges_and_the_exchange_itself(situation):
    problem, _, draft, lists, rng = situation
    job, here, there = int(rng.integers(problem.jobs)), np.zeros(problem.jobs), np.zeros(problem.jobs)
    home = home_of(lists, job)

    def least(factory, out, into):
        rest = [one for one in lists[factory] if one != out]
        return min(problem.cost([*rest[:p], into, *rest[p:]], factory) for p in range(len(rest) + 1))

    draft.price_arrivals(home, here, leaver=job)
    for partner in [one for one in range(problem.jobs) if one not in lists[home] and draft.allows_swap(job, one)][:1]:
        other = home_of(lists, partner)
        draft.price_exchanges(job, other, there)
        assert (here[partner], there[partner]) == (least(home, job, partner), least(other, partner, job))
        draft.exchange(job, partner)
        assert (draft.cost(home), draft.cost(other)) == (here[partner], there[partner])
        assert_alike(problem, draft, [draft.jobs(factory).tolist() for factory in range(problem.factories)])
    assert all(here[one] == math.inf for one in range(problem.jobs) if not problem.allowed[one, home])


@given(situations())
def test_a_move_that_was_priced_long_ago_is_priced_again(situation):
    problem, _, draft, lists, rng = situation
    job, *others = rng.permutation(problem.jobs)[:3].tolist()
    stale = draft.best_move(job)._replace(position=0, cost=0.0)
    for other in others:
        draft.remove(other)
    draft.make(stale)
    lists = moved([[one for one in sequence if one not in others] for sequence in lists], [job], stale.factory, 0)
    assert_alike(problem, draft, lists)
    assert draft.waiting().tolist() == others[::-1]


def test_marks_last_until_a_factory_changes_or_no_job_waits():
    class Once(CompiledOperator):
        role, interpreted = "improve", True

        def run(self, draft):
            seen.append([draft.settled(factory) for factory in range(2)])
            draft.settle(0)
            draft.settle(1)

    class Stir(CompiledOperator):
        role, interpreted = "perturb", True

        def run(self, draft):
            job = draft.job(1, 0)
            draft.remove(job)
            seen.append((draft.opened(0), draft.opened(1)))
            draft.put(job, 1, 0)
            seen.append(draft.opened(1))

    seen = []
    solve(read("Ta011_2"), BSIG(perturb=Stir(), improve=Once(), steps=2), iterations=2)
    assert seen[-3:] == [(False, True), False, [True, False]]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda draft: draft.put(3, 0, 0), "3 is not a job; the jobs are 0 to 2"),
        (lambda draft: draft.put(0, 2, 0), "there is no factory 2"),
        (lambda draft: draft.put(0, 0, 2), "no position 2 among 2"),
        (lambda draft: draft.put(1, 0, 0, 2), "has 1 to 1 jobs, not 2"),
        (lambda draft: draft.put(0, 1, 0), "job 0 is not allowed in factory 1"),
        (lambda draft: draft.best_move(2), "job 2 waits"),
        (lambda draft: draft.best_place(0), "already stands in factory 0"),
        (lambda draft: draft.exchange(0, 1), "stand in the same factory"),
        (lambda draft: draft.price_arrivals(0, np.zeros(2)), "an item for each of 3 jobs, not 2"),
        (lambda draft: draft.best.remove(0), "may be read and copied, not changed"),
        (lambda draft: draft.rng.below(0), "no whole number from 0 to below 0"),
    ],
)
def test_a_misuse_is_named_and_changes_nothing(misuse, message):
    run = Run(DPFSP([[1], [2], [4]], 2, allowed=[[1, 0], [1, 1], [1, 1]]), 0)
    draft = run.draft()
    draft.put(0, 0, 0)
    draft.put(1, 0, 1)
    with pytest.raises(InputError, match=message):
        misuse(draft)
    assert (draft.jobs(0).tolist(), draft.objective) == ([0, 1], 3)
