"""What a reader set aside or guessed reaches each output, as text."""

import json
from xml.etree import ElementTree

import openpyxl
import pytest

from harmoflow import read, solve
from harmoflow.cli.summary import summary
from harmoflow.reports import save
from harmoflow.reports.figures import Sheet

NOTE = 'Set aside "<b>$Qty^$" (times are not multiplied by it).'
ESCAPED = "Set aside &#34;&lt;b&gt;$Qty^$&#34; (times are not multiplied by it)."


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("notes") / "orders.csv"
    path.write_text("Job,Cut,Paint,<b>$Qty^$\nA,5,6,10\nB,7,8,20\n")
    return solve(read(path, times="per-order"), "dneh", iterations=1)


def test_notes_are_no_data(result):
    plain = type(result.problem)([[5, 6], [7, 8]])
    assert (result.problem.notes, plain.notes) == ((NOTE,), ())
    assert result.problem.fingerprint() == plain.fingerprint()


def test_the_summary_and_the_notebook(result):
    assert f"Notes        {NOTE}\n" in summary(result, [result.schedule], None, None)
    assert ESCAPED in result._repr_html_()


def test_the_files(result, tmp_path):
    for extension in ("json", "html", "xlsx", "svg"):
        save(result, tmp_path / f"plan.{extension}")
    assert json.loads((tmp_path / "plan.json").read_text())["notes"] == [NOTE]
    assert f"<li>{ESCAPED}</li>" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert ("Note", NOTE) in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values
    assert NOTE in ElementTree.parse(tmp_path / "plan.svg").getroot().itertext()


def test_long_notes_leave_room_for_the_chart(result):
    problem = type(result.problem)([[5, 6], [7, 8]])
    problem.notes = (NOTE,) * 100
    sheet = Sheet(problem, result.schedule, None, paged=True)
    assert (len(sheet.notes), sheet.notes[-1]) == (8, "… The HTML page has the rest of these notes.")
