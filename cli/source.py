"""The options that each command which reads an instance shares, and the reading itself."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..framework import Problem

Reading = dict[str, object]  # the keywords of `read` that were given

_PROBLEM, _FILE, _COLUMNS = "The problem", "Reading the file", "Naming columns, by heading or by number from 1"

# keyword of `read`: type, placeholder, panel, help
_OPTIONS: dict[str, tuple[type, str | None, str, str]] = {
    "factories": (int, "F", _PROBLEM, "Number of parallel lines. Default: the source's own, or else 1."),
    "problem": (str, "NAME", _PROBLEM, "dpfsp (default), no-wait, blocking, no-idle, setups, or a plug-in's."),
    "objective": (str, "NAME", _PROBLEM, "makespan (default), flowtime, tardiness, late-jobs or max-tardiness."),
    "jobs_in": (str, "rows|columns", _FILE, "Which way the jobs run in a table or matrix."),
    "pick": (str, "NAME|NUMBER", _FILE, "Which instance of a file that holds several."),
    "sheet": (str, "NAME|NUMBER", _FILE, "Which sheet of a workbook."),
    "encoding": (str, "NAME", _FILE, "Encoding of a text file, such as cp1250."),
    "header": (bool, None, _FILE, "Whether the first row holds headings."),
    "decimal": (str, "point|comma", _FILE, "The decimal mark, which settles 1,250."),
    "empty": (str, "zero", _FILE, "An empty cell or missing operation is a time of 0, which still waits its turn."),
    "unit": (str, "UNIT", _FILE, "seconds, minutes or hours: of plain numbers beside durations such as 1:30."),
    "times": (str, "per-piece|per-order", _FILE, "Whether to multiply the times by the quantity."),
    "machines": (list[str], "A,B,...", _COLUMNS, "The machines, in the order of the route."),
    "ignore": (list[str], "A,B,...", _COLUMNS, "Columns to set aside, or data such as setups."),
    "job_column": (str, "COLUMN", _COLUMNS, "Job names."),
    "due_column": (str, "COLUMN", _COLUMNS, "Due dates."),
    "release_column": (str, "COLUMN", _COLUMNS, "Release dates."),
    "weight_column": (str, "COLUMN", _COLUMNS, "Weights of late jobs."),
    "quantity_column": (str, "COLUMN", _COLUMNS, "Each order's number of pieces."),
    "machine_column": (str, "COLUMN", _COLUMNS, "The machine, with one row per operation."),
    "time_column": (str, "COLUMN", _COLUMNS, "The time, with one row per operation."),
}


def with_source_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's argument `reading` by the reading options. It receives those given, as keywords of `read`."""

    @functools.wraps(command)
    def wrapper(*arguments: object, **keywords: object) -> None:
        given = {name: keywords.pop(name, None) for name in _OPTIONS}
        reading = {name: value for name, value in given.items() if value is not None and value != []}
        command(*arguments, reading=reading, **keywords)

    signature = inspect.signature(command, eval_str=True)
    parameters = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    for name, (kind, placeholder, panel, text) in _OPTIONS.items():
        option = typer.Option(metavar=placeholder, help=text, rich_help_panel=panel, show_default=False)
        annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters if p.annotation is not p.empty}
    return wrapper


def load(source: str, reading: Reading) -> "Problem":
    """Read a problem, and say on standard error how it was read."""
    from ..formats.options import Options
    from ..formats.reading import read_instance

    instance = read_instance(source, Options.of(reading))
    problem = instance.build()
    print(instance.describe(), file=sys.stderr)
    return problem
