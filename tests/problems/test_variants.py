"""Each variant, objective and feature against a simulation that shares nothing with the kernels."""

import pickle
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest

from harmoflow import InputError, solve
from harmoflow.framework.registry import lookup
from harmoflow.problems import DPFSP, Blocking, Flowshop, NoIdle, NoWait, Setups

VARIANTS = ["dpfsp", "no-wait", "blocking", "no-idle", "setups"]
OBJECTIVES = ["makespan", "flowtime", "tardiness", "late-jobs", "max-tardiness"]
FEATURES = ["", "release", "transport", "factory_times", "allowed", "release transport factory_times allowed"]
each_variant = pytest.mark.parametrize("variant", VARIANTS)
each_objective = pytest.mark.parametrize("objective", OBJECTIVES)


def instance(variant, objective, features, seed, jobs=5, machines=3, factories=2, unit=1):
    rng = np.random.default_rng(seed)
    shape = (factories, jobs, machines) if "factory_times" in features else (jobs, machines)
    data = {"due": rng.integers(-5, 40, jobs) * unit, "weights": rng.integers(1, 5, jobs)}
    if "release" in features:
        data["release"] = rng.integers(0, 30, jobs) * unit
    if "transport" in features:
        data["transport"] = rng.integers(1, 15, factories) * unit
    if "allowed" in features:
        data["allowed"] = [[job == 0 or (job + factory) % 4 > 0 for factory in range(factories)] for job in range(jobs)]
    if variant == "setups":
        data["setups"] = rng.integers(0, 20, (machines, jobs, jobs)) * unit
    return lookup("problem", variant)(rng.integers(0, 15, shape) * unit, factories, objective=objective, **data)


def simulated(problem, factory, sequence):
    """The rows (job, factory, machine, start, end, setup, leaves). The variant's rules are written as constraints
    start[b] >= start[a] + gap, and each start is pushed back until none is broken."""
    times = (problem.times[factory] if problem.times.ndim == 3 else problem.times)[list(sequence)].tolist()
    cells = [(k, m) for k in range(len(sequence)) for m in range(problem.machines)]
    last, setup, rules = problem.machines - 1, dict.fromkeys(cells, 0), []
    for k, m in cells:
        if isinstance(problem, Setups):
            setup[k, m] = problem.setups[m, sequence[max(k - 1, 0)], sequence[k]]
        if m:
            rules.append(((k, m - 1), (k, m), times[k][m - 1]))
            if isinstance(problem, NoWait):
                rules.append(((k, m), (k, m - 1), -times[k][m - 1]))
        if k:
            rules.append(((k - 1, m), (k, m), times[k - 1][m] + setup[k, m]))
            if isinstance(problem, NoIdle):
                rules.append(((k, m), (k - 1, m), -times[k - 1][m]))
            if isinstance(problem, Blocking) and m < last:
                rules.append(((k - 1, m + 1), (k, m), 0))
    start = {(k, m): max(setup[k, m], released(problem, sequence[k])) for k, m in cells}
    while broken := [rule for rule in rules if start[rule[1]] < start[rule[0]] + rule[2] - 1e-9]:
        for a, b, gap in broken:
            start[b] = max(start[b], start[a] + gap)
    rows = []
    for k, m in cells:
        end = start[k, m] + times[k][m]
        leaves = start[k, m + 1] if isinstance(problem, Blocking) and m < last else end
        rows.append((sequence[k], factory, m, start[k, m], end, setup[k, m], leaves))
    return rows


def released(problem, job):
    return 0 if problem.release is None else problem.release[job]


def simulated_cost(problem, factory, sequence):
    transport = 0 if problem.transport is None else problem.transport[factory]
    arrivals = {row[0]: row[4] + transport for row in simulated(problem, factory, sequence)}
    if problem.objective == "makespan":
        return max(arrivals.values(), default=0)
    if problem.objective == "flowtime":
        return sum(arrival - released(problem, job) for job, arrival in arrivals.items())
    if problem.objective == "late-jobs":
        return sum(problem.weights[job] for job, arrival in arrivals.items() if arrival > problem.due[job] + 1e-9)
    costs = [problem.weights[job] * max(0, arrival - problem.due[job]) for job, arrival in arrivals.items()]
    return sum(costs) if problem.objective == "tardiness" else max(costs, default=0)


def optimum(problem):
    @cache
    def cost(factory, jobs):
        fits = problem.allowed is None or problem.allowed[list(jobs), factory].all()
        return problem.cost(jobs, factory) if fits else np.inf

    return min(
        (sum if problem.summed else max)(cost(f, order[a:b]) for f, (a, b) in enumerate(pairwise((0, *cuts, None))))
        for order in permutations(range(problem.jobs))
        for cuts in combinations_with_replacement(range(problem.jobs + 1), problem.factories - 1)
    )


@each_variant
@each_objective
def test_costs_and_timetable_agree_with_a_simulation(variant, objective):
    for seed, features in enumerate(FEATURES):
        for machines, unit in ((1, 1), (4, 1), (3, 0.1), (3, np.pi), (2, 10**10)):
            problem = instance(variant, objective, features, seed, 8, machines, 3, unit)
            schedule = problem.decode(problem.representation.random(problem, np.random.default_rng(seed)))
            costs = [simulated_cost(problem, *line) for line in enumerate(schedule)]
            rows = [row for line in enumerate(schedule) for row in simulated(problem, *line)]
            assert schedule.costs == pytest.approx(costs, rel=1e-12, abs=1e-9)
            assert schedule.objective == pytest.approx(
                max(costs) if objective in ("makespan", "max-tardiness") else sum(costs)
            )
            np.testing.assert_allclose(problem.timetable(schedule), rows, rtol=1e-12, atol=1e-9)


@each_variant
@each_objective
def test_the_search_finds_the_optimum_and_no_bound_exceeds_it(variant, objective):
    for seed, features in enumerate(FEATURES):
        problem = instance(variant, objective, features, seed)
        best = optimum(problem)
        assert problem.lower_bound() <= best
        for algorithm in ("default", "bsig"):
            assert solve(problem, algorithm, iterations=20, target=best, seed=1).objective == best, features


@each_variant
@each_objective
def test_bounds_hold_on_tiny_instances_where_they_are_tight(variant, objective):
    for seed in range(24):
        sizes = 1 + seed % 4, 1 + seed % 3, 2 + seed % 2
        problem = instance(variant, objective, FEATURES[seed // 4], seed, *sizes, unit=(1, 0.1, np.pi)[seed % 5 % 3])
        assert problem.lower_bound() <= optimum(problem) + 1e-9


@each_variant
@pytest.mark.parametrize("algorithm", ["iohs", "hs", "bsig", "jaya", "ig2s", "dneh"])
def test_each_algorithm_runs_unchanged(variant, algorithm):
    for objective, features in (("makespan", "transport factory_times allowed"), ("flowtime", "release")):
        problem = instance(variant, objective, features, 0, jobs=9)
        result = solve(problem, algorithm, iterations=2, seed=1)
        assert list(result.schedule.costs) == [simulated_cost(problem, *line) for line in enumerate(result.schedule)]
        assert result.trace[-1][2] == result.objective


@each_variant
@each_objective
@pytest.mark.parametrize("features", ["transport factory_times", "release"])
def test_insertions_across_several_blocks_of_lanes(variant, objective, features):
    problem = instance(variant, objective, features, 0, jobs=70, machines=6)
    for n in (30, 31, 32, 63, 64, 69):
        jobs = list(range(n))
        plain = [problem.cost([*jobs[:p], 69, *jobs[p:]], 1) for p in range(n + 1)]
        assert problem.insertions(jobs, 69, 1).tolist() == plain


@each_variant
@each_objective
def test_costs_on_both_sides_of_32_bits_do_not_wrap(variant, objective):
    for unit in 2 ** np.arange(18, 30):
        problem = instance(variant, objective, "transport", 0, jobs=4, unit=int(unit))
        plain = [simulated_cost(problem, 0, jobs) for jobs in ([3, 0, 1, 2], [0, 3, 1, 2], [0, 1, 3, 2], [0, 1, 2, 3])]
        assert problem.insertions([0, 1, 2], 3).tolist() == plain


def test_weights_that_are_not_whole_are_not_rounded():
    problem = Blocking([[2, 2], [3, 1]], objective="tardiness", due=[0, 0], weights=[0.5, 0.25])
    assert problem.insertions([0], 1).tolist() == [0.25 * 4 + 0.5 * 7, 0.5 * 4 + 0.25 * 6]


def test_the_variants_differ_on_a_known_case():
    times = [[1, 5, 1], [1, 1, 1], [5, 1, 1], [1, 1, 4]]
    assert [cls(times).cost([0, 1, 2, 3]) for cls in (DPFSP, Blocking, NoWait, NoIdle)] == [13, 17, 17, 13]


def test_a_job_can_lower_the_cost_and_the_least_increase_knows():
    no_idle = NoIdle([[0, 0, 9, 9], [9, 9, 0, 0], [0, 9, 9, 0]])
    assert no_idle.least_increases()[2] <= no_idle.cost([0, 2, 1]) - no_idle.cost([0, 1]) < 0
    setups = Setups([[1], [1], [1]], setups=[[[0, 50, 0], [0, 0, 0], [0, 0, 0]]])
    assert setups.cost([0, 2, 1]) - setups.cost([0, 1]) == setups.least_increases()[2] == -49


@each_variant
def test_use_changes_neither_fingerprint_nor_pickle(variant):
    problem = instance(variant, "makespan", "", 0)
    before = problem.fingerprint(), len(pickle.dumps(problem))
    problem.insertions([0, 1], 2)
    assert (problem.fingerprint(), len(pickle.dumps(problem))) == before


@pytest.mark.parametrize(
    ("setups", "message"),
    [
        (None, "needs setup times"),
        ([[0, 1], [1, 0]], r"shape \(1, 2, 2\), not \(2, 2\)"),
        ([[[0, -1], [1, 0]]], r"setups\[0\]\[0\]\[1\] is -1"),
    ],
)
def test_bad_setups_are_refused(setups, message):
    with pytest.raises(InputError, match=message):
        Setups([[1], [2]], setups=setups)


@pytest.mark.parametrize("base", [Flowshop, DPFSP, NoIdle])
def test_a_new_cost_inherits_nothing_that_held_for_the_old(base):
    class Counting(base):
        def cost(self, sequence, factory):
            return len(sequence)

    problem = Counting([[5, 5], [7, 7]])
    assert (problem.lower_bound(), problem.insertions([0], 1).tolist(), problem.timetable([[0, 1]])) == (0, [2, 2], [])
    for name, data in (("release", [0, 1]), ("transport", [1]), ("objective", "flowtime")):
        with pytest.raises(InputError, match=f"Counting does not support .*{name}"):
            Counting([[5, 5], [7, 7]], **{name: data})
