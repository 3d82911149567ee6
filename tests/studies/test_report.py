import base64
import csv
import math
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

from harmoflow.studies.export import write_runs
from harmoflow.studies.report.figures import convergence
from harmoflow.studies.report.tables import Table
from harmoflow.studies.report.text import latex, markdown
from harmoflow.studies.store import Store

HOSTILE = "<b>=1+1_%"
OTHERS = ["=cmd()", "_$x^$ [/red]|"]


@pytest.fixture
def hostile(fabricate):
    base = np.arange(100.0, 190, 10)
    objectives = {HOSTILE: base, OTHERS[0]: base + 5, OTHERS[1]: np.r_[base[:-1] + 9, math.nan]}
    settings = {OTHERS[0]: {"improve": "without IOA"}, OTHERS[1]: {"start": "without DNEH"}}
    return fabricate(objectives, [(20 + 30 * (index % 2), 2, 5) for index in range(9)], settings)


def test_labels_stay_text_in_the_terminal_and_the_csv(hostile):
    assert all(label in str(hostile) for label in [HOSTILE, *OTHERS])
    with Store(hostile.folder) as store:
        write_runs(store)
    with (hostile.folder / "runs.csv").open(encoding="utf-8") as file:
        assert {row["algorithm"] for row in csv.DictReader(file)} == {HOSTILE, "'=cmd()", OTHERS[1]}


def test_labels_stay_text_in_latex_and_markdown():
    table = Table("T", ["Label", "n"], [[HOSTILE, "1"], ["[a|b] \\x&", "2"]])
    assert r"\textless{}b\textgreater{}=1+1\_\% & 1 \\" in latex([table])
    assert r"{[}a\textbar{}b] \textbackslash{}x\& & 2 \\" in latex([table])
    assert "| \\<b\\>=1+1\\_% | 1 |\n| \\[a\\|b\\] \\\\x\\& | 2 |" in markdown("T", [], [table])


def test_the_report_in_a_browser(hostile):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api")
    path = hostile.write_report()
    assert r"\textless{}b\textgreater{}=1+1\_\%" in (hostile.folder / "tables.tex").read_text(encoding="utf-8")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, args=quiet).new_page()
        requests, messages = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: messages.append(message.text))
        page.goto(path.as_uri())
        assert page.locator("section").first.inner_text().startswith(f"{HOSTILE} is best.")
        assert page.locator("h2").first.inner_text() == "What each part contributes"
        assert page.locator("#table-summary td:first-child").all_inner_texts() == [HOSTILE, *OTHERS]
        assert "RuntimeError: <i>broke</i>" in page.locator("#failures").inner_text()
        assert page.locator("b, i, script").count() == 0
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        source = page.locator("#figure-convergence img").get_attribute("src")
    assert len(widths) == len(list((hostile.folder / "figures").glob("*.svg"))) == 6
    assert all(widths)
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert not messages
    drawn = {text.strip() for text in ElementTree.fromstring(base64.b64decode(source.split(",")[1])).itertext()}
    assert {HOSTILE, *OTHERS} <= drawn


def test_pdf_figures_replace_those_of_an_earlier_report(fabricate):
    results = fabricate({"only": [100]})
    figures = results.folder / "figures"
    figures.mkdir()
    (figures / "contributions.svg").touch()
    (figures / "mine.svg").touch()
    assert "only one algorithm" in results.write_report(figures="pdf").read_text(encoding="utf-8")
    assert {path.name for path in figures.iterdir()} == {"summary.pdf", "convergence.pdf", "operators.pdf", "mine.svg"}
    assert (figures / "summary.pdf").read_bytes().startswith(b"%PDF")


def test_a_study_whose_runs_all_failed_still_has_a_report(fabricate):
    page = fabricate({"a": [math.nan], "b": [math.nan]}).write_report().read_text(encoding="utf-8")
    assert "no run has finished" in page
    assert "&lt;i&gt;broke" in page


def test_runs_that_shared_their_core_are_pointed_out(fabricate):
    assert "only 50% of a core" in str(fabricate({"a": [100]}))


def test_a_convergence_curve_starts_with_the_first_schedule_and_ends_at_the_arpd(fabricate):
    curve = convergence(fabricate({"a": [100, 200], "b": [110, 200]})._contents.comparison, "b")
    assert curve.index[0] == pytest.approx(0.1, rel=0.06)
    assert [curve.iloc[0], curve.iloc[-1]] == pytest.approx([12.5, 5])
