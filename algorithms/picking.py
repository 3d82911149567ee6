"""A trajectory that picks its parts for the problem at hand."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Self

from ..framework import InputError, Part, Problem, TrajectorySearch
from ..framework.operator import shown_value, signature_of


class Picking(TrajectorySearch):
    """A slot that was given or changed keeps its part. Only the others are filled anew."""

    def __init__(self, *, start: Part, perturb: Part | None, improve: Part | None, accept: Part, steps: int) -> None:
        given = {"start": start, "perturb": perturb, "improve": improve, "accept": accept, "steps": steps}
        defaults = signature_of(next(base for base in type(self).__mro__ if Picking in base.__bases__))
        self._open = {name: shown_value(part) for name, part in given.items() if part is defaults[name].default}
        super().__init__(start=start, perturb=perturb, improve=improve, accept=accept, steps=steps)

    @abstractmethod
    def suited(self, problem: Problem, seconds: float | None) -> Mapping[str, object]:
        """The parts that suit a problem better than the defaults, by their slots."""

    def picked_for(self, problem: Problem, seconds: float | None = None) -> Self:
        suited, own = self.suited(problem, seconds), self.parameters()
        if unknown := sorted(suited.keys() - own.keys()):
            raise InputError(f"{type(problem).__name__}.suited names {unknown[0]!r}, not one of {', '.join(own)}")
        picked = {name: part for name, part in suited.items() if self._open.get(name) == shown_value(own[name])}
        return self.changed(picked) if picked else self
