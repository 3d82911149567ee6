"""What the commands that run studies share: their options, and the reading of lists and labels."""

import functools
import inspect
import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, TypedDict, get_args, is_typeddict

import typer
from typer.models import OptionInfo


def option(metavar: str | None, text: str) -> OptionInfo:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE...", help="Files, benchmark names, patterns such as 'Ta03?_2', or taillard, naderi-ruiz, paper."
    ),
]
Out = Annotated[Path, option("DIR", "The study folder. Repeating a command resumes it.")]


class Limits(TypedDict, total=False):
    """Keywords of both `Study` and `tune`."""

    runs: Annotated[int, option("R", "Replications on each instance. Default: 1.")]
    time: Annotated[str, option("S", "Seconds per run, a formula such as 'J*M*10 ms', or paper. Default: 1.")]
    iterations: Annotated[int, option("N", "Iterations per run, which makes the results repeatable.")]
    work: Annotated[str, option("N", "Priced moves per run, or a formula such as 'J*J*100': fair and repeatable.")]
    scale: Annotated[float, option("X", "Multiplies the time limits.")]
    per_size: Annotated[int, option("N", "Keep only the first N instances of each size.")]
    seed: Annotated[int, option("N", "The seed from which each run's follows. Default: 1.")]


class Planning(TypedDict, total=False):
    """Keywords of `Study` alone."""

    alternatives: Annotated[int, option("K", "Have each run search for K different best schedules.")]


class Running(TypedDict, total=False):
    """Keywords of `Study.run` and `tune`."""

    workers: Annotated[int, option("N", "Runs at once. Default: one for each core. 0 runs in this process.")]
    scheduler: Annotated[str, option("ADDRESS", "Run on the Dask cluster with this scheduler.")]
    report: Annotated[bool, option(None, "Whether to write report.html, the tables and the figures. Default: yes.")]
    figures: Annotated[str, option("svg|pdf", "The format of the files in figures/. Default: svg.")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces each argument that is one of the groups above by its options. It receives those that were given."""
    own = inspect.signature(command).parameters
    groups = {name: one.annotation.__annotations__ for name, one in own.items() if is_typeddict(one.annotation)}

    @functools.wraps(command)
    def wrapper(**keywords: object) -> None:
        for name, group in groups.items():
            keywords[name] = {key: value for key in group if (value := keywords.pop(key)) is not None}
        command(**keywords)

    parameters = [one for name, one in own.items() if name not in groups]
    for group in groups.values():
        for key, annotation in group.items():
            kind, described = get_args(annotation)
            optional = Annotated[kind | None, described]  # type: ignore[valid-type]
            parameters.append(inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=optional))
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {one.name: one.annotation for one in parameters}
    return wrapper


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print("Interrupted. The finished runs are stored; repeat the command to go on.", file=sys.stderr)
        raise typer.Exit(130) from None


def split(text: str) -> list[str]:
    """`text` cut at the commas that stand outside brackets."""
    pieces, depth = [""], 0
    for letter in text:
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and depth <= 0:
            pieces.append("")
        else:
            pieces[-1] += letter
    return [piece.strip() for piece in pieces if piece.strip()]


def labelled(text: str) -> tuple[str, str]:
    """The label and the expression in `LABEL=EXPRESSION`. With no label, the expression is its own."""
    match = re.fullmatch(r"([^(]+)=([^=(]+(?:\(.*)?)", text.strip(), re.DOTALL)
    return (match[1].strip(), match[2].strip()) if match else (" ".join(text.split()),) * 2


@contextmanager
def files_announced() -> Iterator[None]:
    from ..studies.instances import FILES_READ

    handler, level = logging.StreamHandler(sys.stderr), FILES_READ.level
    FILES_READ.addHandler(handler)
    FILES_READ.setLevel(logging.INFO)
    try:
        yield
    finally:
        FILES_READ.removeHandler(handler)
        FILES_READ.setLevel(level)
