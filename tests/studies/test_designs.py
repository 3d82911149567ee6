import numpy as np
import pytest

from harmoflow import InputError
from harmoflow.algorithms import BSIG, HS, IOHS
from harmoflow.operators import RZ, Chain, RandomStart
from harmoflow.studies import Configuration, ablation, grid


def test_by_default_each_part_that_can_go_is_left_out_once():
    design = ablation(IOHS())
    assert {"IOHS", "IOHS without DNEH", "IOHS without IOA", "IOHS without PE"} <= set(design)
    assert "IOHS without ReplaceWorst" not in design
    assert len({repr(one.algorithm) for one in design.values()}) == len(design)
    assert any("accept" in one.settings for one in ablation(BSIG()).values())


def test_the_corner_of_the_two_by_two_is_plain_harmony_search():
    design = ablation("iohs", ["start", "improve"], factorial=True)
    assert list(design) == ["IOHS", "IOHS without DNEH", "IOHS without IOA", "IOHS without DNEH, IOA (HS)"]
    assert repr(design["IOHS without DNEH, IOA (HS)"].algorithm) == "IO" + repr(HS())


def test_an_operator_that_stands_twice_goes_by_its_path():
    labels = ablation(IOHS(improve=Chain(RZ(), RZ())), ["improve", "improve.RZ#2"])
    assert list(labels)[1:] == ["IOHS without improve", "IOHS without improve.RZ#2"]


def test_a_factorial_does_not_change_what_is_inside_a_missing_part():
    assert len(ablation(IOHS(), ["start", "improve", "improve.PE"], factorial=True)) == 6


def test_swaps_keep_the_budget_of_their_base():
    design = ablation(Configuration(IOHS(), time=3), {"start": RandomStart(), "size": [4, 5]}, label="mine")
    assert list(design) == ["mine", "mine with start=RandomStart()", "mine with size=4", "mine with size=5"]
    assert {one.time for one in design.values()} == {3}


def test_a_grid_has_each_combination():
    design = grid(IOHS(), {"vary.memory_rate": np.array([0.7, 0.9]), "size": range(2, 5)})
    last = design["IOHS with vary.memory_rate=0.9, size=4"].algorithm
    assert (len(design), last.vary.memory_rate, last.size) == (6, 0.9, 4)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (["improve.RX"], "RX"),
        ({"size": None}, "itself"),
        ({"improve": RandomStart()}, "role"),
        ({"size": []}, "at least"),
    ],
)
def test_a_change_that_would_spoil_an_ablation_is_refused(parts, message):
    with pytest.raises(InputError, match=message):
        ablation(IOHS(), parts)
