import ast
import csv
from pathlib import Path

import pytest

from harmoflow.cli import main


@pytest.fixture
def command(tmp_path, capsys):
    """Runs a command into a study folder, and gives its status, its output and the lines of runs.csv."""

    def run(*arguments):
        out = tmp_path / "out"
        status = main([*arguments, "--out", str(out), "--iterations", "2", "--workers", "0", "--no-report"])
        text = (out / "runs.csv").read_text(encoding="utf-8") if out.exists() else ""
        return status, capsys.readouterr(), list(csv.DictReader(text.splitlines()))

    return run


def test_compare_takes_patterns_expressions_and_labels_and_resumes(command):
    arguments = ["compare", "Ta00?", "--factories", "2", "--algorithms", "hs,<b>=1+1_%=IOHS(improve=IOA(RZ(), PE()))"]
    status, output, runs = command(*arguments)
    assert (status, len(runs), runs[0]["instance"]) == (0, 18, "Ta001_2")
    assert "<b>=1+1_% is best" in output.out
    _, output, again = command(*arguments)
    assert "0 runs to do, 18 already stored" in output.err
    assert again == runs


def test_ablate_leaves_out_and_swaps(command):
    status, output, runs = command(
        "ablate", "Ta001_2", "--algorithm", "iohs", "--parts", "improve.PE", "--swap", "size=2,3", "--factorial"
    )
    assert (status, len(runs), runs[-1]["algorithm"]) == (0, 6, "IOHS with size=3 without PE")
    assert "No verdict" in output.out


def test_study_takes_a_ready_plan_and_says_how_it_read_a_file(command, tmp_path):
    (tmp_path / "shop.csv").write_text("Job,Cut,Sew\nx,1,2\ny,3,4\nz,5,6\n")
    status, output, runs = command("study", "paper-comparison", "--instances", str(tmp_path / "shop.csv"))
    assert (status, [run["algorithm"] for run in runs]) == (0, ["BSIG", "Jaya", "IOHS"])
    assert "3 jobs" in output.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "Ta001", "--algorithms", "hs,iosh"], "did you mean 'iohs'"),
        (["compare", "Ta001", "--algorithms", "hs", "--time", "soon"], "cannot read the time"),
        (["ablate", "Ta001", "--algorithm", "iohs", "--swap", "start"], "gives no value"),
        (["study", "paper"], "paper-ablation"),
    ],
)
def test_bad_input_is_one_message(command, arguments, message):
    status, output, runs = command(*arguments)
    assert (status, runs, output.err.count("\n")) == (2, [], 1)
    assert message in output.err


def test_work_is_a_budget_of_the_commands(tmp_path):
    limits = ["--work", "1e4", "--workers", "0", "--no-report", "--out", str(tmp_path)]
    assert main(["compare", "Ta011_2", "--algorithms", "iohs,bsig", *limits]) == 0
    runs = csv.DictReader((tmp_path / "runs.csv").read_text(encoding="utf-8").splitlines())
    assert {(run["budget"], run["stopped"], run["time_limit"]) for run in runs} == {("10000 priced moves", "work", "")}


def test_the_example_is_short_and_plans_the_ablation():
    source = (Path(__file__).parents[2] / "examples" / "ablation.py").read_text()
    tree, namespace = ast.parse(source), {}
    tree.body = [node for node in tree.body if "results" not in ast.unparse(node)]  # running it takes a minute
    exec(compile(tree, "ablation.py", "exec"), namespace)
    assert len(source.splitlines()) < 20
    assert repr(namespace["study"]) == "<Study: 4 algorithms x 24 instances x 1 runs>"
