"""`harmoflow inspect`: show how a source is read, without solving it."""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from .source import Reading, read_source, with_planning_options

if TYPE_CHECKING:
    from ..formats.instance import Instance

_SHOWN_JOBS, _SHOWN_MACHINES = 8, 8


@with_planning_options
def inspect(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A file, or a benchmark name such as Ta031_3.")],
    reading: Reading,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show how a file or benchmark is read: its jobs, machines and factories, and what was set aside."""
    instance, build = read_source(source, reading)
    if instance.kind != "dpfsp" or instance.objective or instance.dated:
        build()  # only to check them, since this loads the solver
    print(instance.describe(), file=sys.stderr)
    facts = _facts(instance)
    if as_json:
        print(json.dumps(facts))
    else:
        _show(instance, facts)


def _facts(instance: "Instance") -> dict[str, object]:
    return {
        "format": instance.format,
        "layout": instance.layout,
        "problem": instance.kind,
        "label": instance.label,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "factories": instance.factories or 1,
        "total_time": _plain(instance.times.sum(dtype=float)),
        "unit": instance.unit,
        "job_names": instance.job_labels,
        "machine_names": instance.machine_labels,
        "factory_names": instance.factory_names,
        "data": list(instance.data),
        "set_aside": instance.set_aside,
        "notes": instance.notes,
    }


def _plain(value: float) -> int | float:
    return int(value) if float(value).is_integer() else round(float(value), 9)


def _show(instance: "Instance", facts: dict[str, object]) -> None:
    """The totals, then the first and last jobs as they were understood, to hold against the file."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from ..formats.instance import DATA
    from ..formats.text import printable

    for name in ("format", "problem", "jobs", "machines", "factories", "total_time"):
        unit = f" {instance.unit}" if name == "total_time" and instance.unit else ""
        print(f"{name.replace('_', ' ').capitalize():<11} {facts[name]}{unit}")
    print()
    times = instance.times if instance.times.ndim == 2 else instance.times[0]
    routes, names = instance.data.get("routes"), instance.machine_labels
    titles = names if routes is None else [f"Step {step + 1}" for step in range(times.shape[1])]
    columns = list(zip(titles[:_SHOWN_MACHINES], times.T, strict=False))
    columns += [(f"({key})", own) for key, own in instance.data.items() if DATA[key].shape == ("job",)]
    parts = ["Times in the first factory."] * (instance.times.ndim == 3)
    parts += [f"The first {_SHOWN_MACHINES} machines."] * (instance.machines > _SHOWN_MACHINES)
    table = Table("Job", box=None, pad_edge=False, caption=" ".join(parts), caption_justify="left")
    for heading, _ in columns:
        table.add_column(Text(printable(heading)), justify="right", overflow="fold")
    for job, name in enumerate(instance.job_labels):
        if job < _SHOWN_JOBS - 2 or job >= instance.jobs - 2:
            cells = [str(_plain(own[job])) for _, own in columns]
            for step, machine in enumerate(() if routes is None else routes[job, :_SHOWN_MACHINES].tolist()):
                cells[step] = f"{names[machine]}: {cells[step]}" if machine >= 0 else ""
            table.add_row(*(Text(printable(cell)) for cell in (name, *cells)))
        elif job == _SHOWN_JOBS - 2:
            table.add_row("...")
    for key in (key for key in instance.data if DATA[key].shape == ("machine",) and routes is None):
        table.add_row(f"({key})", *(str(_plain(value)) for value in instance.data[key][:_SHOWN_MACHINES]))
    Console(highlight=False).print(table)
