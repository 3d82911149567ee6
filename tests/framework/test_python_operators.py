"""Operators and skeletons of a user's own, in plain Python."""

from dataclasses import dataclass

import pytest

from harmoflow import InputError, read, solve
from harmoflow.algorithms import BSIG, IOHS
from harmoflow.framework import Operator, PopulationSearch, Run, TrajectorySearch
from harmoflow.operators import DNEH, RZ, Annealing, Chain, Maybe, OneOf, Rebuild, RemoveRandom, Staged, UntilStable
from harmoflow.problems import DPFSP


@pytest.fixture(scope="module")
def problem():
    return read("Ta011_2")


@dataclass
class Reverse(Operator):
    length: int = 3
    role = "perturb"

    def apply(self, schedule, run):
        sequences = list(schedule)
        jobs = sequences[run.rng.integers(len(sequences))]
        jobs[: self.length] = jobs[: self.length][::-1]
        return sequences


def logger(log, name):
    return lambda schedule, run: log.append(name) or schedule


def test_an_own_operator_is_counted_and_can_be_changed_by_path(problem):
    algorithm = BSIG(perturb=Reverse(), steps=7).changed({"perturb.length": 5})
    assert "perturb=Reverse(length=5)" in repr(algorithm)
    rows = {row.part: row for row in solve(problem, algorithm, iterations=3, seed=1).statistics}
    assert rows["perturb"].calls == 14


def test_plain_functions_fill_every_role(problem):
    def start(schedule, run):
        return [schedule.unplaced, []]

    def remove(schedule, run):
        return [schedule[0][1:], schedule[1]]

    def insert(schedule, run):
        return [schedule[0], schedule[1] + schedule.unplaced]

    def accept(candidate, current, run):
        return candidate.objective < current.objective

    walker = TrajectorySearch(start=start, perturb=Rebuild(remove, None, insert), accept=accept, steps=3)
    assert list(solve(problem, walker, iterations=2).schedule) == [list(range(3, 20)), [0, 1, 2]]
    crowd = PopulationSearch(
        start=start, vary=lambda members, run: [[range(10), range(10, 20)]], replace=lambda old, new, run: new
    )
    assert list(solve(problem, crowd, iterations=2).schedule) == [list(range(10)), list(range(10, 20))]


def test_python_and_compiled_operators_nest_both_ways(problem):
    def twice(schedule, run):
        return RZ().apply(RZ().apply(schedule, run), run)

    nested, direct = (
        solve(problem, BSIG(improve=improve, steps=5), iterations=3, seed=1) for improve in (twice, Chain(RZ(), RZ()))
    )
    assert nested.schedule == direct.schedule


def test_combinators():
    problem, log = DPFSP([[1], [2], [3]], 2), []
    a, b = logger(log, "a"), logger(log, "b")
    for operator, expected in [
        (Chain(a, None, b), "ab"),
        (UntilStable(a, RZ()), "aa"),
        (Maybe(a, probability=0), ""),
        (Maybe(a, probability=1), "a"),
        (OneOf(a, b, weights=[0, 1]), "b"),
        (OneOf(None, b, weights=[99, 1]), "b"),
    ]:
        log.clear()
        operator.apply([[2, 1, 0], []], Run(problem, 0))
        assert "".join(log) == expected


def test_stages_switch_with_the_budget(problem):
    log = []
    perturb = Staged(logger(log, "a"), logger(log, "b"), switch=0.7)
    solve(problem, TrajectorySearch(start=DNEH(), perturb=perturb, accept=Annealing(), steps=2), iterations=3)
    assert "".join(log) == "aaab"


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("algorithm", [BSIG, IOHS])
def test_an_exception_of_an_operator_comes_out_of_the_compiled_loop(problem, algorithm, workers):
    with pytest.raises(ZeroDivisionError):
        solve(problem, algorithm(perturb=Chain(lambda schedule, run: 1 / 0)), iterations=3, workers=workers)


@pytest.mark.parametrize("algorithm", [BSIG, IOHS])
@pytest.mark.parametrize(
    ("perturb", "message"),
    [
        (lambda schedule, run: None, "returned None"),
        (lambda schedule, run: [schedule[0], schedule[0]], "2 times"),
        (lambda schedule, run: [schedule[0], [99]], "99 is not a job"),
        (lambda schedule, run: RemoveRandom(2).apply(schedule, run), "left 2 jobs unplaced"),
    ],
)
def test_a_broken_operator_is_named(problem, algorithm, perturb, message):
    with pytest.raises(InputError, match=message):
        solve(problem, algorithm(perturb=perturb), iterations=3, seed=1)


def test_a_cost_that_is_no_number_is_named():
    class Broken(DPFSP):
        def cost(self, sequence, factory):
            return float("nan") if len(sequence) > 1 else 1

    with pytest.raises(InputError, match=r"Broken\.cost returned nan"):
        solve(Broken([[1]] * 3), iterations=1)


def test_an_exception_of_a_python_answer_comes_out_of_the_compiled_loop(problem):
    class Fragile(DPFSP):
        asked = 0

        def relocations(self, sequence, factory=0):
            self.asked += 1
            return super().relocations(sequence, factory) if self.asked < 20 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        solve(Fragile(problem.times, 2), iterations=3, seed=1)


def test_operators_that_print_alike_are_not_mixed_up():
    run = Run(DPFSP([[1], [2]]), 0)
    orders = [Chain(lambda schedule, run, order=order: [order]).apply([[0, 1]], run)[0] for order in ([0, 1], [1, 0])]
    assert orders == [[0, 1], [1, 0]]


def test_a_parameter_that_is_changed_between_calls_counts():
    run, remove = Run(DPFSP([[1]] * 4), 0), RemoveRandom(1)
    assert len(remove.apply([range(4)], run).unplaced) == 1
    remove.count = 3
    assert len(remove.apply([range(4)], run).unplaced) == 3
