"""`harmoflow compare`, `ablate` and `study`."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .source import with_source_options

if TYPE_CHECKING:
    from ..studies import Study


def _option(metavar: str | None, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE...", help="Files, benchmark names, patterns such as 'Ta03?_2', or taillard, naderi-ruiz, paper."
    ),
]
Out = Annotated[Path, _option("DIR", "The study folder. Repeating a command resumes it.")]
Runs = Annotated[int | None, _option("R", "Replications on each instance. Default: 1.")]
Time = Annotated[str | None, _option("S", "Seconds per run, a formula such as 'J*M*10 ms', or paper. Default: 1.")]
Iterations = Annotated[int | None, _option("N", "Iterations per run, which makes the results repeatable.")]
Scale = Annotated[float | None, _option("X", "Multiplies the time limits.")]
PerSize = Annotated[int | None, _option("N", "Keep only the first N instances of each size.")]
Seed = Annotated[int | None, _option("N", "The seed from which each run's follows. Default: 1.")]
Alternatives = Annotated[int | None, _option("K", "Have each run search for K different best schedules.")]
Workers = Annotated[int | None, _option("N", "Runs at once. Default: one for each core. 0 runs in this process.")]
Scheduler = Annotated[str | None, _option("ADDRESS", "Run on the Dask cluster with this scheduler.")]
Report = Annotated[bool, _option(None, "Whether to write report.html, the tables and the figures.")]
Figures = Annotated[str, _option("svg|pdf", "The format of the files in figures/. Default: svg.")]


@with_source_options
def compare(
    sources: Sources,
    algorithms: Annotated[str, _option("A,B,...", "Names or expressions, each with an optional LABEL= in front.")],
    out: Out,
    reading: dict[str, Any],
    runs: Runs = None,
    time: Time = None,
    iterations: Iterations = None,
    scale: Scale = None,
    per_size: PerSize = None,
    seed: Seed = None,
    alternatives: Alternatives = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    report: Report = True,
    figures: Figures = "svg",
) -> None:
    """Compare algorithms on instances, and say which is best."""
    from ..studies import Study

    options = _given(locals())
    with _files_announced():
        planned = Study([_labelled(text) for text in _split(algorithms)], sources, reading=reading, **options)
    _run(planned, out, workers, scheduler, report, figures)


@with_source_options
def ablate(
    sources: Sources,
    algorithm: Annotated[str, _option("NAME", "The algorithm to take apart: a name or an expression.")],
    out: Out,
    reading: dict[str, Any],
    parts: Annotated[str | None, _option("A,B,...", "Parts to leave out, such as improve.PE. Default: each.")] = None,
    swap: Annotated[
        list[str] | None, _option("PATH=A,B,...", "Operators or values to try in a part or parameter. Repeatable.")
    ] = None,
    factorial: Annotated[bool, typer.Option("--factorial", help="Try every combination of the changes.")] = False,
    runs: Runs = None,
    time: Time = None,
    iterations: Iterations = None,
    scale: Scale = None,
    per_size: PerSize = None,
    seed: Seed = None,
    alternatives: Alternatives = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    report: Report = True,
    figures: Figures = "svg",
) -> None:
    """Measure what each part of an algorithm contributes."""
    from ..framework.errors import InputError
    from ..framework.expression import parse_value
    from ..studies import Study, ablation

    changes: dict[str, list[Any]] = {path: [None] for path in _split(parts or "")}
    for text in swap or ():
        path, _, values = text.partition("=")
        if not values.strip():
            raise InputError(f"--swap {text!r} gives no value; write it like --swap 'start=RandomStart()'")
        changes.setdefault(path.strip(), []).extend(map(parse_value, _split(values)))
    label, wiring = _labelled(algorithm)
    design = ablation(wiring, changes or None, factorial=factorial, label=None if label == wiring else label)
    options = _given(locals())
    with _files_announced():
        planned = Study(design, sources, reading=reading, **options)
    _run(planned, out, workers, scheduler, report, figures)


def study(
    plan: Annotated[
        str,
        typer.Argument(metavar="PLAN", help="A TOML file, or paper-parameters, paper-ablation or paper-comparison."),
    ],
    out: Out,
    instances: Annotated[list[str] | None, _option("SOURCE", "Use these instead of the plan's. Repeatable.")] = None,
    runs: Runs = None,
    time: Time = None,
    iterations: Iterations = None,
    scale: Scale = None,
    per_size: PerSize = None,
    seed: Seed = None,
    alternatives: Alternatives = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    report: Report = True,
    figures: Figures = "svg",
) -> None:
    """Run the study in a plan. Options take the place of the plan's own values."""
    from ..studies import read_plan

    options = _given(locals())
    with _files_announced():
        planned = read_plan(plan, instances=instances or None, **options)
    _run(planned, out, workers, scheduler, report, figures)


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `Study` among a command's arguments."""
    shared = ("runs", "time", "iterations", "scale", "per_size", "seed", "alternatives")
    return {name: arguments[name] for name in shared if arguments[name] is not None}


def _run(planned: "Study", out: Path, workers: int | None, scheduler: str | None, report: bool, figures: str) -> None:
    from ..reports.study_text import print_results

    try:
        results = planned.run(out, workers=workers, scheduler=scheduler, report=report, figures=figures)
    except KeyboardInterrupt:
        print("Interrupted. The finished runs are stored; repeat the command to go on.", file=sys.stderr)
        raise typer.Exit(130) from None
    print_results(results)
    print(f"\nWritten: {out / ('report.html' if report else 'runs.csv')}")
    if not results.failures.empty and not (results.runs["status"] == "done").any():
        raise typer.Exit(1)


def _split(text: str) -> list[str]:
    """`text` cut at the commas that stand outside brackets."""
    pieces, depth = [""], 0
    for letter in text:
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and depth <= 0:
            pieces.append("")
        else:
            pieces[-1] += letter
    return [piece.strip() for piece in pieces if piece.strip()]


def _labelled(text: str) -> tuple[str, str]:
    """The label and the expression in `LABEL=EXPRESSION`. With no label, the expression is its own."""
    match = re.fullmatch(r"([^(]+)=([^=(]+(?:\(.*)?)", text.strip(), re.DOTALL)
    return (match[1].strip(), match[2].strip()) if match else (" ".join(text.split()),) * 2


@contextmanager
def _files_announced() -> Iterator[None]:
    from ..studies.instances import FILES_READ

    handler, level = logging.StreamHandler(sys.stderr), FILES_READ.level
    FILES_READ.addHandler(handler)
    FILES_READ.setLevel(logging.INFO)
    try:
        yield
    finally:
        FILES_READ.removeHandler(handler)
        FILES_READ.setLevel(level)
