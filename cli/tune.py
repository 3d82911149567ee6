"""`harmoflow tune`."""

import re
from typing import TYPE_CHECKING, Annotated

from .source import with_source_options
from .study_options import Limits, Out, Running, Sources, files_announced, option, resumable, split, with_groups

if TYPE_CHECKING:
    from ..studies.tuning.space import Options

_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_VARY = (
    "A path and what to try there: a range such as size=2..40 or size=2..40:log, choices such as "
    "'improve=IOA(),Polish()', or nothing for a guess. Repeatable. Default: each number and switch."
)


@with_source_options
@with_groups
def tune(
    sources: Sources,
    algorithm: Annotated[str, option("NAME", "The algorithm to start from: a name or an expression.")],
    out: Out,
    limits: Limits,
    running: Running,
    reading: dict[str, object],
    vary: Annotated[list[str] | None, option("PATH[=VALUES]", _VARY)] = None,
    held_out: Annotated[
        list[str] | None, option("SOURCE", "Test the winner on these. Repeatable. Default: a third of the sources.")
    ] = None,
    trials: Annotated[int | None, option("N", "Candidates to try. Default: 100, unless --minutes is given.")] = None,
    minutes: Annotated[float | None, option("M", "Time for the search. The test comes on top.")] = None,
    batch: Annotated[int, option("N", "Candidates that race side by side. Default: 8.")] = 8,
) -> None:
    """Search for better parameters and operators, and test the winner."""
    from .. import studies

    with files_announced(), resumable():
        tuning = studies.tune(
            algorithm,
            sources,
            out,
            vary=_space(vary) if vary else None,
            held_out=held_out or None,
            trials=trials,
            minutes=minutes,
            batch=batch,
            reading=reading,
            **limits,
            **running,
        )
    print(tuning)
    names = ["winner.txt", "trials.csv", "report.html" if running.get("report", True) else "runs.csv"]
    print(f"\nWritten to {out}: {', '.join(names)}")


def _space(texts: list[str]) -> dict[str, "Options"]:
    from ..framework.errors import InputError
    from ..framework.expression import parse_value

    space: dict[str, Options] = {}
    for text in texts:
        path, equals, values = (piece.strip() for piece in text.partition("="))
        if path in space:
            raise InputError(f"--vary names {path} twice; give all its choices at once, with commas between them")
        if not equals:
            space[path] = "auto"
        elif ends := re.fullmatch(rf"{_NUMBER}\.\.{_NUMBER}(?::\s*(log))?", values):
            space[path] = tuple(parse_value(part) for part in ends.groups() if part)
        elif not values or ".." in values:
            raise InputError(f"cannot read --vary {text!r}; write it like size=2..40, size=2..40:log or size=2,5,10")
        else:
            space[path] = [parse_value(value) for value in split(values)]
    return space
