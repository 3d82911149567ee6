"""Writing an instance in each format that is read."""

import csv
import io
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..framework.errors import InputError, unknown
from .atomic import written
from .instance import DATA, TITLES, Instance, tidy
from .instance_json import to_json
from .names import machine_names, variant_name
from .options import Options
from .reading import read_instance
from .text import Cell, Rows, printable, spreadsheet_text

if TYPE_CHECKING:
    from ..framework import Problem

_HEADINGS = {"release": "Release", "due": "Due", "weights": "Weight"}


def write_instance(problem: "Problem", path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a problem's data so that `read` gives it back. Data that the format cannot hold is refused.

    `format` is json, csv, tsv, xlsx, operations, matrix, taillard, or-library, vrf or naderi-ruiz. By default it is
    the extension. Only JSON also keeps the variant and the objective.
    """
    if (times := getattr(problem, "times", None)) is None:
        raise InputError(f"cannot write {path}: a {type(problem).__name__} has no processing times")
    if hasattr(problem, "book"):
        raise InputError(f"cannot write {path}: no format of an instance holds a calendar; keep the order book")
    found = {key: getattr(problem, key) for key in DATA if getattr(problem, key, None) is not None}
    instance = Instance("", tidy(times), problem.factories, label=problem.label)
    instance.data = {key: np.asarray(value) if key == "allowed" else tidy(value) for key, value in found.items()}
    instance.job_names, instance.machine_names = list(problem.job_names), machine_names(problem, ()) or None
    instance.problem, instance.objective = variant_name(problem), problem.aim
    write(instance, path, format)


def write(instance: Instance, path: str | os.PathLike[str], format: str | None = None) -> None:
    name = (format or Path(path).suffix[1:]).lower()
    if name not in WRITERS:
        raise unknown("instance format", name, WRITERS)
    writer = WRITERS[name]
    extras = [*instance.data, *["factories"] * ((instance.factories or 1) > 1)]
    lost = [TITLES.get(key, "a factory count") for key in extras if key not in writer.holds]
    if instance.times.ndim == 3 and name != "json":
        lost.append("times that differ by factory")
    if lost:
        raise InputError(f"cannot write {path}: the format {name} cannot hold {', '.join(lost)}; use json")
    content = writer.render(instance)
    with written(path) as draft:
        draft.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8", "backslashreplace"))
        if name != "json" and not _reads_back(draft, instance):
            cause = f"in the format {name}, a job or machine would be taken for something else, such as a total"
            raise InputError(f"cannot write {path}: {cause}; use json")


def _reads_back(path: Path, instance: Instance) -> bool:
    try:
        again = read_instance(path, Options())
    except InputError:
        return False
    same = again.times.shape == instance.times.shape and again.data.keys() == instance.data.keys()
    return same and np.allclose(again.times, instance.times, rtol=1e-12, atol=0)


def _number(value: Cell) -> str:
    text = np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)
    return text + "0" if len(text.partition(".")[2]) == 3 else text  # 1.125 might be read as thousands


def _lines(rows: Iterable[Iterable[Cell]]) -> str:
    return "".join(" ".join(map(_number, row)) + "\n" for row in rows)


def _matrix(instance: Instance) -> str:
    count = [[factories]] if (factories := instance.factories or 1) > 1 else []
    if instance.jobs == instance.machines or instance.machines <= 2:  # headings settle what the shape cannot
        header = ["Job", *(f"M{machine + 1}" for machine in range(instance.machines))]
        rows = [[job, *times] for job, times in enumerate(instance.times.tolist(), 1)]
        return "".join(f"Factories {row[0]}\n" for row in count) + _lines([header, *rows])
    return _lines([[instance.jobs, instance.machines], *count, *instance.times.tolist()])


def _taillard(instance: Instance) -> str:
    size = f"number of jobs, number of machines :\n{instance.jobs} {instance.machines}\nprocessing times :\n"
    return size + _lines(instance.times.T.tolist())


def _pairs(instance: Instance, count: Iterable[list[int]] = ()) -> str:
    pairs = ([number for pair in enumerate(times) for number in pair] for times in instance.times.tolist())
    text = _lines([[instance.jobs, instance.machines], *count, *pairs])
    data = {key: array.tolist() for key, array in instance.data.items()}
    if min(data.get("due", [0])) < 0:
        raise InputError("the research layouts have no due dates below 0; write a table or JSON, or pass --ignore due")
    if data.keys() & {"release", "weights"}:
        none = [-1] * instance.jobs
        text += "Reldue\n" + _lines(
            zip(*(data.get(key, none) for key in ("release", "due", "", "weights")), strict=True)
        )
    elif "due" in data:
        text += "Duedate\n" + _lines([due] for due in data["due"])
    if "setups" in data:
        text += "SSD\n" + "".join(f"M{machine}\n" + _lines(table) for machine, table in enumerate(data["setups"]))
    return text


def _pairs_with_factories(instance: Instance) -> str:
    return _pairs(instance, [[instance.factories or 1]])


def _or_library(instance: Instance) -> str:
    rule, name = "+" * 29, "_".join(printable(instance.label or "unnamed").split())
    return f"{rule}\n\ninstance {name}\n\n{rule}\nWritten by harmoflow\n{_pairs(instance)}{rule}\n"


def _table(instance: Instance, operations: bool = False) -> Rows:
    jobs, machines = instance.job_labels, instance.machine_labels
    extras = {_HEADINGS[key]: instance.data[key].tolist() for key in _HEADINGS if key in instance.data}
    rows: Rows = [["Factories", count]] if (count := instance.factories or 1) > 1 else []
    rows.append(["Job", *(["Step", "Machine", "Time"] if operations else machines), *extras])
    for job, times in enumerate(instance.times.tolist()):
        steps = [[k + 1, machines[k], time] for k, time in enumerate(times)] if operations else [times]
        rows += [[jobs[job], *cells, *(values[job] for values in extras.values())] for cells in steps]
    return rows


def _delimited(rows: Rows, separator: str) -> str:
    text = io.StringIO()
    cells = ([spreadsheet_text(cell) if isinstance(cell, str) else _number(cell) for cell in row] for row in rows)
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(cells)
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()  # Excel needs the mark to see UTF-8


def _workbook(instance: Instance) -> bytes:
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for number, row in enumerate(_table(instance), 1):
        for position, value in enumerate(row, 1):
            cell = sheet.cell(number, position, printable(value) if isinstance(value, str) else value)
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula
    book.save(content)
    return content.getvalue()


class Writer(NamedTuple):
    render: Callable[[Instance], str | bytes]
    holds: tuple[str, ...] = ()


_TABLE = ("factories", *_HEADINGS)
WRITERS = {
    "json": Writer(to_json, ("factories", *DATA)),
    "csv": Writer(lambda instance: _delimited(_table(instance), ","), _TABLE),
    "tsv": Writer(lambda instance: _delimited(_table(instance), "\t"), _TABLE),
    "xlsx": Writer(_workbook, _TABLE),
    "operations": Writer(lambda instance: _delimited(_table(instance, operations=True), ","), _TABLE),
    "matrix": Writer(_matrix, ("factories",)),
    "taillard": Writer(_taillard),
    "or-library": Writer(_or_library),
    "vrf": Writer(_pairs, (*_HEADINGS, "setups")),
    "naderi-ruiz": Writer(_pairs_with_factories, (*_TABLE, "setups")),
}
