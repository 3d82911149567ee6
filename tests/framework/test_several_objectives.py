"""Fronts and tie-breaks."""

from itertools import permutations
from typing import ClassVar

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from harmoflow import InputError, solve
from harmoflow.algorithms import IOHS
from harmoflow.framework import RandomKeys
from harmoflow.problems import DPFSP, Blocking, Flowshop, JobShop


def all_values(problem):
    layouts = ([order[:cut], order[cut:]] for order in permutations(range(5)) for cut in range(6))
    allowed = problem.allowed
    return {
        problem.values(one)
        for one in layouts
        if allowed is None or all(allowed[list(j), f].all() for f, j in enumerate(one))
    }


def unbeaten(values):
    return sorted(a for a in values if not any(b != a and np.all(np.less_equal(b, a)) for b in values))


class InPython(Flowshop):
    objectives = DPFSP.objectives

    def cost(self, sequence, factory):
        return DPFSP(self.times, objective=self.objective, due=self.due).cost(sequence)


@pytest.mark.parametrize(
    ("made", "objective", "extra"),
    [
        (DPFSP, "makespan,flowtime", {}),
        (Blocking, "flowtime,tardiness,makespan", {"transport": [0, 7.5]}),
        (DPFSP, "makespan,max-tardiness", {"allowed": [[1, 0], [1, 1], [0, 1], [1, 1], [1, 1]]}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_front_of_a_tiny_instance_is_the_true_one(made, objective, extra, seed):
    problem = made.generate(5, 3, 2, seed=seed, objective=objective, due=[90, 150, 200, 120, 100], **extra)
    result = solve(problem, work=60_000, seed=1)
    assert [point.objectives for point in result.front] == unbeaten(all_values(problem))
    assert all(problem.values(point.schedule) == point.objectives for point in result.front)
    assert result.schedule == result.front[0].schedule and result.problem is problem


@pytest.mark.parametrize("algorithm", ["default", "iohs", "bsig", "nsga2", "moead"])
def test_any_algorithm_gives_a_front_that_repeats(algorithm):
    problem = DPFSP.generate(14, 4, 2, objective=["makespan", "flowtime"])
    first, second = (solve(problem, algorithm, iterations=6, seed=2, alternatives=3).front for _ in range(2))
    values = [point.objectives for point in first]
    assert first == second and values == unbeaten(values) and 1 <= len(values) <= 3


def test_fronts_work_with_a_cost_in_python_with_operations_and_with_workers():
    for problem in (InPython.generate(4, 2, 2), JobShop.generate(4, 3, 2)):
        problem = problem.changed(objective="makespan,flowtime")
        front = solve(problem, work=150, seed=1, workers=2).front
        assert [point.objectives for point in front] == unbeaten({problem.values(point.schedule) for point in front})


def test_an_error_in_a_python_cost_comes_out_of_a_weighted_sum():
    class Tired(DPFSP):
        objectives, calls = DPFSP.objectives, iter(range(10**6))

        def cost(self, sequence, factory):
            return 1 / (next(self.calls) != 700) + len(sequence)

    with pytest.raises(ZeroDivisionError):
        solve(Tired.generate(5, 2, 2, objective="makespan,flowtime"), work=1500, seed=1)


def test_pymoo_minimises_the_same_problem():
    problem = DPFSP.generate(8, 3, 2, objective="makespan,flowtime").represented(RandomKeys())
    found = minimize(problem, NSGA2(pop_size=10), ("n_gen", 3), seed=1)
    assert [problem.values(problem.decode(x)) for x in found.X] == list(map(tuple, found.F))
    with pytest.raises(InputError, match="takes one objective"):
        minimize(problem, IOHS(), ("n_gen", 2))


@pytest.mark.parametrize("aim", ["tardiness then makespan", "makespan then flowtime", "late-jobs then max-tardiness"])
@pytest.mark.parametrize("seed", range(3))
def test_a_tie_break_reaches_the_best_of_the_best(aim, seed):
    problem = DPFSP.generate(5, 3, 2, seed=seed, objective=aim, due=np.array([200, 250, 300, 220, 400]) + 60 * seed)
    result = solve(problem, work=60_000, seed=1)
    assert problem.values(result.schedule) == min(all_values(problem))
    assert (result.objective, result.front) == (min(all_values(problem))[0], [])


def test_loose_due_dates_leave_the_tie_break_a_free_hand():
    problem = DPFSP.generate(30, 4, 3, objective="tardiness then makespan", due=[10**5] * 30)
    alone = solve(problem.changed(objective="makespan"), iterations=20, seed=1).objective
    late, makespan = problem.values(solve(problem, iterations=40, seed=1).schedule)
    assert late == 0 and makespan <= 1.02 * alone


def test_a_start_never_comes_back_worse_in_either_objective():
    problem = DPFSP.generate(20, 4, 2, objective="makespan then flowtime")
    start = solve(problem, iterations=60, seed=1).schedule
    assert problem.values(solve(problem, "hs", iterations=2, seed=2, start=start).schedule) <= problem.values(start)


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("makespan,energy", "DPFSP does not support the objective 'energy'"),
        ("makespan,makespan", "named twice"),
        ("makespan,tardiness", "'tardiness' needs a due date"),
        ("makespan then flowtime then tardiness", "one objective and then one other"),
    ],
)
def test_goals_that_cannot_be_are_refused(objective, message):
    with pytest.raises(InputError, match=message):
        DPFSP([[1, 2]], objective=objective)


def test_a_change_keeps_all_the_goals():
    problem = DPFSP([[1, 2]], objective="makespan then flowtime")
    problem.factories = 2
    assert (problem.changed(label="x").aim, problem.goals) == ("makespan then flowtime", ("makespan", "flowtime"))
    assert problem.fingerprint() != problem.changed(objective="makespan").fingerprint()


def test_a_front_of_costs_of_the_whole_schedule():
    class Balanced(Flowshop):
        objectives: ClassVar = {"makespan": "max", "imbalance": "max"}

        def whole_cost(self, sequences):
            loads = [self.times[jobs].sum() for jobs in sequences]
            return max(loads) if self.objective == "makespan" else abs(loads[0] - 3 * loads[1])

    front = solve(Balanced([[1], [1], [2], [4]], 2, objective="makespan,imbalance"), iterations=3, seed=1).front
    assert [point.objectives for point in front] == [(4, 8), (5, 4), (6, 0)]
