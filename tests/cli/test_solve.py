"""`solve`, and `verify` and `--start` on what it saves."""

import io
import json
import signal
import sys
from pathlib import Path

import pytest

from harmoflow import framework
from harmoflow.cli import main

QUICK = ["--iterations", "2", "--seed", "1"]
ORDERS = ["orders.csv", "--factories", "2"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text("Job,Saw,Paint\n[red]A,3,4\nB,2,5\nCzęść,4,1\nD,1,3\nE,2,2\n", encoding="utf-8")
    return lambda *arguments: (main(list(arguments)), *capsys.readouterr())


def test_the_summary_has_the_bound_the_gap_and_the_published_value(run):
    status, out, _ = run("solve", "Ta031_3", *QUICK)
    assert status == 0
    for part in ["Makespan", "Lower bound", "Gap", "the table in Gogos 2023", "seed 1", "Factory 3"]:
        assert part in out


def test_json_is_all_that_is_printed_and_is_what_is_saved(run):
    _, out, err = run("solve", "Ta001_2", *QUICK, "--json", "--alternatives", "3", "--out", "r.json")
    result = json.loads(out)
    assert result == json.loads(Path("r.json").read_text())
    assert (result["format"], result["seed"]) == (1, 1)
    assert sorted(job for jobs in result["schedule"] for job in jobs) == list(range(20))
    assert result["alternatives"][0]["schedule"] == result["schedule"]
    assert result["lower_bound"] <= result["objective"]
    assert "Wrote r.json" in err


def test_the_algorithm_may_be_a_wiring_expression(run):
    _, out, _ = run("solve", "Ta001_2", *QUICK, "--json", "--algorithm", "IOHS(improve=None, size=4)")
    assert "improve=None" in json.loads(out)["algorithm"]


def test_a_target_ends_the_search(run):
    assert json.loads(run("solve", "Ta001_2", "--target", "5000", "--json")[1])["stopped"] == "target"


def test_alternatives_are_described_and_a_shortfall_is_admitted(run):
    _, out, _ = run("solve", *ORDERS, *QUICK, "--alternatives", "90", "--tolerance", "15%")
    for part in ["[red]A", "Część", "Difference from the first", " change", "of the 90 alternatives asked for"]:
        assert part in out


def test_ranking_by_changes_keeps_the_schedule_in_use_if_it_is_good_enough(run):
    Path("use.json").write_text('{"format": 1, "schedule": [[0, 1], [2, 3, 4]]}')
    options = ["--start", "use.json", "--tolerance", "0.5", "--rank-by", "changes", "--json"]
    result = json.loads(run("solve", *ORDERS, *QUICK, *options)[1])
    assert (result["schedule"], result["objective"]) == ([[0, 1], [2, 3, 4]], 12)
    values = [each["objective"] for each in result["alternatives"]]
    assert values == sorted(values)
    assert values[0] < 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "orders.csv"], "it is the input"),
        (["--out", "missing/plan.png"], "no folder missing"),
        (["--out", "plan.doc"], "one of .json"),
        (["--start", "none.json"], "cannot read none.json"),
        (["--rank-by", "changes"], "--start"),
        (["--tolerance", "5"], "0.01 or 1%"),
        (["--algorithm", "ihos"], "iohs"),
        (["--algorithm", "RZ()"], "algorithm"),
    ],
)
def test_bad_input_gets_one_message_before_the_search(run, monkeypatch, options, message):
    monkeypatch.setattr(framework, "solve", lambda *_, **__: pytest.fail("the search began"))
    status, out, err = run("solve", *ORDERS, *options)
    assert (status, out, err.count("error:")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("option", ["--time=-1", "--time=nan", "--workers=0", "--alternatives=0", "--seed=-1", "--x"])
def test_a_bad_option_ends_with_status_2(run, option):
    assert run("solve", *ORDERS, option)[:2] == (2, "")


def before_search(monkeypatch, action):
    """Hand the keywords of the command's call of `solve` to `action` first."""
    real = framework.solve

    def solve(*arguments, **keywords):
        action(keywords)
        return real(*arguments, **keywords)

    monkeypatch.setattr(framework, "solve", solve)


def test_after_ctrl_c_the_best_is_printed_and_written(run, monkeypatch):
    def press(fraction, best):
        signal.raise_signal(signal.SIGINT)

    before_search(monkeypatch, lambda keywords: keywords.update(progress=press))
    status, out, _ = run("solve", "Ta051_3", "--time", "20", "--out", "r.json")
    assert status == 130
    assert "Factory 3" in out
    assert json.loads(Path("r.json").read_text())["stopped"] == "interrupted"


def test_one_failed_file_costs_neither_the_summary_nor_the_others(run, monkeypatch):
    before_search(monkeypatch, lambda _: Path("a.csv").mkdir())
    status, out, err = run("solve", *ORDERS, *QUICK, "--out", "a.csv", "--out", "b.json")
    assert (status, "Factory 2" in out, Path("b.json").exists()) == (2, True, True)
    assert "cannot write a.csv" in err


def test_a_terminal_gets_a_progress_bar(run, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal)
    before_search(monkeypatch, lambda keywords: keywords["progress"](0.5, 123))
    assert json.loads(run("solve", *ORDERS, *QUICK, "--json")[1])["format"] == 1
    assert all(part in terminal.getvalue() for part in ["Searching", "50%", "makespan 123"])


def test_verify_takes_the_objective_and_the_factories_from_the_result(run):
    run("solve", *ORDERS, *QUICK, "--objective", "flowtime", "--out", "r.json")
    status, out, _ = run("verify", "orders.csv", "r.json")
    assert status == 0
    assert "total flowtime" in out


@pytest.mark.parametrize("where", [lambda result: result, lambda result: result["alternatives"][-1]])
def test_verify_finds_a_false_objective(run, where):
    result = json.loads(run("solve", "Ta001_2", *QUICK, "--json")[1])
    where(result)["objective"] -= 1
    Path("r.json").write_text(json.dumps(result))
    status, _, err = run("verify", "Ta001_2", "r.json")
    assert status == 2
    assert f"states makespan {where(result)['objective']} but has" in err


@pytest.mark.parametrize(("source", "message"), [("Ta002_2", "other data"), ("Ta001_3", "does not fit")])
def test_verify_refuses_another_instance(run, source, message):
    run("solve", "Ta001_2", *QUICK, "--out", "r.json")
    status, _, err = run("verify", source, "r.json")
    assert status == 2
    assert message in err
