"""Changing a problem."""

import pickle

import numpy as np
import pytest

from harmoflow import InputError, read, solve
from harmoflow.framework import Kernels, Problem
from harmoflow.problems import DPFSP, Flowshop, Setups

TIMES = np.random.default_rng(0).integers(1, 20, (6, 3))
CHANGES = {"times": TIMES * 10, "objective": "flowtime", "factories": 3, "release": range(6), "allowed": [[1, 0]] * 6}


def best(problem):
    return solve(problem, iterations=3, seed=1).objective


@pytest.mark.parametrize("name", CHANGES)
def test_data_may_be_assigned_before_use_and_is_changed_in_a_copy_after(name):
    expected = DPFSP(**{"times": TIMES, "factories": 2, name: CHANGES[name]})
    early, used = DPFSP(TIMES, 2), DPFSP(TIMES, 2)
    early.lower_bound()
    setattr(early, name, CHANGES[name])
    before = best(used)
    with pytest.raises(InputError, match=rf"problem.changed\({name}=\.\.\.\)"):
        setattr(used, name, CHANGES[name])
    for problem in (early, early.changed(), used.changed(**{name: CHANGES[name]})):
        assert (best(problem), problem.n_var) == (best(expected), expected.n_var)
        assert problem.fingerprint() == expected.fingerprint()
    assert best(used) == before


def test_a_refused_value_leaves_the_problem_as_it_was():
    problem = DPFSP(TIMES, 2, transport=[0, 5])
    with pytest.raises(InputError, match="transport needs one number per factory"):
        problem.factories = 3
    with pytest.raises(InputError, match="follows from its other data"):
        problem.jobs = 3
    with pytest.raises(InputError, match="did you mean 'factories'"):
        problem.changed(factory=3)
    assert problem.fingerprint() == DPFSP(TIMES, 2, transport=[0, 5]).fingerprint()


def test_a_copy_keeps_names_notes_and_setups_but_not_later_edits_of_the_input():
    times, setups = TIMES.copy(), np.ones((3, 6, 6))
    problem = Setups(times, setups=setups, job_names=(letter for letter in "abcdef"))
    problem.notes = ("a note",)
    times[:] = 0
    twin = pickle.loads(pickle.dumps(problem)).changed(factories=2)
    assert (twin.job_names[0], twin.notes, twin.times.tolist()) == ("a", ("a note",), TIMES.tolist())
    assert read("Ta001").changed(factories=2).fingerprint() == read("Ta001_2").fingerprint()


def step(data, factory, state, previous, job):
    state[0] += data[0][job] + data[1]
    return state[0]


class Padded(Flowshop):
    pause = 0

    def __init__(self, times, factories=1, factor=2):
        super().__init__(times, factories)
        self.times = self.times * factor
        self.firsts = self.times[:, 0].copy()

    def kernels(self):
        return Kernels(data=(self.firsts, self.pause), step=step, state_size=1)


def test_a_subclass_may_set_what_it_likes():
    problem, total = Padded(TIMES), TIMES[:, 0].sum()
    assert best(problem) == 2 * total
    problem.pause = 100
    assert best(problem) == problem.cost(range(6)) == 2 * total + 600
    assert best(problem.changed(factor=3)) == 3 * total + 600


def test_an_evaluation_for_pymoo_must_agree_with_the_cost():
    class Queue(Problem):
        penalty = 0

        def cost(self, sequence, factory):
            return len(sequence)

        def _evaluate(self, x, out, *args, **kwargs):
            super()._evaluate(x, out)
            out["F"] += self.penalty

    problem = Queue(4, 2)
    assert best(problem) == 2
    problem.penalty = 1
    with pytest.raises(InputError, match="Queue overrides _evaluate"):
        best(problem)
