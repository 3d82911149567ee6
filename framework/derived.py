"""The engines and tables that rest on a problem's data."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, brief
from .kernels import Kernels
from .native.engine import Engine, in_callback

if TYPE_CHECKING:
    from .problem import Problem

Source = Callable[["Problem"], Kernels | None]


class Derived:
    """What the framework works out from a problem, and keeps until one of its attributes is assigned."""

    def __init__(self, problem: "Problem") -> None:
        self.problem, self._local = problem, threading.local()

    @cached_property
    def alone(self) -> NDArray[np.float64]:
        problem = self.problem
        first = np.zeros(problem.jobs, int) if problem.allowed is None else problem.allowed.argmax(axis=1)
        return np.array([problem.cost([job], int(first[job])) for job in range(problem.jobs)], float)

    @cached_property
    def kinds(self) -> NDArray[np.int32]:
        kinds, allowed = list(self.problem.factory_kinds()), self.problem.allowed
        if len(kinds) != self.problem.factories:
            name = type(self.problem).__name__
            raise InputError(f"{name}.factory_kinds gives {len(kinds)} kinds for {self.problem.factories} factories")
        if allowed is not None:
            kinds = [(kind, column.tobytes()) for kind, column in zip(kinds, allowed.T, strict=True)]
        numbers: dict[Hashable, int] = {}
        return np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds], np.int32)

    def fresh_kernels(self) -> Kernels | None:
        """The kernels for a run. Making them may take long, so this thread's plain engine gets their step too."""
        kernels = self.problem.kernels()
        if kernels is not None and not isinstance(kernels, Kernels):
            raise InputError(f"{type(self.problem).__name__}.kernels must return Kernels(...), not {brief(kernels)}")
        if kernels and kernels.step:
            self._local.stepping = _plain(kernels)
        return kernels

    def engine(self, plain: bool, source: Source | None = None) -> Engine:
        """This thread's engine over the kernels that `source` gives; a plain one uses no accelerated function."""
        engines, problem = self._local.__dict__, self.problem
        if (key := f"{plain} {id(source)}") not in engines:
            in_python = plain and source is None and not hasattr(type(problem).cost, "compiled")
            kernels = engines.get("stepping") if plain and source is None else None
            kernels = None if in_python else kernels or (source(problem) if source else self.fresh_kernels())
            kernels = _plain(kernels) if plain and kernels else kernels
            if source and not (kernels and (kernels.step or kernels.cost)):
                raise InputError(f"{type(problem).__name__} needs a cost method, or kernels with a step or a cost")
            engines[key] = Engine(problem, kernels, ["cost"] if in_python else [])
        return engines[key]


def _plain(kernels: Kernels) -> Kernels:
    alone = Kernels(data=kernels.data, step=kernels.step, state_size=kernels.state_size, scale=kernels.scale)
    return alone if kernels.step else replace(alone, cost=kernels.cost, work=kernels.work)


def derived(problem: "Problem") -> Derived:
    """A counter that a problem keeps while it answers a kernel does not count as a change until the run is over."""
    state = problem.__dict__
    if "_derived" not in state or (state.get("_stale") and not in_callback()):
        state.update(_derived=Derived(problem), _stale=False, _used="_given" in state)
    return state["_derived"]


def plain_engine(problem: "Problem") -> Engine:
    """This thread's engine for the plain cost, by which each result is priced."""
    return derived(problem).engine(plain=True)


def kinds_of(problem: "Problem") -> NDArray[np.int32]:
    """A number for each factory, equal for those that are interchangeable."""
    return derived(problem).kinds
