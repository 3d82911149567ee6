"""Whole figures: a Gantt chart with its title, as one picture or as pages to print."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING

import matplotlib.style
from matplotlib.figure import Figure

from . import wording
from .gantt import Gantt
from .lettering import MUTED, literal, one_font_warning, shortened, width, wrapped
from .lines import Line, chart

if TYPE_CHECKING:
    from ..framework import Problem, Result, Schedule

_A4 = (842.0, 595.0)  # landscape, in points
_MARGIN, _ABOVE, _BELOW = 26.0, 68.0, 48.0
_NOTE_SIZE, _NOTE_ROW, _NOTE_ROWS = 8.0, 11.0, 8
_MOST_PIXELS, _TALLEST = 40e6, 12000.0
# Text stays text, which can be searched and copied; and the same chart gives the same bytes.
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "harmoflow", "pdf.fonttype": 42, "hatch.linewidth": 0.5}


class Sheet:
    """The chart of one schedule, sized to suit its contents or, if `paged`, to fit A4 paper."""

    def __init__(self, problem: Problem, schedule: Schedule, result: Result | None, *, paged: bool = False) -> None:
        self.chart, self.paged = chart(problem, schedule), paged
        machines, lines = self.chart.machines, self.chart.lines
        longest = max(len(line.sequence) for line in lines)
        self.width = _A4[0] if paged else min(max(_A4[0], 16.0 * (longest + len(machines))), 1800.0)
        self.notes = wrapped(" ".join(problem.notes), _NOTE_SIZE, self.width - 2 * _MARGIN)
        if len(self.notes) > _NOTE_ROWS:
            self.notes[_NOTE_ROWS - 1 :] = ["… The HTML page has the rest of these notes."]
        self.above = _ABOVE + _NOTE_ROW * len(self.notes)
        self.left = _MARGIN + 6 + min(110, max(width(name, 8) for name in machines))
        rows = len(machines) * sum(bool(line.sequence) for line in lines)
        row = min(max(420 / rows, 11.0), 22.0, _TALLEST / rows)
        room = self.width - self.left - _MARGIN
        self.gantt = Gantt(self.chart, problem.job_names, room, row, key=problem.jobs <= 2500)
        if paged:
            # All on one page if that leaves the rows legible. Else the tallest factory must fit, and may fill its page.
            heights, free = [self.gantt.height(line) for line in lines], _A4[1] - self.above - _BELOW - 1
            if (together := row + (free - sum(heights)) / rows) >= 11:
                row = together
            elif 2 * max(heights) > free:
                row += (free - max(heights)) / len(machines)
            self.gantt = Gantt(self.chart, problem.job_names, room, min(row, 22.0), key=self.gantt.key)
        self.title = f"{wording.objective_name(problem)} {wording.figure(schedule.objective)}"
        self.subtitle = ": ".join(filter(None, [problem.label, wording.size(problem)]))
        if result is not None and 0 < result.lower_bound < math.inf:
            gap = wording.gap(schedule.objective, result.lower_bound).partition(",")[0]
            self.subtitle += f". Lower bound {wording.figure(result.lower_bound)}, gap {gap}."

    def pages(self) -> list[list[Line]]:
        pages: list[list[Line]] = []
        free = 0.0
        for line in self.chart.lines:
            if (height := self.gantt.height(line)) > free:
                pages.append([])
                free = _A4[1] - self.above - _BELOW
            pages[-1].append(line)
            free -= height
        return pages

    def draw(self, figure: Figure, lines: Sequence[Line], footer: str = "") -> Figure:
        needed = sum(map(self.gantt.height, lines))
        height = _A4[1] if self.paged else needed + self.above + _BELOW
        given = min(needed, height - self.above - _BELOW)
        figure.set_size_inches(self.width / 72, height / 72)
        figure.set_layout_engine("none")
        ax = figure.add_axes(
            (self.left / self.width, 1 - (self.above + given) / height, self.gantt.room / self.width, given / height)
        )
        self.gantt.draw(ax, lines, given / needed)
        if legend := ax.get_legend():
            legend.set_bbox_to_anchor((1 - _MARGIN / self.width, 1 - 22 / height), figure.transFigure)
        subtitle = shortened(self.subtitle, 9, self.width - 2 * _MARGIN)
        figure.text(_MARGIN / self.width, 1 - 36 / height, self.title, weight="bold", **literal(15))
        figure.text(_MARGIN / self.width, 1 - 51 / height, subtitle, **literal(9, MUTED))
        for row, text in enumerate(self.notes):
            figure.text(_MARGIN / self.width, 1 - (64 + _NOTE_ROW * row) / height, text, **literal(_NOTE_SIZE))
        figure.text(1 - _MARGIN / self.width, 18 / height, footer, ha="right", **literal(8, MUTED))
        return figure


def write_chart(result: Result, schedule: Schedule, file: Path | IO[bytes], kind: str, dpi: float = 170) -> None:
    """Write the chart as "png", "svg" or "pdf". Neither pyplot nor the user's style takes part."""
    with matplotlib.style.context(["default", _SETTINGS]), one_font_warning():
        sheet = Sheet(result.problem, schedule, result, paged=kind == "pdf")
        if kind == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            pages = sheet.pages()
            with PdfPages(file, metadata={"CreationDate": None}) as document:
                for number, lines in enumerate(pages, 1):
                    document.savefig(sheet.draw(Figure(), lines, f"Page {number} of {len(pages)}"))
            return
        figure = sheet.draw(Figure(), sheet.chart.lines)
        wide, high = figure.get_size_inches()
        dpi = min(dpi, math.sqrt(_MOST_PIXELS / (wide * high)), 60000 / high)
        if kind == "svg":
            figure.savefig(file, format=kind, metadata={"Date": None})
        else:
            figure.savefig(file, format=kind, dpi=dpi)
