"""With an iteration budget, the results do not depend on where or how often the study ran."""

import os
import runpy
import signal
import subprocess
import sys

import pytest

from harmoflow import InputError
from harmoflow.studies import Results

pytestmark = pytest.mark.skipif(os.name != "posix", reason="kills processes with SIGKILL")

# A user's script, with an operator and a problem of its own and no __main__ guard. A file named "kill" or "hold"
# beside it makes one run of the problem kill its worker, or write the worker's id and wait.
SCRIPT = """
import os, pathlib, signal, sys, time
from harmoflow.algorithms import HS, IOHS
from harmoflow.framework import Operator, Problem
from harmoflow.studies import Study

HOME = pathlib.Path(__file__).parent

class Press(Problem):
    def cost(self, sequence, factory):
        return sum((job * 7 + place * 3) % 11 + 1 for place, job in enumerate(sequence))

class Turn(Operator):
    role = "perturb"

    def apply(self, schedule, run):
        if run.problem.label == "press" and (HOME / "kill").exists():
            (HOME / "kill").unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        if run.problem.label == "press" and (HOME / "hold").exists():
            print("holding", flush=True)
            time.sleep(60)
        return [list(jobs)[::-1] if run.rng.random() < 0.5 else jobs for jobs in schedule]

instances = ["Ta001_2", Press(9, 2, label="press"), "Ta011_3"]
study = Study({"iohs": IOHS(), "mine": HS(perturb=Turn())}, instances, iterations=3)
if sys.argv[1:2] == ["--run"]:
    study.run(sys.argv[2], workers=1, report=False, progress=False)
"""
QUIET = {"report": False, "progress": False}


def outcome(results):
    runs = results.runs
    steps = runs["trace"].map(lambda trace: [point[1:] for point in trace])
    return (
        runs[["algorithm", "instance", "seed", "objective", "schedule", "optima"]].assign(steps=steps).to_dict("list")
    )


@pytest.fixture
def study(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    return runpy.run_path(str(tmp_path / "script.py"), run_name="__main__")["study"]


@pytest.fixture
def expected(study, tmp_path):
    results = study.run(tmp_path / "expected", workers=0, **QUIET)
    assert results.failures.empty
    return outcome(results)


def test_two_workers_of_which_one_dies(study, expected, tmp_path):
    (tmp_path / "kill").touch()
    first = study.run(tmp_path / "out", workers=2, **QUIET)
    assert first.failures[["algorithm", "instance"]].to_numpy().tolist() == [["mine", "press"]]
    assert "worker process died" in str(first)
    assert (first.runs["status"] == "done").sum() == 5
    assert outcome(study.run(tmp_path / "out", workers=0, **QUIET)) == expected


def test_one_worker_then_a_second_command_then_sigkill_and_resume(study, expected, tmp_path):
    (tmp_path / "hold").touch()
    command = [sys.executable, tmp_path / "script.py", "--run", tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as first:
        try:
            assert first.stdout.readline() == "holding\n"
            with pytest.raises(InputError, match="another study is running"):
                study.run(tmp_path / "out", workers=0, **QUIET)
        finally:
            first.send_signal(signal.SIGKILL)
        first.communicate(timeout=30)  # the pipe closes only when the orphaned worker has ended too
    (tmp_path / "hold").unlink()
    assert 2 <= len(Results(tmp_path / "out").runs) <= 3
    assert outcome(study.run(tmp_path / "out", workers=0, **QUIET)) == expected


def test_a_dask_cluster_that_loses_a_worker(study, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "kill").touch()
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None, local_directory=tmp_path
    )
    with cluster:
        results = study.run(tmp_path / "out", scheduler=cluster.scheduler_address, **QUIET)
    assert not (tmp_path / "kill").exists()
    assert outcome(results) == expected
