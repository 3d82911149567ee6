import pytest

from harmoflow import InputError
from harmoflow.algorithms import IOHS, Default
from harmoflow.operators import IOA, Polish, RandomMove, Rebuild
from harmoflow.problems import DPFSP
from harmoflow.studies import Configuration
from harmoflow.studies.instances import cases_of
from harmoflow.studies.tuning.space import Space
from harmoflow.studies.tuning.split import split


def space(vary=None, algorithm="iohs"):
    return Space(Configuration(algorithm), vary)


def built(space, **picks):
    return space.candidate(lambda path, _: picks[path.replace(".", "_")]).algorithm


def test_by_default_each_number_and_switch_varies_around_the_start():
    default = space()
    assert {"size=None,2,4,8,16,32", "vary.memory_rate=0.0..1.0", "improve.PE.across=False,True"} <= set(
        default.described()
    )
    accept = [text for text in space(algorithm="bsig").described() if text.startswith("accept.")]
    assert "accept.temperature=0.1..1.6:log" in accept and not any("final" in text for text in accept)


@pytest.mark.parametrize("name", ["iohs", "default", "bsig", "ig2s", "jaya", "ga"])
def test_the_start_lies_in_its_default_space(name):
    default = space(algorithm=name)
    picks = default.picks_of_start()
    assert repr(default.candidate(lambda path, _: picks[path]).algorithm) == repr(default.start.algorithm)
    assert picks.keys() == default.dimensions.keys()


def test_a_setting_that_depends_on_size_is_scaled_as_a_whole():
    warmer = built(space(["accept.temperature"], Default()), accept_temperature=1.5)
    assert (warmer.accept.temperature[4], warmer.accept.temperature[500]) == (6.0, 0.9)


def test_a_part_without_values_tries_each_registered_operator_of_its_role():
    choices = set(space("improve").dimensions["improve"].by_text)
    assert {"IOA()", "Polish()", "RZ()", "None"} <= choices
    assert not choices & {"DNEH()", "RandomMove()", "UntilStable()", "Chain()"}


def test_a_path_counts_only_under_the_choices_that_have_it():
    nested = space({"perturb.count": (1, 9), "perturb.rate": (0, 1), "perturb": [IOHS().perturb, RandomMove(), None]})
    assert built(nested, perturb="RandomMove()", perturb_count=7).perturb.count == 7
    assert built(nested, perturb="PitchAdjustment()", perturb_rate=0.123456).perturb.rate == 0.12
    assert built(nested, perturb="None").perturb is None


def test_two_settings_that_bound_each_other_can_both_leave_their_start():
    both = space({"perturb.remove.least": (1, 8), "perturb.remove.most": (1, 9)}, "HS(perturb=Rebuild(RemoveNearby()))")
    remove = built(both, perturb_remove_least=7, perturb_remove_most=9).perturb.remove
    assert (remove.least, remove.most) == (7, 9)


def test_values_are_rounded_within_their_range():
    assert built(space({"vary.memory_rate": (0.99, 0.999)}), vary_memory_rate=0.9954321).vary.memory_rate == 0.99543
    assert built(space({"perturb.rate": (1e-4, 1, "log")}), perturb_rate=0.00123456).perturb.rate == 0.00123


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"vary.memory": (0, 1)}, "did you mean 'vary.memory_rate'"),
        ({"vary.memory_rate": (0.5, 2)}, "vary.memory_rate cannot be 2.0"),
        ({"size": (9, 2)}, "must rise"),
        ({"perturb.rate": (0, 1, "log")}, "above 0"),
        ({"size": (2, 4, 8)}, "choices go in a list"),
        ({"improve": (IOA(), Polish())}, "must be a finite number"),
        ({"improve": [Rebuild()]}, "role"),
        ({"size": []}, "at least one"),
        (["improve.reading"], "no obvious range"),
        ({}, "nothing to tune"),
    ],
)
def test_a_faulty_space_is_refused(vary, message):
    with pytest.raises(InputError, match=message):
        space(vary)


def test_a_third_is_held_out_across_the_sizes_and_relatives_stay_together():
    tuning, held = split(cases_of(["Ta00?_[23]", "Ta01?_[23]", "Ta02[0-2]_[23]"], {}), None, seed=1)
    sides = [{case.name[:5] for case in side} for side in (tuning, held)]
    assert (len(sides[0]), len(sides[1]), sides[0] & sides[1]) == (14, 8, set())
    assert {case.size for case in held} >= {(20, factories, machines) for factories in (2, 3) for machines in (5, 10)}


def test_what_is_held_out_by_name_is_not_tuned_on(caplog):
    tuning, _ = split(cases_of("Ta00[1-4]", {}), cases_of({"other name": "Ta002"}, {}), seed=1)
    assert [case.name for case in tuning] == ["Ta001", "Ta003", "Ta004"]
    assert "A verdict takes at least 6" in caplog.text


@pytest.mark.parametrize("sources", ["Ta031_?", DPFSP([[1]])])
def test_one_set_of_times_is_too_little(sources):
    with pytest.raises(InputError, match="others to test the winner on"):
        split(cases_of(sources, {}), None, seed=1)
