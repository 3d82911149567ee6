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
from .placing import allowed_entries

if TYPE_CHECKING:
    from .problem import Problem

QUESTIONS = ("insertions", "block_insertions", "relocations", "exchanges", "placements", "replacements", "swaps")
Source = Callable[["Problem"], Kernels | None]


class Derived:
    """What the framework works out from a problem, and keeps until one of its attributes is assigned."""

    def __init__(self, problem: "Problem") -> None:
        self.problem, self._local = problem, threading.local()

    @cached_property
    def alone(self) -> NDArray[np.float64]:
        problem = self.problem
        allowed = allowed_entries(problem)
        first = np.zeros(problem.entries, int) if allowed is None else allowed.argmax(axis=1)
        return np.array([self.cost([job], int(first[job])) for job in range(problem.entries)], float)

    @cached_property
    def each(self) -> list["Problem"]:
        """The problem with each of its goals alone."""
        problem = self.problem
        return [problem.changed(objective=goal) for goal in problem.goals] if len(problem.goals) > 1 else [problem]

    def cost(self, sequence: list[int], factory: int) -> float:
        """The problem's own `cost`, with the first choices if it has any."""
        choices = self.engine(plain=True).first_choices
        return self.problem.cost(sequence, factory, *([choices] if choices.size else []))

    def probed_kinds(self) -> list[Hashable]:
        """For each factory, the costs of a few sequences there."""
        problem, engine = self.problem, self.engine(plain=True)
        jobs = np.random.default_rng(0).permutation(problem.entries)[:200].tolist()
        probes = (jobs, jobs[::-1], jobs[::2], jobs[:1])
        if not engine.coupled:
            return [tuple(self.cost(probe, factory) for probe in probes) for factory in range(problem.factories)]
        return [tuple(engine.ticks(np.array(probe, np.int32), f) for probe in probes) for f in range(problem.factories)]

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

    def fresh_engine(self) -> Engine:
        """An engine for one search, with the fastest answers that there are."""
        kernels = self.fresh_kernels()
        names = QUESTIONS if kernels and kernels.whole_cost else (*QUESTIONS, "whole_cost")
        return Engine(self.problem, kernels, [name for name in names if overrides(self.problem, name)])

    def engine(self, plain: bool, source: Source | None = None) -> Engine:
        """This thread's engine over the kernels that `source` gives; a plain one uses no accelerated function."""
        engines, problem = self._local.__dict__, self.problem
        if (key := f"{plain} {id(source)}") not in engines:
            in_python = self._python_costs() if plain and source is None else []
            kernels = engines.get("stepping") if plain and source is None else None
            kernels = None if in_python else kernels or (source(problem) if source else self.fresh_kernels())
            if source and kernels and (kernels.step or kernels.cost):  # the cost of one factory is asked for
                kernels = replace(kernels, whole_cost=None)
            kernels = _plain(kernels) if plain and kernels else kernels
            if source and not (kernels and (kernels.step or kernels.cost or kernels.whole_cost)):
                raise InputError(f"{type(problem).__name__} needs a cost method, or kernels with a step or a cost")
            engines[key] = Engine(problem, kernels, in_python)
        return engines[key]

    def _python_costs(self) -> list[str]:
        """Where a problem has its cost in Python, that is the plain one."""
        if overrides(self.problem, "whole_cost"):
            return ["whole_cost"]
        is_compiled = hasattr(type(self.problem).cost, "source") or getattr(self.fresh_kernels(), "whole_cost", None)
        return [] if is_compiled else ["cost"]


def overrides(problem: "Problem", name: str) -> bool:
    """Whether the problem's class has another method of this name than `Problem` has."""
    first = next(vars(base)[name] for base in reversed(type(problem).__mro__) if name in vars(base))
    return getattr(type(problem), name) is not first


def _plain(kernels: Kernels) -> Kernels:
    if kernels.whole_cost:
        return replace(kernels, whole_insertions=None)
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
