"""The paths of an algorithm, and what to try at one for which the user gives no values."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from ...framework import Algorithm, InputError, Operator, Problem, registry
from ..designs import Configuration, derived
from .dimensions import Dimension, Range, choices_of, short

_SPAN = 4  # by default a number is tried from a quarter to four times its value
_UNSET = [None, 2, 4, 8, 16, 32]  # for a whole number that is None, and so left to the algorithm


def settings(algorithm: Algorithm) -> dict[str, object]:
    """Each parameter, slot and part of the algorithm by its path."""
    found = dict(algorithm.parameters())
    for path, part in algorithm.parts().items():
        found |= {path: part} | {f"{path}.{name}": value for name, value in part.parameters().items()}
    return found


def accepts(owner: Configuration, changes: Mapping[str, object]) -> bool:
    try:
        derived(owner, changes)
    except (ValueError, TypeError):
        return False
    return True


def suggested(owner: Configuration, path: str, problems: Sequence[Problem] = ()) -> Dimension | None:
    """What is worth trying at `path`, judged by its value and by what the part accepts there."""

    def fits(value: object) -> bool:
        return accepts(owner, {path: value})

    value = settings(owner.algorithm)[path]
    if isinstance(value, bool):
        return choices_of([False, True])
    if isinstance(value, float) and 0 <= value <= 1 and fits(0.0) and fits(1.0) and not fits(1.5):
        return Range(0.0, 1.0)  # a probability
    if isinstance(value, int | float) and value > 0:
        ends = (max(1, value // _SPAN) if isinstance(value, int) else short(value / _SPAN), value * _SPAN)
        return _within(Range(*ends, log=True), value, fits)
    if isinstance(value, Mapping) and all(isinstance(item, int | float) for item in value.values()):
        return _within(Range(0.5, 2.0, log=True, of=value), 1.0, fits)
    if value is None and _annotation(owner.algorithm, path) in ("int | None", "typing.Optional[int]"):
        options: list[object] = list(filter(fits, _UNSET))
    elif isinstance(value, Operator):
        others = [other for other in _registered(value) if all(map(other.applies_to, problems))]
        options = [value, *filter(fits, [*others, None])]
    else:
        return None
    choices = choices_of(options)
    return choices if len(choices.by_text) > 1 else None


def _within(wide: Range, own: float, fits: Callable[[object], bool]) -> Range | None:
    """`wide`, with an end that the part refuses moved to the value that it has."""
    low, high = (end if fits(wide.value(end)) else own for end in (wide.low, wide.high))
    return wide._replace(low=low, high=high) if low < high else None


def _annotation(algorithm: Algorithm, path: str) -> str:
    part, _, name = path.rpartition(".")
    parameter = inspect.signature(type(algorithm.parts()[part] if part else algorithm)).parameters.get(name)
    return str(parameter and parameter.annotation)


def _registered(like: Operator) -> list[Operator]:
    """Each other registered operator of the same role that needs no arguments, and is more than an empty wrapper."""
    found = []
    for kind in registry.names("operator").values():
        with suppress(TypeError, InputError):
            made = kind()
            empty = () in made.parameters().values()
            if kind is not type(like) and made.role is not None and like.role in (made.role, None) and not empty:
                found.append(made)
    return found
