"""An algorithm may pick its parts by the problem. A change inside one of them must be made to what it picks."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..framework import Algorithm
from ..framework.operator import shown_value
from .budget import Budget
from .designs import Configuration
from .entrant import Entrant
from .instances import Case


def picked(base: Configuration, cases: Sequence[Case], budget: Budget) -> Configuration:
    """With the parts that it picks alike for all the instances."""
    first, *others = (_picks(base.algorithm, case, budget) for case in cases)
    common = {
        slot: part
        for slot, part in first.items()
        if all(slot in own and shown_value(own[slot]) == shown_value(part) for own in others)
    }
    return replace(base, algorithm=base.algorithm.changed(common)) if common else base


def warn_of_unpicked(entrants: Iterable[Entrant], cases: Sequence[Case]) -> None:
    for entrant in entrants:
        original, paths = entrant.configuration.original, entrant.configuration.settings
        slots = {path.partition(".")[0] for path in paths if "." in path}
        for case in cases if original and slots else ():
            assert original is not None
            for slot in sorted(slots & _picks(original, case, entrant.budget).keys()):
                logging.getLogger("harmoflow").warning(
                    "On %s, %s picks another %s, so %r differs from it in more than the change. Use instances of one "
                    "kind, and in Python start from the algorithm's picked_for(problem).",
                    *(case.name, type(original).__name__, slot, entrant.label),
                )
                return


def _picks(algorithm: Algorithm, case: Case, budget: Budget) -> dict[str, object]:
    """The slots that it fills anew."""
    seconds = None if budget.iterations or budget.work(case.problem) else budget.seconds(case.problem)
    if (own := algorithm.picked_for(case.problem, seconds)) is algorithm:
        return {}
    before = algorithm.parameters()
    return {slot: part for slot, part in own.parameters().items() if shown_value(part) != shown_value(before[slot])}
