import csv
from importlib.resources import files

import pytest

from harmoflow import InputError, read
from harmoflow.problems import DPFSP
from harmoflow.problems.benchmarks import benchmark, benchmark_names, best_known, generate, record


def table(name):
    return list(csv.DictReader((files("harmoflow.problems") / "data" / name).read_text().splitlines()))


def test_the_generator_matches_the_sum_of_each_taillard_instance():
    rows = table("taillard.csv")
    assert len(rows) == 120
    for row in rows:
        times, factories = benchmark(row["instance"])
        assert (times.shape, factories) == ((int(row["jobs"]), int(row["machines"])), None)
        assert times.sum() == int(row["total_time"])


def test_draws_fill_machine_by_machine():
    assert generate(20, 5, 873654221)[:2].tolist() == [[54, 79, 16, 66, 58], [83, 3, 89, 58, 56]]


def test_a_name_may_carry_the_factory_count():
    times, factories = benchmark("ta31_4")
    assert (times.tolist(), factories) == (benchmark("Ta031")[0].tolist(), 4)


def test_the_papers_family_is_fixed():
    times, factories = benchmark("P150_3_10_1")
    assert (times.shape, factories, times.min(), times.max(), times.sum()) == ((150, 10), 3, 5, 99, 78954)
    assert times.tolist() != benchmark("P150_3_10_2")[0].tolist()


def test_sets_and_patterns():
    assert [len(benchmark_names(name)) for name in ("taillard", "naderi-ruiz", "paper")] == [120, 720, 600]
    assert benchmark_names("ta00[12]_3") == ["Ta001_3", "Ta002_3"]
    assert benchmark_names("nothing*") == []


@pytest.mark.parametrize("name", ["Ta000", "Ta121", "Ta001_0", "P61_2_5_1", "P60_2_5_11", ""])
def test_unknown_names(name):
    with pytest.raises(InputError, match="Ta001 to Ta120"):
        benchmark(name)


def test_the_table_holds_each_large_instance_and_the_proofs():
    rows = {row["instance"]: row for row in table("best_known.csv")}
    assert sum(int(rows[name]["proven"]) for name in benchmark_names("naderi-ruiz")) == 165
    assert sum(name.startswith("I_") for name in rows) == 420


def test_a_published_value_belongs_to_the_data_factories_and_objective():
    assert record(read("Ta001_2")) == ("Ta001_2", 746, True, "Gogos 2023, Applied Sciences 13(23):12562")
    assert best_known(read("Ta001")) == 1278
    assert best_known(read("Ta001", objective="flowtime")) == 14033
    assert best_known(DPFSP(benchmark("Ta001")[0], 3)) == 575


def test_the_records_of_100_jobs_on_20_machines_are_makespans_and_not_lower_bounds():
    assert [best_known(read(name)) for name in ("Ta081", "Ta085", "Ta086", "Ta088")] == [6171, 6285, 6329, 6357]


def test_a_later_proof_is_cited():
    assert record(read("Ta013_2")) == ("Ta013_2", 1001, True, "github.com/ScheduleOpt/optalcp-benchmarks")
    assert record(read("Ta019_2"))[1:3] == (1023, True)


def test_a_changed_problem_has_no_published_value():
    class Variant(DPFSP):
        pass

    times = benchmark("Ta001")[0]
    assert best_known(DPFSP(times[:, ::-1], 2, label="Ta001_2")) is None
    assert best_known(DPFSP(times, 2, release=[5] * 20)) is None
    assert best_known(DPFSP(times, 2, objective="flowtime")) is None
    assert best_known(DPFSP(times, 8)) is None
    assert best_known(Variant(times, 2)) is None
