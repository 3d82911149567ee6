"""The values that tuning may give one path: a range of numbers, or a list of choices."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import NamedTuple, TypeAlias

from ...framework.errors import InputError, number
from ..designs import shown

#: A number from a range, or the text of a choice.
Pick: TypeAlias = float | str


class Range(NamedTuple):
    """Whole numbers if both ends are. With `of`, a factor on a setting that depends on size."""

    low: float
    high: float
    log: bool = False
    of: Mapping[int, float] | None = None

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    @property
    def extremes(self) -> list[object]:
        return [self.value(self.low), self.value(self.high)]

    def value(self, pick: Pick) -> object:
        if self.of is not None:
            return self.of if pick == 1 else {size: short(value * float(pick)) for size, value in self.of.items()}
        if self.whole:
            return int(pick)
        decimals = 2 - math.floor(math.log10(min(self.high - self.low, float(pick) if self.log else math.inf)))
        return min(max(round(float(pick), decimals), self.low), self.high)

    def shown(self, pick: Pick) -> object:
        return self.value(pick) if self.of is None else str(self.value(pick))

    def __str__(self) -> str:
        return f"{self.low}..{self.high}" + ":log" * self.log + (f" times {self.of}" if self.of else "")


class Choices(NamedTuple):
    by_text: dict[str, object]

    @property
    def extremes(self) -> list[object]:
        return list(self.by_text.values())

    def value(self, pick: Pick) -> object:
        return self.by_text[str(pick)]

    def shown(self, pick: Pick) -> object:
        return pick

    def __str__(self) -> str:
        return ",".join(self.by_text)


Dimension: TypeAlias = Range | Choices


def range_of(path: str, given: tuple[object, ...]) -> Range:
    if len(given) < 2 or given[2:] not in ((), ("log",)):
        raise InputError(f'the range of {path} must be (low, high) or (low, high, "log"); choices go in a list')
    low, high = (number(f"an end of the range of {path}", end, -1e15, 1e15) for end in given[:2])
    if not low < high or (given[2:] and low <= 0):
        raise InputError(
            f"the range of {path} must rise, and lie above 0 if it is logarithmic; it is {low:g}..{high:g}"
        )
    if all(isinstance(end, Integral) for end in given[:2]):
        low, high = int(low), int(high)
    return Range(low, high, bool(given[2:]))


def choices_of(values: Iterable[object]) -> Choices:
    return Choices({shown(value): value for value in values})


def short(value: float) -> float:
    return float(f"{value:.3g}")
