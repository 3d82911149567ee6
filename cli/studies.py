"""`harmoflow compare`, `ablate` and `study`."""

import functools
import inspect
import logging
import re
import sys
from collections.abc import Callable, Iterator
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

# The options of all three commands, as keywords of `Study` and of `Study.run`: type, placeholder, help.
_PLANNING = {
    "runs": (int, "R", "Replications on each instance. Default: 1."),
    "time": (str, "S", "Seconds per run, a formula such as 'J*M*10 ms', or paper. Default: 1."),
    "iterations": (int, "N", "Iterations per run, which makes the results repeatable."),
    "scale": (float, "X", "Multiplies the time limits."),
    "per_size": (int, "N", "Keep only the first N instances of each size."),
    "seed": (int, "N", "The seed from which each run's follows. Default: 1."),
    "alternatives": (int, "K", "Have each run search for K different best schedules."),
}
_RUNNING = {
    "workers": (int, "N", "Runs at once. Default: one for each core. 0 runs in this process."),
    "scheduler": (str, "ADDRESS", "Run on the Dask cluster with this scheduler."),
    "report": (bool, None, "Whether to write report.html, the tables and the figures. Default: yes."),
    "figures": (str, "svg|pdf", "The format of the files in figures/. Default: svg."),
}


def _runs_a_study(plan: Callable[..., "Study"]) -> Callable[..., None]:
    """Makes a command of a function that plans a study. Its argument `given` receives the planning options."""

    @functools.wraps(plan)
    def command(out: Path, **keywords: Any) -> None:
        planning, running = (
            {name: value for name in group if (value := keywords.pop(name)) is not None}
            for group in (_PLANNING, _RUNNING)
        )
        with _files_announced():
            planned = plan(given=planning, **keywords)
        _run(planned, out, running)

    own = [parameter for name, parameter in inspect.signature(plan).parameters.items() if name != "given"]
    added = [inspect.Parameter("out", inspect.Parameter.KEYWORD_ONLY, annotation=Out)]
    for name, (kind, placeholder, text) in (_PLANNING | _RUNNING).items():
        annotation = Annotated[kind | None, _option(placeholder, text)]  # type: ignore[valid-type]
        added.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
    command.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return command


@with_source_options
@_runs_a_study
def compare(
    sources: Sources,
    algorithms: Annotated[str, _option("A,B,...", "Names or expressions, each with an optional LABEL= in front.")],
    given: dict[str, Any],
    reading: dict[str, Any],
) -> "Study":
    """Compare algorithms on instances, and say which is best."""
    from ..studies import Study

    return Study([_labelled(text) for text in _split(algorithms)], sources, reading=reading, **given)


@with_source_options
@_runs_a_study
def ablate(
    sources: Sources,
    algorithm: Annotated[str, _option("NAME", "The algorithm to take apart: a name or an expression.")],
    given: dict[str, Any],
    reading: dict[str, Any],
    parts: Annotated[str | None, _option("A,B,...", "Parts to leave out, such as improve.PE. Default: each.")] = None,
    swap: Annotated[
        list[str] | None, _option("PATH=A,B,...", "Operators or values to try in a part or parameter. Repeatable.")
    ] = None,
    factorial: Annotated[bool, typer.Option("--factorial", help="Try every combination of the changes.")] = False,
) -> "Study":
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
    return Study(design, sources, reading=reading, **given)


@_runs_a_study
def study(
    plan: Annotated[
        str,
        typer.Argument(metavar="PLAN", help="A TOML file, or paper-parameters, paper-ablation or paper-comparison."),
    ],
    given: dict[str, Any],
    instances: Annotated[list[str] | None, _option("SOURCE", "Use these instead of the plan's. Repeatable.")] = None,
) -> "Study":
    """Run the study in a plan. Options take the place of the plan's own values."""
    from ..studies import read_plan

    return read_plan(plan, instances=instances or None, **given)


def _run(planned: "Study", out: Path, options: dict[str, Any]) -> None:
    try:
        results = planned.run(out, **options)
    except KeyboardInterrupt:
        print("Interrupted. The finished runs are stored; repeat the command to go on.", file=sys.stderr)
        raise typer.Exit(130) from None
    print(results)
    print(f"\nWritten: {out / ('report.html' if options.get('report', True) else 'runs.csv')}")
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
