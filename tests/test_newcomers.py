"""What people write first when they have read only the manual."""

import math

import numpy as np
import pytest

from harmoflow import InputError, read, solve
from harmoflow.algorithms import BSIG
from harmoflow.framework import CheckError, CompiledOperator, Part, Run, check_operator
from harmoflow.framework.checks import operators as checks
from harmoflow.operators import PE, RZ, Adaptive, Chain, Interpreted, RandomMove
from harmoflow.problems import DPFSP


class InTurn(CompiledOperator):
    role = "improve"
    slots = {"parts": ("improve",)}  # noqa: RUF012
    parts: tuple[Part, ...]
    rounds: int = 1

    def run(self, draft):
        for _ in range(self.rounds):
            for part in self.parts:
                draft.apply(part)


class Fixed(Adaptive):
    index: int = 0

    def choose(self, draft):
        return self.index

    def update(self, choice, reward, outcome):
        pass


def searched(**slots):
    return solve(read("Ta002_2"), BSIG(**slots), iterations=2, seed=1).schedule


def applied(operator):
    run = Run(read("Ta002_2"), 1)
    return run.apply(operator, run.random_schedule())


def test_a_tuple_of_parts_is_declared_by_its_annotation():
    assert searched(improve=InTurn((RZ(), lambda schedule, run: schedule, PE()))) == searched(improve=Chain(RZ(), PE()))
    with pytest.raises(InputError, match="RandomMove has the role 'perturb'"):
        InTurn((RZ(), RandomMove()))


def test_a_whole_parameter_must_be_whole():
    with pytest.raises(InputError, match="InTurn's rounds"):
        InTurn((RZ(),), rounds=2.5)


def test_a_parameter_cannot_hide_a_method():
    with pytest.raises(InputError, match="'children' would hide a method"):

        class Family(CompiledOperator):
            children: int = 2


def test_a_learning_rule_takes_its_annotated_attributes_as_keywords():
    rule = Fixed(RZ(), PE(), index=1)
    assert repr(rule).endswith("index=1)") and rule.changed("index", 0).index == Fixed(RZ()).index == 0
    assert applied(rule) == applied(PE())
    with pytest.raises(InputError, match="choose must return the index of a part"):
        applied(Fixed(RZ(), index=-1))


@pytest.mark.parametrize("wrap", [lambda rule: rule, Interpreted])
def test_a_probability_is_no_verdict(wrap):
    class Likely(CompiledOperator):
        role = "accept"

        def run(self, draft):
            return math.exp(-draft.objective / 5000)

    with pytest.raises(InputError, match="must return True or False"):
        searched(accept=wrap(Likely()))


def test_the_check_finds_an_operator_that_never_ends(monkeypatch):
    class Endless(CompiledOperator):
        role = "improve"

        def run(self, draft):
            while draft.best_move(0).gain >= 0:
                pass

    monkeypatch.setattr(checks, "PATIENCE", 0.05)
    with pytest.raises(CheckError, match="has not ended"):
        check_operator(Endless())


def test_the_check_finds_that_the_interpreter_differs():
    class Halving(CompiledOperator):
        role = "perturb"

        def run(self, draft):
            draft.put(0, 1 if 2**-draft.factories > 0 else 0, 0)

    with pytest.raises(CheckError, match=r"compiled, and .* interpreted"):
        check_operator(Halving(), DPFSP(np.ones((4, 2)), 2))


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda self, draft: draft.objective(), "leave out the"),
        (lambda self, draft: [draft.size(f) for f in draft.factories], "write range"),
        (lambda self, draft: draft.make(draft.best_swap(0)), "make it by draft.swap"),
        (lambda self, draft: draft.rng.integers(3), "it has uniform, below, shuffle"),
        (lambda self, draft: max([draft.best_move(0)], key=lambda move: move.gain), "take no key"),
    ],
)
def test_a_refusal_to_compile_says_what_to_write(mistake, advice):
    with pytest.raises(InputError, match=advice):
        applied(type("Mine", (CompiledOperator,), {"role": "improve", "run": mistake})())
