"""`harmoflow verify`: price a saved result afresh, and compare with what it claims."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from .source import Reading, with_source_options

if TYPE_CHECKING:
    from ..formats.results import StoredResult
    from ..framework import Problem, Schedule


@with_source_options
def verify(
    source: Annotated[str, Argument(metavar="SOURCE", help="The file or benchmark name that was solved.")],
    result: Annotated[Path, Argument(metavar="RESULT.json", help="A result written by `harmoflow solve`.")],
    reading: Reading,
) -> None:
    """Check a saved result against its instance.

    The problem and the objective default to the result's. So does the number of factories, if SOURCE gives none.
    """
    from ..formats.results import StoredResult
    from ..formats.text import printable
    from ..reports import wording

    stored = StoredResult(result)
    problem = _problem(source, stored, reading)
    chosen, *alternatives = [_checked(stored, problem, place) for place in stored.entries]
    value = f"{wording.objective_name(problem).lower()} {wording.figure(chosen.objective)}"
    stated = stored.entries[stored.CHOSEN].objective is not None
    lines = [f"Valid: each job is scheduled once, with {value}{', as stated' if stated else ''}."]
    if len(alternatives) > 1:
        lines.append(f"All {len(alternatives)} alternatives are valid too.")
    if known := wording.deviation(problem, chosen.objective):
        lines.append(f"Best known {known}.")
    if _other_data(stored, problem):
        lines.append("The result was made for other data or another order of the jobs, yet its values hold here.")
    print("\n".join(map(printable, lines)))


def _problem(source: str, stored: "StoredResult", reading: Reading) -> "Problem":
    from ..formats.options import Options
    from ..formats.reading import read_instance

    then = {"problem": stored.variant, "objective": stored.objective}
    instance = read_instance(source, Options.of({key: value for key, value in then.items() if value} | reading))
    factories = len(stored.entries[stored.CHOSEN].sequences)
    if instance.factories is None and factories:
        instance.factories = factories
        instance.notes.append("the number of factories is the result's")
    problem = instance.build()
    print(instance.describe(), file=sys.stderr)
    return problem


def _checked(stored: "StoredResult", problem: "Problem", place: str) -> "Schedule":
    from ..framework import InputError
    from ..reports.wording import figure

    schedule, entry = stored.schedule(problem, place), stored.entries[place]
    claims = [(place, entry.objective, schedule.objective)]
    if costs := entry.costs:
        if len(costs) != len(schedule):
            raise InputError(f"{stored.path}: {place} states {len(costs)} costs for {len(schedule)} factories")
        claims += [(f"factory {at + 1} of {place}", cost, schedule.costs[at]) for at, cost in enumerate(costs)]
    for what, claimed, actual in claims:
        # Whole numbers must be equal, however large; decimals may differ by rounding.
        if claimed is None or claimed == actual:
            continue
        if isinstance(actual, float) and math.isclose(claimed, actual, rel_tol=1e-12):
            continue
        cause = "; it was made for other data, or the source was read with other options"
        raise InputError(
            f"{stored.path} is wrong: {what} states {problem.objective} {figure(claimed)} but has {figure(actual)}"
            + (cause if _other_data(stored, problem) else "")
        )
    return schedule


def _other_data(stored: "StoredResult", problem: "Problem") -> bool:
    return stored.fingerprint not in (None, problem.fingerprint())
