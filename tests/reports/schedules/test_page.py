"""The page, in a real browser."""

import shutil

import pytest

from harmoflow import read, solve
from harmoflow.planning import read_orders
from harmoflow.reports import save
from harmoflow.reports.renumbering import renumbered

FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, which must raise no error, open no dialog and fetch nothing."""
    page, path, faults = browser.new_page(viewport={"width": 1300, "height": 900}), tmp_path / "plan.html", []
    for event in ("pageerror", "dialog", "console"):
        page.on(event, lambda fault: faults.append(fault))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def opened(result):
        save(result, path)
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert faults == []


def shown(page):
    return [section.locator(".sequence bdi").all_text_contents() for section in page.locator("section").all()]


def named(result, schedule):
    return [[result.problem.job_names[job] for job in jobs] for jobs in schedule]


def test_it_shows_the_schedule_with_names_as_text(show, awkward):
    page = show(awkward)
    assert shown(page) == named(awkward, awkward.schedule)
    assert page.inner_text("h1") == "Schedule for <i>$l^$"
    assert page.locator(".bar").count() == 24
    assert page.locator("img, i").count() == 0
    assert f"{awkward.gap:.2%}" in page.inner_text("#quality")


def test_the_switch_shows_another_alternative_and_how_it_differs(show, awkward):
    page, other = show(awkward), awkward.alternatives[2]
    page.get_by_role("radio", name="3").check()
    assert sorted(shown(page)) == sorted(named(awkward, other))
    assert page.inner_text("#changes").startswith("Alternative 3 of 3. Against the first")
    difference = awkward.problem.difference(awkward.schedule, renumbered(awkward.problem, other, awkward.schedule))
    assert (page.locator(".moved").count(), page.locator(".reordered").count()) == tuple(map(len, difference))


def test_hovering_gives_details_and_the_controls_work(show, held_up):
    page = show(held_up)
    page.locator("section .blocked").hover()
    assert page.locator("#tooltip div").all_text_contents()[:3] == [
        "B",
        "M1: 3 to 5 (takes 2)",
        "Blocked for 3, until 8",
    ]
    page.locator("section .setup").hover()
    assert "Setup 1\nOn the critical path" in page.inner_text("#tooltip")
    assert page.locator("section .critical:visible").count() == 3
    page.get_by_label("Critical path").uncheck()
    assert page.locator("section .critical:visible").count() == 0
    assert page.locator("#tooltip").is_hidden()
    page.get_by_label("Job lists").check()
    assert page.locator("tbody tr:visible").count() == 2
    before = page.locator(".bar").first.bounding_box()["width"]
    page.get_by_label("Zoom").fill("1")
    assert page.locator(".bar").first.bounding_box()["width"] == pytest.approx(2 * before, rel=0.02)


def test_without_a_timetable_each_job_is_one_box(show, unclocked):
    page = show(unclocked)
    assert page.locator(".bar").count() == 5
    assert page.locator("#critical-switch").is_hidden()


def test_600_jobs_fit_the_window_and_each_has_a_label(show, large):
    page = show(large)
    assert page.evaluate("document.querySelectorAll('.bar').length") == 12000
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("document.querySelectorAll('.sequence li').length") == 600
    assert page.evaluate("document.querySelectorAll('g:has(text)').length") >= 570


def test_a_calendar_shows_closed_hours_late_orders_and_dispatch_lists(show, tmp_path):
    rows = "A,<img src=x>,600,500,2026-12-07\nB,Acme,30,0,2026-12-11\n"
    (tmp_path / "orders.csv").write_text(f"Order,Customer,Cut (min),Weld (min),Due\n{rows}")
    calendar = {
        "from_": "2026-12-07 06:00",
        "shifts": "06:00-22:00",
        "downtime": "Weld, 2026-12-07 06:00, 2026-12-07 08:00",
    }
    page = show(solve(read_orders(tmp_path / "orders.csv", then="none", **calendar), iterations=1, start=[[0, 1]]))
    assert [page.locator(f"section .{kind}").count() for kind in ("bar", "late", "closed", "down")] == [3, 2, 2, 1]
    first = ["1", "A", "<img src=x>", "Mon 2026-12-07 06:00", "Tue 2026-12-08 08:20", "Mon 2026-12-07", "2 h 20 min"]
    assert page.locator("#dispatch tbody tr").first.locator("td").all_text_contents() == first
    page.locator(".bar").first.hover()
    assert "Cut: Mon 7 Dec 06:00 to Mon 7 Dec 16:00" in page.inner_text("#tooltip")


def test_a_click_on_the_front_shows_that_schedule(show):
    result = solve(read("Ta001_2", objective="makespan,flowtime"), iterations=20, seed=1)
    page = show(result)
    assert page.locator("#front circle").count() == len(result.front)
    page.locator("#front circle").last.click()
    assert page.locator("#quality b").all_text_contents() == list(map(str, result.front[-1].objectives))


def test_the_assembly_has_a_line_of_its_own(show):
    result = solve(read("G6_2_2_1", problem="assembly"), iterations=1, seed=1)
    assert sorted(shown(show(result))[-1]) == ["Product 1", "Product 2"]


def test_the_bars_of_a_batch_do_not_hide_each_other(show):
    page = show(solve(read("G6_1_2_1", problem="batching", capacities=100), iterations=1, seed=1))
    assert len({(bar.get_attribute("x"), bar.get_attribute("y")) for bar in page.locator(".bar").all()}) == 12
