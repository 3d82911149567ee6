"""A schedule as rows, and rows as CSV or as a workbook."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..framework.errors import InputError
from .names import machine_names
from .text import Rows, printable, spreadsheet_text

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

    from ..framework import Problem, Schedule

_SHEET_ROWS = 2**20


def operation_rows(problem: Problem, schedule: Schedule) -> Rows:
    """A row per operation, by factory and position; or a row per job, if the problem gives no timetable."""
    timetable = problem.timetable(schedule)
    if not timetable:
        return job_rows(problem, schedule)
    machines = machine_names(problem, timetable)
    position = {job: at for jobs in schedule for at, job in enumerate(jobs)}
    extra = ["setup"] if any(operation.setup for operation in timetable) else []
    extra += ["leaves"] if any(operation.leaves > operation.end for operation in timetable) else []
    rows: Rows = [["job", "factory", "machine", "start", "end", *extra]]
    for each in sorted(timetable, key=lambda each: (each.factory, position[each.job], each.start, each.machine)):
        times = [each.start, each.end, *(getattr(each, column) for column in extra)]
        rows.append([problem.job_names[each.job], each.factory + 1, machines[each.machine], *map(_tidy, times)])
    return rows


def job_rows(problem: Problem, schedule: Schedule) -> Rows:
    """A row per job: its place and, as far as the problem knows them, its start, end, due date and lateness."""
    starts: dict[int, float] = {}
    ends: dict[int, float] = {}
    for operation in problem.timetable(schedule):
        starts[operation.job] = min(operation.start, starts.get(operation.job, operation.start))
        ends[operation.job] = max(operation.end, ends.get(operation.job, operation.end))
    due, transport = getattr(problem, "due", None), getattr(problem, "transport", None)
    timed = [] if not ends else ["start", "end"] if due is None else ["start", "end", "due", "late by"]
    rows: Rows = [["job", "factory", "position", *timed]]
    for factory, jobs in enumerate(schedule):
        for position, job in enumerate(jobs, 1):
            times = [starts[job], ends[job]] if job in ends else []
            if times and due is not None:
                times += [due[job], max(0, ends[job] + (0 if transport is None else transport[factory]) - due[job])]
            rows.append([problem.job_names[job], factory + 1, position, *map(_tidy, times)])
    return rows


def _tidy(time: float) -> float:
    """`time` as a Python number, without the noise that sums of decimals leave."""
    return int(time) if time == int(time) else float(f"{time:.14g}")


def write_csv(rows: Rows, path: Path) -> None:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([spreadsheet_text(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    # Excel takes a file for UTF-8 only if it has a byte order mark, which other programs would rather not see.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace"))


def check_fits_sheet(problem: Problem) -> None:
    operations = problem.jobs * getattr(problem, "machines", 1)
    if operations >= _SHEET_ROWS:
        raise InputError(f"{operations} operations are more than a worksheet has rows; write a .csv file instead")


def write_workbook(sheets: Mapping[str, Rows], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    def text(sheet: Worksheet, value: str) -> Cell:
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # openpyxl would take "=1+1" for a formula and "#N/A" for an error
        if spreadsheet_text(value) != value:
            cell.quotePrefix = True  # and so would Excel, once the cell is edited
        return cell

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        header = [text(sheet, str(name)) for name in rows[0]]
        for column, cell in enumerate(header):
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DFE9F3")
            longest = max(len(str(row[column])) for row in rows if column < len(row))
            sheet.column_dimensions[get_column_letter(column + 1)].width = min(longest + 5, 90)
        sheet.freeze_panes = "A2"
        sheet.print_title_rows = "1:1"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows)}"
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([text(sheet, value) if isinstance(value, str) else value for value in row])
    book.save(path)
