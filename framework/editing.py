"""Change a problem safely. What is derived from its data never outlives a change, and a result keeps its problem."""

import inspect
from abc import ABCMeta
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from .errors import InputError, unknown

_OWN = f"{__name__.partition('.')[0]}."
#: What an instance holds beside its data: how it was built and changed, and what `derived.py` notes of its use.
BOOKKEEPING, OF_USE = ("_given", "_assigned"), ("_derived", "_stale", "_used")


class _Recording(ABCMeta):
    """Notes the arguments of the constructor, once that has ended."""

    if not TYPE_CHECKING:

        def __call__(cls, *arguments, **keywords):
            made = super().__call__(*arguments, **keywords)
            bound = inspect.signature(cls.__init__).bind(made, *arguments, **keywords)
            given = {}
            for name, value in list(bound.arguments.items())[1:]:
                is_open = bound.signature.parameters[name].kind == inspect.Parameter.VAR_KEYWORD
                given |= value if is_open else {name: value}
            vars(made)["_given"] = {name: _kept(value, vars(made).get(name)) for name, value in given.items()}
            return made

        @property
        def __signature__(cls):
            signature = inspect.signature(cls.__init__)
            return signature.replace(parameters=list(signature.parameters.values())[1:])


class Editable(metaclass=_Recording):
    """Base of `Problem`."""

    #: The attributes that say what the instance is. They are checked again when assigned, and fixed once it is used.
    defining: ClassVar[frozenset[str]] = frozenset()

    def changed(self, **changes: object) -> Self:
        """A copy that is built with other values for these arguments, such as `problem.changed(factories=4)`."""
        made, accepted = type(self), set(_keywords(type(self)))
        given, later = vars(self).get("_given", {}), dict(vars(self).get("_assigned", {}))
        for name in changes.keys() - accepted - given.keys():
            raise unknown(f"argument of {made.__name__}", name, accepted)
        arguments = given | {name: later.pop(name) for name in accepted & later.keys()} | changes
        signature = inspect.signature(made)
        named = {name: arguments.pop(name) for name in signature.parameters if name in arguments}
        bound = inspect.BoundArguments(signature, named)  # type: ignore[arg-type]
        twin = made(*bound.args, **bound.kwargs, **arguments)
        for name, value in later.items():
            setattr(twin, name, value)
        return twin

    def __setattr__(self, name: str, value: object) -> None:
        state = vars(self)
        if name not in self.defining:
            super().__setattr__(name, value)
        elif "_given" not in state:  # a constructor is at work
            super().__setattr__(name, value)
            self.__forget()
        elif state.get("_used"):
            raise InputError(
                f"{type(self).__name__}'s {name} cannot be assigned once the problem is in use, since schedules and "
                f"results rest on it; make a copy with problem.changed({name}=...)"
            )
        else:
            self.__redefine(name, value)
        state["_stale"] = True
        if "_given" in state and not name.startswith("_"):
            kept = value if name == "objective" else state.get(name, value)  # that attribute holds only the first goal
            state["_assigned"] = state.get("_assigned", {}) | {name: kept}

    def __redefine(self, name: str, value: object) -> None:
        """Run the built-in constructor again on a twin, so that a refused value leaves the problem as it was."""
        base = next(made for made in type(self).__mro__ if made.__module__.startswith(_OWN))
        twin = object.__new__(type(self))
        vars(twin).update({key: item for key, item in vars(self).items() if key != "_given"})
        arguments = {key: getattr(self, key) for key in _keywords(base)}
        if "objective" in arguments:
            arguments["objective"] = getattr(self, "aim")  # noqa: B009
        if name not in arguments:
            raise InputError(f"{type(self).__name__}'s {name} follows from its other data, and cannot be assigned")
        base.__init__(twin, **arguments | {name: value})  # type: ignore[misc]
        self.__forget()
        vars(self).update(vars(twin))

    def __forget(self) -> None:
        for name in [name for name in vars(self) if is_derived(type(self), name)]:
            del vars(self)[name]


def is_derived(made: type, name: str) -> bool:
    return isinstance(inspect.getattr_static(made, name, None), cached_property)


def _keywords(made: type) -> Iterator[str]:
    """The names that a constructor takes, with those of its parents if it passes keywords on."""
    for base in made.__mro__:
        if "__init__" in vars(base) and issubclass(base, Editable):
            parameters = list(inspect.signature(vars(base)["__init__"]).parameters.values())[1:]
            yield from (one.name for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL))
            if not any(one.kind == one.VAR_KEYWORD for one in parameters):
                return


def _kept(argument: object, attribute: object) -> object:
    """An argument in a form that the caller cannot change later: the problem's own, if that is equal."""
    if isinstance(argument, Iterator):
        return attribute
    if isinstance(attribute, np.ndarray) and not attribute.flags.writeable and np.array_equal(argument, attribute):  # type: ignore[arg-type]
        return attribute
    if type(argument) is list:
        return [_kept(item, None) for item in argument]
    return argument.copy() if isinstance(argument, np.ndarray) else argument
