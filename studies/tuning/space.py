"""What tuning may change in an algorithm: a range or a list of choices for each path."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Final, Literal, TypeAlias

from ...framework import Operator, Problem
from ...framework.errors import InputError, unknown
from ..designs import Configuration, derived, listed, shown
from .dimensions import Choices, Dimension, Pick, Range, choices_of, range_of
from .suggestions import accepts, settings, suggested

AUTO: Final = "auto"
#: A list of choices, a range as (low, high) or (low, high, "log"), or "auto".
Options: TypeAlias = Iterable[object] | tuple[float, float] | tuple[float, float, str] | Literal["auto"]


class Space:
    """The candidates around `start`. A path counts only for the candidates that have it, after the outer choices."""

    def __init__(
        self, start: Configuration, vary: Mapping[str, Options] | Iterable[str] | None, problems: Sequence[Problem] = ()
    ) -> None:
        self.start, self._problems = start, problems
        self.dimensions: dict[str, Dimension] = {}
        if vary is None:
            for path, value in settings(start.algorithm).items():
                if not isinstance(value, Operator) and (dimension := suggested(start, path)):
                    self.dimensions[path] = dimension
        else:
            if not isinstance(vary, Mapping):
                vary = dict.fromkeys([vary] if isinstance(vary, str) else vary, AUTO)
            for path in sorted(vary, key=lambda path: str(path).count(".")):
                self.dimensions[path] = self._dimension(path, vary[path])
            for path in self.dimensions:
                self._check(path)
        if not self.dimensions:
            name = type(start.algorithm).__name__
            raise InputError(f"there is nothing to tune in {name}; name what to vary, such as --vary size=2..20")

    def candidate(self, pick: Callable[[str, Dimension], Pick]) -> Configuration:
        """The start with a value from `pick` at each path. An `InputError` says that the values do not go together."""
        candidate, later = self.start, dict[str, object]()
        for path, dimension in self.dimensions.items():
            if path in settings(candidate.algorithm):
                change = {path: dimension.value(pick(path, dimension))}
                try:
                    candidate = derived(candidate, change)
                except InputError:  # such as a `least` above the `most` that is yet to rise
                    later |= change
        return derived(candidate, later)

    def described(self) -> list[str]:
        return [f"{path}={dimension}" for path, dimension in self.dimensions.items()]

    def picks_of_start(self) -> dict[str, Pick]:
        """The values of the start that lie within the space."""
        own, picks = settings(self.start.algorithm), dict[str, Pick]()
        for path in self.dimensions.keys() & own.keys():
            dimension, value = self.dimensions[path], own[path]
            if isinstance(dimension, Choices):
                picks |= {path: shown(value)} if shown(value) in dimension.by_text else {}
            elif dimension.of is not None:
                picks[path] = 1.0
            elif (
                isinstance(value, int if dimension.whole else int | float) and dimension.low <= value <= dimension.high
            ):
                picks[path] = value
        return picks

    def _dimension(self, path: str, options: Options) -> Dimension:
        owner = self._owner(path)
        if isinstance(options, str) and options == AUTO:
            if (dimension := suggested(owner, path, self._problems)) is None:
                raise InputError(f"there is no obvious range for {path}; give one, or a list of choices")
            return dimension
        dimension = range_of(path, options) if isinstance(options, tuple) else choices_of(listed(options))
        if isinstance(dimension, Range) and isinstance(settings(owner.algorithm)[path], float):
            dimension = dimension._replace(low=float(dimension.low), high=float(dimension.high))  # as in 0..1
        return dimension

    def _check(self, path: str) -> None:
        """Refuses a choice or an end of a range that fits neither the start nor any extreme of another path."""
        owner = self._owner(path)
        others = [{other: value} for other, one in self.dimensions.items() if other != path for value in one.extremes]
        for value in self.dimensions[path].extremes:
            try:
                derived(owner, {path: value})
            except InputError as error:
                if not any(accepts(owner, other | {path: value}) for other in others):
                    raise InputError(f"{path} cannot be {shown(value)}: {error}") from None

    def _owner(self, path: str) -> Configuration:
        """The start or, if only a choice further out has `path`, the start with that choice."""
        owners = [self.start]
        for outer, dimension in self.dimensions.items():
            if isinstance(dimension, Choices) and str(path).startswith(f"{outer}."):
                having = [owner for owner in owners if outer in settings(owner.algorithm)]
                changes = [{outer: value} for value in dimension.extremes]
                owners += [derived(owner, change) for owner in having for change in changes if accepts(owner, change)]
        for owner in owners:
            if path in settings(owner.algorithm):
                return owner
        known = {known for owner in owners for known in settings(owner.algorithm)}
        raise unknown(f"path of {type(self.start.algorithm).__name__}", path, known)
