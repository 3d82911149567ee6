import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"

USE = """
from harmoflow.cli import main
from harmoflow.studies import Study

assert [main(command) for command in (["list"], ["check", "learning"], ["check", "Reverse", "Ta001_2"])] == [0, 0, 0]
study = Study(["reversing", "dneh"], ["Ta001_2"], runs=2, iterations=3, reading={"problem": "learning"})
study.run("study", workers=2, report=False, progress=False)
"""


def test_the_installed_example_works_by_name_in_commands_and_in_workers(tmp_path):
    pytest.importorskip("pip")
    source, target = shutil.copytree(EXAMPLES / "plugin", tmp_path / "source"), tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", *offline, "--target", target, source], check=True)
    path = os.pathsep.join(filter(None, [str(target), os.environ.get("PYTHONPATH")]))
    used = subprocess.run(
        [sys.executable, "-c", USE], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )
    assert used.returncode == 0, used.stderr
    assert {"learning", "Reverse", "reversing"} <= {
        line.split()[0] for line in used.stdout.split("\n") if line[:2] == "  "
    }

    with open(tmp_path / "study" / "runs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    searched, built = (
        [float(row["objective"]) for row in rows if row["algorithm"] == a] for a in ("reversing", "dneh")
    )
    assert len(searched) == len(built) == 2
    assert max(searched) < min(built) < 746  # the optimum of Ta001_2 without learning


def test_a_level_1_variant_takes_at_most_20_lines():
    assert len((EXAMPLES / "variant_level1.py").read_text().splitlines()) <= 20
