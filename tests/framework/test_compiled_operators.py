"""Compiled operators of a user's own: what they may use, and what their mistakes lead to."""

import _thread
import pickle
import re
from dataclasses import dataclass, field
from typing import ClassVar

import numba
import numpy as np
import pytest
from numba.core.runtime import _nrt_python, rtsys

from harmoflow import InputError, read, solve
from harmoflow.algorithms import BSIG, IOHS, Explore
from harmoflow.framework import CompiledOperator, Part, Run, TrajectorySearch
from harmoflow.operators import DNEH, RZ, AcceptBetter, Interpreted, RandomMove

PROBLEM = read("Ta011_3")


def heaviest(draft, factory, weights):
    jobs = draft.jobs(factory)
    return jobs[np.argmax(weights[jobs])]


@numba.njit
def triangle(n):
    return n + triangle(n - 1) if n else 0


class Everything(CompiledOperator):
    role = "perturb"
    slots: ClassVar = {"then": ("improve",)}
    share: float = 1
    then: Part = field(default_factory=RZ)

    def prepare(self, run):
        self.weights, self.calls, self.total, self.odd = run.problem.times.sum(axis=1), 0, 0.0, False
        self.first = run.draft()

    @property
    def is_first(self):
        return self.calls == 1

    def note(self, draft, extra=0):
        self.calls, self.odd = self.calls + 1, not self.odd
        self.total += self.share * draft.objective + triangle(3) + extra
        if self.is_first:
            self.first.copy_from(draft)

    def run(self, draft):
        self.note(draft, extra=len([job for job in draft.jobs(0) if job % 2]))
        job = heaviest(draft, draft.critical_factory(), self.weights)
        self.weights[job] -= 10
        draft.put(job, draft.rng.below(draft.factories), 0)
        draft.apply(self.then, job=job)

    def learned(self):
        return {"calls": self.calls, "total": self.total, "odd": self.odd, "first": self.first.objective}


def test_settings_memory_methods_helpers_and_parts_work_alike_compiled_and_interpreted():
    operator = Everything()
    compiled, again, interpreted = (
        solve(PROBLEM, BSIG(perturb=part, improve=None, steps=5), iterations=4, seed=1)
        for part in (operator, operator, Interpreted(operator))
    )
    assert compiled.learned == again.learned == {"perturb": interpreted.learned["perturb.operator"]}
    assert compiled.alternatives == interpreted.alternatives
    learned = compiled.learned["perturb"]
    assert (learned["calls"], learned["odd"], learned["first"]) == (15, 1, solve(PROBLEM, "dneh").objective)
    assert repr(operator) == "Everything(share=1, then=RZ(across=True))" and not hasattr(operator, "calls")


def test_a_dataclass_decorator_does_no_harm():
    @dataclass
    class Decorated(CompiledOperator):
        then: Part = field(default_factory=RZ)

        def run(self, draft):
            draft.apply(self.then)

    assert Decorated().then == RZ()


@pytest.mark.parametrize("algorithm", [lambda: BSIG(perturb=Everything(), steps=5), Explore], ids=["own", "Explore"])
def test_memory_survives_pickling(algorithm):
    def final(copy):
        search = algorithm().setup(PROBLEM, termination=("n_gen", 8), seed=3)
        while search.has_next():
            search.next()
            search = copy(search)
        return search.result().X.tolist(), search.pop.get("X").tolist()

    assert final(lambda search: pickle.loads(pickle.dumps(search))) == final(lambda search: search)


def wrong_index(self, draft):
    self.table[draft.placed] = 1  # <-


def wrong_job(self, draft):
    for job in draft.jobs():
        draft.remove(job + 1)  # <-


def deep(table, index):
    return table[index]  # <-


def wrong_in_a_helper(self, draft):
    self.count = int(deep(self.table, 99))


def raising(self, draft):
    raise ValueError("no idea")  # <-


def raising_a_value(self, draft):
    raise KeyError(draft.placed)  # <-


def dividing(self, draft):
    self.count = draft.placed // self.count  # <-


def misspelt(self, draft):
    draft.best_mvoe(0)  # <-


def fractional_position(self, draft):
    draft.put(0, 0, draft.placed / 2)  # <-


def too_few_arguments(self, draft):
    draft.put(0, 0)  # <-


def truncating(self, draft):
    self.count += 0.5  # <-


def unprepared(self, draft):
    self.visits += 1  # <-


def with_a_dict(self, draft):
    self.count = self.names["a"]  # <-


def adding_text(self, draft):
    self.count = draft.placed + "1"  # <-


def replacing_an_array(self, draft):
    self.table = np.zeros(3)  # <-


def no_part(self, draft):
    draft.apply(3)  # <-


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (wrong_index, "Mine, in the slot perturb, failed: IndexError: index is out of bounds"),
        (wrong_job, "20 is not a job; the jobs are 0 to 19"),
        (wrong_in_a_helper, "IndexError"),
        (raising, "ValueError: no idea"),
        (raising_a_value, "KeyError: 20"),
        (dividing, "ZeroDivisionError"),
        (misspelt, "Mine cannot be compiled: Draft has no attribute 'best_mvoe'; did you mean 'best_move'"),
        (fractional_position, "Draft.put's position must be a whole number, not float64"),
        (too_few_arguments, r"Draft.put\(job, factory, position, length\): missing a required argument: 'position'"),
        (truncating, "self.count starts as int64, so it cannot hold float64"),
        (unprepared, "no attribute 'visits'; give it a first value in prepare"),
        (with_a_dict, "self.names: compiled code can hold numbers.* not a dict"),
        (adding_text, r"numba has no add\(int64, "),
        (replacing_an_array, "to fill it"),
        (no_part, "must be an operator, not int64"),
    ],
)
def test_a_mistake_is_a_short_error_that_names_its_line(run, message):
    memory = {"table": np.zeros(4), "count": 0, "names": {"a": 1}}
    mine = type("Mine", (CompiledOperator,), {"role": "perturb", "run": run, **memory})
    with pytest.raises(InputError, match=message) as caught:
        solve(PROBLEM, BSIG(perturb=mine()), iterations=2, seed=1)
    cause, place, line = str(caught.value).splitlines()
    assert len(cause) < 200 and re.fullmatch(rf'  File "{re.escape(__file__)}", line \d+', place)
    assert line.endswith("# <-")


class Silent(CompiledOperator):
    role = "accept"

    def run(self, draft):
        draft.improves_on(draft.current)


class Forgetful(CompiledOperator):
    role = "improve"

    def run(self, draft):
        draft.remove(draft.nth(0))


@pytest.mark.parametrize("wrap", [lambda operator: operator, Interpreted])
def test_a_missing_verdict_and_a_forgotten_job_name_the_operator(wrap):
    with pytest.raises(InputError, match=r"Silent, in the slot accept.*must return True or False"):
        solve(PROBLEM, BSIG(accept=wrap(Silent())), iterations=2)
    with pytest.raises(InputError, match="in the slot improve, left 1 jobs unplaced"):
        solve(PROBLEM, IOHS(improve=wrap(Forgetful())), iterations=2)


def test_the_interpreter_gives_a_debugger_the_real_traceback():
    mine = type("Mine", (CompiledOperator,), {"role": "perturb", "run": dividing, "count": 0})
    with pytest.raises(ZeroDivisionError) as caught:
        Interpreted(mine()).apply(solve(PROBLEM, "dneh").schedule, Run(PROBLEM, 0))
    assert caught.traceback[-1].name == "dividing" and caught.traceback[-1].locals["draft"].placed == 20


class Endless(CompiledOperator):
    role = "improve"

    def run(self, draft):
        while True:
            for job in draft.jobs():
                draft.remove(job)
                draft.make(draft.best_place(job))


@pytest.mark.parametrize("operator", [Endless(), Interpreted(Endless())], ids=repr)
def test_the_time_limit_and_ctrl_c_end_an_operator_that_never_looks_at_the_clock(operator):
    assert solve(PROBLEM, BSIG(improve=operator), time=0.05).stopped == "time"
    presses = [_thread.interrupt_main]
    pressed = solve(PROBLEM, BSIG(improve=operator), iterations=2, progress=lambda *_: presses and presses.pop()())
    assert (pressed.stopped, pressed.schedule.unplaced) == ("interrupted", [])


def test_an_operator_that_is_cut_short_frees_its_arrays():
    solve(PROBLEM, BSIG(improve=Endless()), time=0.01)
    _nrt_python.memsys_enable_stats()
    try:
        before = rtsys.get_allocation_stats()
        solve(PROBLEM, BSIG(improve=Endless()), time=0.05)
        after = rtsys.get_allocation_stats()
    finally:
        _nrt_python.memsys_disable_stats()
    assert after.alloc - before.alloc == after.free - before.free > 0


def test_print_works_in_compiled_code(capsys):
    class Talking(CompiledOperator):
        role = "perturb"

        def run(self, draft):
            print("jobs", draft.jobs(0)[:2], draft.objective)

    Talking().apply([range(20), [], []], Run(PROBLEM, 0))
    assert capsys.readouterr().out == f"jobs [0 1] {float(PROBLEM.cost(range(20)))}\n"


def test_a_draft_of_another_run_is_refused():
    class Hoarding(CompiledOperator):
        role, spare = "perturb", Run(read("Ta001"), 0).draft()

        def run(self, draft):
            draft.copy_from(self.spare)

    with pytest.raises(InputError, match="belongs to another run"):
        solve(PROBLEM, BSIG(perturb=Hoarding()), iterations=2)


def test_the_paths_of_interpreted_parts_are_listed():
    mixed = TrajectorySearch(
        start=DNEH(), perturb=Interpreted(RandomMove()), improve=lambda s, run: s, accept=AcceptBetter()
    )
    assert (mixed.interpreted(), IOHS().interpreted()) == (["perturb", "improve"], [])
