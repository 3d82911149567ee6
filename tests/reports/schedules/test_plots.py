import matplotlib
import pytest
from matplotlib.figure import Figure

from harmoflow import InputError
from harmoflow.problems import DPFSP
from harmoflow.reports import plot_convergence, plot_gantt
from harmoflow.reports.figures import Sheet


def axis():
    return Figure(figsize=(10, 5)).subplots()


def test_gantt_draws_each_operation_at_its_time_on_the_given_axis():
    ax = axis()
    assert plot_gantt(DPFSP([[1, 5], [2, 1]], 2), [[0, 1], []], ax=ax) is ax
    bars = next(collection for collection in ax.collections if collection.get_zorder() == 2)
    assert {tuple(path.get_extents().intervalx) for path in bars.get_paths()} == {(0, 1), (1, 6), (1, 3), (6, 7)}
    assert "no jobs" in [text.get_text() for text in ax.texts]


def test_gantt_makes_its_own_figure_in_which_names_are_no_mathematics(awkward):
    matplotlib.use("agg")
    from matplotlib import pyplot

    ax = plot_gantt(awkward)
    ax.figure.canvas.draw()
    pyplot.close(ax.figure)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["$m^$", "<b>", "+Saw"] * 2


def test_setups_and_blocked_time_show(held_up):
    ax = plot_gantt(held_up, ax=axis())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Critical path", "Setup", "Blocked"]
    hatched = [each.get_paths()[0].get_extents().intervalx for each in ax.collections if each.get_hatch()]
    assert [tuple(span) for span in hatched] == [(0, 1), (5, 8)]


def test_a_problem_alone_is_refused():
    with pytest.raises(InputError, match="a problem and a schedule"):
        plot_gantt(DPFSP([[1]]))


def test_a_large_schedule_prints_a_factory_a_page_with_each_job_named(large):
    sheet = Sheet(large.problem, large.schedule, large, paged=True)
    pages = sheet.pages()
    assert [len(page) for page in pages] == [1] * 10
    ax = sheet.draw(Figure(), pages[0]).axes[0]
    named = {text.get_text() for text in ax.texts if text.get_fontsize() >= 7}
    assert {str(job + 1) for job in large.schedule[0]} <= named
    assert len(ax.get_yticklabels()) == 20


def test_convergence_ends_at_the_result(awkward):
    (line,) = plot_convergence(awkward, ax=axis()).lines
    assert line.get_ydata()[-1] == awkward.objective
    assert list(line.get_xdata()) == sorted(line.get_xdata())


def test_a_notebook_shows_figures_chart_and_alternatives_as_text(awkward):
    html = awkward._repr_html_()
    assert all(part in html for part in ["Lower bound", "data:image/png;base64,", "3 alternatives", "&lt;i&gt;"])
    assert "<script" not in html
