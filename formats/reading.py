"""The front door: recognise a source by its content and hand it to its reader."""

import logging
import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..framework.errors import InputError, unknown
from . import limits
from .columns import having, listed
from .decoding import decode
from .delimited import text_grid
from .details import add_details
from .exports import read_export, sheet_topic
from .foreign import refuse_foreign
from .instance import DATA, TITLES, Instance, instance_of
from .instance_json import from_json
from .options import COLUMN_OPTIONS, Options, choose, quoted
from .refusals import other_format
from .research import read_research
from .sheets import read_sheets, read_table
from .shops import settle
from .text import printable
from .workbooks.book import is_workbook, workbook_grids
from .workbooks.frames import frame_grid

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd

    from ..framework import Problem
    from .options import Column, Numbers

    Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_JSON = re.compile(r"""(?:\s|(?://|#).*\n|/\*(?s:.*?)\*/)*+(\{|\[\s*[\[{"])""")  # also after comments, for the message
_BENCHMARK = re.compile(r"ta\d+(_\d+)?|p\d+(_\d+){3}", re.IGNORECASE)
_GENERATED = re.compile(r"g\d{1,18}(_\d{1,18}){3}", re.IGNORECASE)


def read(
    source: "Source",
    *,
    factories: int | None = None,
    problem: str | None = None,
    objective: str | None = None,
    jobs_in: str | None = None,
    pick: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    empty: str | None = None,
    unit: str | None = None,
    machines: "Sequence[Column] | None" = None,
    ignore: "Sequence[Column] | None" = None,
    job_column: "Column | None" = None,
    due_column: "Column | None" = None,
    release_column: "Column | None" = None,
    weight_column: "Column | None" = None,
    machine_column: "Column | None" = None,
    time_column: "Column | None" = None,
    quantity_column: "Column | None" = None,
    times: str | None = None,
    urgent: str | None = None,
    then: str | None = None,
    parallel: "Numbers | None" = None,
    capacities: "Numbers | None" = None,
    speeds: "Numbers | None" = None,
    power: "Numbers | None" = None,
    idle_power: "Numbers | None" = None,
) -> "Problem":
    """The problem in a file, a pandas DataFrame or a named benchmark such as "Ta031_3".

    A source that is ambiguous raises `InputError` with the option that settles it. Each keyword is the command line's
    option of that name. How the source was read is logged at level INFO on the logger "harmoflow", and what was set
    aside or guessed is in the problem's `notes`.

    factories: the number of parallel lines. It overrides the source's own; if neither gives one, it is 1.
    problem, objective: a registered problem and one of its objectives.
    jobs_in: "rows" or "columns".
    pick, sheet: which instance of a file, or sheet of a workbook, by name or by number from 1.
    encoding: of a text file without a byte-order mark.
    header: whether a table's first row holds headings.
    decimal: "point" or "comma".
    empty: "zero" reads an empty cell or a missing operation as a time of 0. The job still waits its turn there.
    unit: "seconds", "minutes" or "hours", for plain numbers that stand beside durations such as 1:30.
    machines: the columns of the machines, in the order of the route. A column is a heading, or a number from 1.
    ignore: columns to set aside, or kinds of data such as "setups" and "release".
    job_column, due_column, release_column, weight_column: the columns of these.
    machine_column, time_column: the columns of these in a table with one row per operation.
    quantity_column: the column of each order's number of pieces.
    times: "per-piece" multiplies the times by the quantity, and "per-order" does not. By default the headings decide.
    urgent: whether the "lowest" number of a priority is the most urgent, as by default, or the "highest".
    then: an objective that breaks ties.
    parallel, capacities, idle_power: a number for each machine or one for all, for a hybrid, batching or speeds.
    speeds, power: the factors of speed to choose from, and the power at each.
    """
    keywords = {name: value for name, value in locals().items() if name != "source"}
    instance = read_instance(source, Options(**keywords))
    built = instance.build()
    logging.getLogger("harmoflow").info("%s", instance.describe())
    return built


def read_instance(source: "Source", options: Options) -> Instance:
    """The data of a source with the options applied, before it becomes a problem."""
    if not isinstance(source, str | os.PathLike):
        instance = _frame(source, options)
    elif _BENCHMARK.fullmatch(str(source)) and not os.path.isfile(source):
        instance = _benchmark(str(source), options)
    elif _GENERATED.fullmatch(str(source)) and not os.path.isfile(source):
        instance = _generated(str(source), options)
    else:
        instance = _file(Path(os.path.expanduser(source)), options)
    instance.problem = options.problem or instance.problem
    settle(instance, options)
    for key in [key for key in instance.data if key in listed(options.ignore)]:
        del instance.data[key]
        instance.set_aside.append(TITLES[key])
    if options.factories not in (None, instance.factories):
        if instance.factory_names or instance.times.ndim == 3 or instance.data.keys() & {"transport", "allowed"}:
            options.refuse(["factories"], instance.source, f"it has data for each of {instance.factories} factories")
        if instance.factories is not None:
            instance.notes.append(f"--factories overrides its own count of {instance.factories}")
        instance.factories = options.factories
    limits.check_size(instance.source, instance.jobs, instance.machines, instance.factories or 1)
    instance.objective = options.objective or instance.objective
    instance.dated |= options.dated
    has_due = "due" in instance.data or bool(instance.orders and having(instance.orders, "due_at"))
    if instance.dated and has_due:
        instance.objective = instance.objective or "tardiness"
    if options.then not in (None, "none", instance.objective or "makespan"):
        instance.then = options.then
    add_details(instance, options)
    if instance.counts_due and not has_due:
        mend = 'add a column "Due", or name one with --due-column'
        raise InputError(f"{instance.source} has no due dates, which the objective {instance.goal} needs; {mend}")
    return instance


def _benchmark(name: str, options: Options) -> Instance:
    from ..problems.benchmarks import benchmark

    times, factories = benchmark(name)
    options.refuse([*COLUMN_OPTIONS, "ignore", "sheet"], name, "it is a benchmark and not a table")
    label, count = name.upper(), options.factories or factories or 1
    if label.startswith("TA"):
        label = f"Ta{int(name[2:].partition('_')[0]):03}" + (f"_{count}" if count > 1 else "")
    elif count != factories:
        label += f" in {count} factories"
    return Instance("benchmark", times, factories or count, label=label, source=name)


def _generated(name: str, options: Options) -> Instance:
    from ..framework.registry import lookup

    jobs, factories, machines, seed = map(int, name[1:].split("_"))
    limits.check_size(name, jobs, machines, factories)
    options.refuse([*COLUMN_OPTIONS, "sheet"], name, "it is generated and not a table")
    aim = f"{options.objective or 'makespan'} then {options.then}" if options.then else options.objective
    variant = options.problem or ("speeds" if "energy" in str(aim) else "dpfsp")
    if (generate := getattr(lookup("problem", variant), "generate", None)) is None:
        raise InputError(f"{name}: the problem {variant!r} has no `generate`; give a file")
    keywords = {"objective": aim.removesuffix(" then none")} if aim else {}
    instance = instance_of(generate(jobs, machines, factories, seed=seed, **keywords))
    return replace(instance, format="generated", label=name.upper(), source=name, objective=None)


def _frame(frame: "pd.DataFrame", options: Options) -> Instance:
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(frame, pandas.DataFrame):
        mend = "give a path, a benchmark name or a DataFrame, or pass times[job][machine] to DPFSP"
        raise InputError(f"cannot read a {type(frame).__name__}; {mend}")
    options.refuse(["pick", "sheet"], "the DataFrame", "it is one table")
    return read_table(frame_grid(frame, options), options)


def _file(path: Path, options: Options) -> Instance:
    source = printable(str(path))
    raw = _contents(path, source)
    if is_workbook(raw):
        options.refuse(["pick"], source, "a workbook has sheets, for --sheet")
        instance = _workbook(raw, source, options)
    elif raw.startswith(b"%PDF-"):
        raise other_format(source, "a PDF document")
    else:
        options.refuse(["sheet"], source, "it is not a workbook")
        notes: list[str] = []
        instance = _text(decode(raw, source, options.encoding, notes), source, options)
        instance.source = source
        instance.notes += notes
    if instance.format != "JSON" or not instance.label:
        instance.label = f"{path.stem}:{instance.label}" if instance.label else path.stem
    return instance


def _workbook(raw: bytes, source: str, options: Options) -> Instance:
    chosen, others = workbook_grids(raw, source, options)
    if len(chosen) > 1 and any(map(sheet_topic, chosen)):
        instance = read_export(chosen, options)
        instance.source = source
        instance.set_aside += [f"the sheet {quoted(title)}" for title in others]
        return instance
    return read_sheets(chosen, others, source, options)


def _text(text: str, source: str, options: Options) -> Instance:
    if text.lstrip().startswith("```"):  # pasted from a chat or a page in Markdown
        text = re.sub(r"(?m)^```.*", "", text)
    if _JSON.match(text[:20_000]):
        options.refuse([*COLUMN_OPTIONS, "jobs_in", "pick"], source, "the JSON form fixes the layout")
        instance = from_json(text, source)
    else:
        refuse_foreign(text, source)
        if (found := read_research(text, source, options)) is None:
            choose(["the only one"], options.pick, source, "instance", "--pick")
            return read_table(text_grid(text, source, options), options)
        instance = found
    for name in listed(options.ignore):
        if name not in DATA:
            raise unknown("data to ignore", name, DATA)
    return instance


def _contents(path: Path, source: str) -> bytes:
    try:
        size = path.stat().st_size
        limits.check_bytes(source, size)
        with path.open("rb") as file:
            raw = file.read() if size and path.is_file() else file.read(limits.BYTES + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"there is no file {source}, and it is no benchmark name such as Ta031_3") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {source}: {getattr(error, 'strerror', None) or error}") from None
    limits.check_bytes(source, len(raw))
    return raw
