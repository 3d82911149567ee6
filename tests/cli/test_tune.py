import json

import pytest

from harmoflow.cli import main

pytest.importorskip("optuna")


@pytest.fixture
def command(tmp_path, capsys):
    def run(*arguments):
        common = ["tune", "Ta00[1-4]_2", "--algorithm", "hs", "--iterations", "2", "--trials", "4", "--no-report"]
        return main([*common, *arguments, "--out", str(tmp_path)]), capsys.readouterr()

    return run


def test_it_tunes_in_a_worker_and_prints_a_wiring_that_solve_takes(command, tmp_path):
    vary = ["size=2..4:log", "perturb.rate=0..1", "improve=IOA(RZ(), PE()),Polish()", "perturb.greedy"]
    status, output = command("--held-out", "Ta01[1-6]_2", "--workers", "1", *(f"--vary={text}" for text in vary))
    assert status == 0 and "the winner is significantly better than HS" in output.out
    assert json.loads((tmp_path / "tuning.json").read_text())["terms"]["space"] == [
        "size=2..4:log",
        "improve=IOA(),Polish()",
        "perturb.rate=0.0..1.0",
        "perturb.greedy=False,True",
    ]
    wiring = output.out.split("The winner:\n")[1].splitlines()[0]
    assert main(["solve", "Ta001_2", "--algorithm", wiring, "--iterations", "1"]) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "size=2.."], "write it like size=2..40"),
        (["--vary", "size=2", "--vary", "size=3"], "names size twice"),
        (["--vary", "sise"], "did you mean 'size'"),
        (["--minutes", "-1"], "minutes must be at least 0"),
    ],
)
def test_bad_input_is_one_message(command, tmp_path, arguments, message):
    status, output = command(*arguments)
    assert (status, output.err.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert message in output.err
