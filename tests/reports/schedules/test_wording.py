import pytest

from harmoflow import read
from harmoflow.problems import DPFSP
from harmoflow.problems.benchmarks import best_known
from harmoflow.reports import wording


@pytest.mark.parametrize(("value", "text"), [(3.0, "3"), (0.1 + 0.2, "0.3"), (2**40, "1099511627776"), (1e-7, "1e-07")])
def test_figures_are_plain(value, text):
    assert wording.figure(value) == text


def test_a_gap_is_zero_only_at_the_bound():
    assert wording.gap(100, 100) == "0%, so this is optimal"
    assert wording.gap(10**6 + 1, 10**6).startswith("under 0.01%")
    assert wording.gap(5, 0).startswith("unknown")


def test_a_deviation_names_the_table_and_claims_no_record():
    problem = read("Ta051_3")
    known = best_known(problem)
    assert wording.deviation(problem, known * 0.99) == f"{known}; this is 1.00% better than the table in Gogos 2023"
    assert wording.deviation(problem, known * 1.02) == f"{known}; this is 2.00% above the table in Gogos 2023"
    assert wording.deviation(DPFSP([[1]], label="Ta051_3"), 1) is None


def test_differences_name_the_jobs():
    problem = DPFSP([[1]] * 6, 2, job_names="ABCDEF")
    schedules = [problem.schedule(each) for each in ([[0, 1, 2, 3], [4, 5]], [[2, 0, 1], [4, 5, 3]])]
    assert wording.differences(problem, schedules) == ["", "1 job changes factory (D); 1 job changes order (C)"]
