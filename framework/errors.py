"""The project's own error, and the checks that raise it."""

import math
import sys
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real

_LARGEST = sys.float_info.max


class InputError(ValueError):
    """Bad data, arguments or wiring. The message names the cause and, where it can, the mend."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    names = sorted(known)
    near = get_close_matches(str(name), names, n=1)
    hint = f"did you mean {near[0]!r}? Choose" if near else "choose"
    return InputError(f"unknown {kind} {name!r}; {hint} from: {', '.join(names) or 'nothing'}")


def whole(name: str, value: object, least: int = 0, most: float = math.inf) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {brief(value)}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,.0f}, not {brief(value)}")
    return int(value)


def number(name: str, value: object, least: float = 0.0, most: float = math.inf) -> float:
    """`value` as a float, if it is a finite number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not -_LARGEST <= value <= _LARGEST:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite number, not {brief(value)}")
    if not least <= float(value) <= most:
        span = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {span}, not {brief(value)}")
    return float(value)


def brief(value: object) -> str:
    """A value for a message, however long it is."""
    if isinstance(value, int) and abs(value) >= 10**40:
        return f"a number of about {math.floor(math.log10(abs(value))) + 1} digits"
    text = repr(value)
    return text if len(text) <= 200 else f"{text[:200]}..."
