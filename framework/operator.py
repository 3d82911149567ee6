"""The abstract operator: a small object with named parameters, one role and one method."""

import copy
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from .errors import InputError, unknown

if TYPE_CHECKING:
    from .problem import Problem
    from .run import Run

ROLES = ("start", "vary", "perturb", "improve", "accept", "replace", "remove", "insert")


class Operator(ABC):
    """One step of a search. The role says which slots it fits, and what `apply` takes and returns.

    start, perturb, improve, remove, insert
        apply(schedule, run) -> a Schedule, or one list of jobs per factory. A start gets a schedule in which every
        job is unplaced. An improver never returns a worse one. A remover leaves jobs out, and an inserter places them.
    accept
        apply(candidate, current, run) -> whether the search moves on from the candidate.
    vary
        apply(population, run) -> the candidates, as a list or a generator.
    replace
        apply(population, candidates, run) -> the next population.

    The parameters are those of `__init__`, each kept in an attribute of its name, as a dataclass does it.
    """

    role: Any = None
    #: The parameters that hold operators, each with the roles that fit it.
    slots: ClassVar[dict[str, tuple[str, ...]]] = {}
    #: The slots that may hold None.
    optional: ClassVar[tuple[str, ...]] = ()
    _registry_kind = "operator"

    @abstractmethod
    def apply(self, *arguments: Any, **named: Any) -> Any:
        """Do the step. Draw random numbers from `run.rng`, and return early once `run.expired`."""

    def prepare(self, run: "Run") -> None:  # noqa: B027
        """Called once for each run before its clock starts: the place to compile or to build tables."""

    def applies_to(self, problem: "Problem") -> bool:
        """Whether the operator can do anything on this problem. `OneOf` draws only among those that can."""
        return True

    def parameters(self) -> dict[str, Any]:
        names = [name for name, p in _signature(type(self)).items() if p.kind != p.VAR_KEYWORD]
        for name in names:
            if not hasattr(self, name):
                raise InputError(f"{type(self).__name__} must keep its parameter {name!r} in an attribute of that name")
        return {name: getattr(self, name) for name in names}

    def __post_init__(self) -> None:
        """Check the slots and the switches. A subclass that checks other parameters here calls this too."""
        for name, parameter in _signature(type(self)).items():
            if parameter.annotation is bool and getattr(self, name, False) not in (True, False):
                raise InputError(f"{type(self).__name__}'s {name} must be True or False, not {getattr(self, name)!r}")
        for name, roles in self.slots.items():
            value, where = getattr(self, name), f"{type(self).__name__}'s {name}"
            if name == _variadic(type(self)):
                setattr(self, name, tuple(fitted(item, roles, where, True) for item in value))
            else:
                setattr(self, name, fitted(value, roles, where, name in self.optional))

    def children(self) -> Iterator[tuple[str, "Operator | None", str | None]]:
        """Each nested operator or empty slot: its name in paths, the operator, and its role if the slot fixes one."""
        used: list[str] = []
        for name, value in self.parameters().items():
            roles = self.slots.get(name, ())
            role = roles[0] if len(roles) == 1 else None
            if isinstance(value, Operator) or (value is None and roles):
                yield name, value, role
            elif isinstance(value, tuple | list) and (roles or any(isinstance(item, Operator) for item in value)):
                for item in value:
                    used.append("None" if item is None else name_of(item))
                    repeat = used.count(used[-1])
                    yield used[-1] + (f"#{repeat}" if repeat > 1 else ""), item, role

    def changed(self, path: str, value: Any) -> Self:
        """A copy in which the parameter or nested operator at a dotted path is `value`."""
        head, _, rest = path.partition(".")
        parameters = self.parameters()
        children = {name: child for name, child, _ in self.children()}
        if rest:
            if (child := children.get(head)) is None:
                raise unknown(f"part of {name_of(self)}", head, (n for n, c in children.items() if c is not None))
            value = child.changed(rest, value)
        if head in parameters:
            parameters[head] = value
        elif head in children:
            members = iter(name for name in children if name not in parameters)
            for name, items in parameters.items():
                if isinstance(items, tuple | list) and (
                    name in self.slots or any(isinstance(i, Operator) for i in items)
                ):
                    parameters[name] = tuple(value if next(members) == head else item for item in items)
        else:
            raise unknown(f"parameter or part of {name_of(self)}", head, {*parameters, *children})
        positional = parameters.pop(_variadic(type(self)), ())
        return type(self)(*positional, **copy.deepcopy(parameters))

    def __repr__(self) -> str:
        parameters = self.parameters()
        shown = [shown_value(item) for item in parameters.pop(_variadic(type(self)), ())]
        shown += [f"{name}={shown_value(value)}" for name, value in parameters.items()]
        return f"{type(self).__name__}({', '.join(shown)})"


#: What may fill a slot: an operator, or a plain function with the arguments of its `apply`.
Part = Operator | Callable[..., Any]


class CompiledOperator(Operator):
    """An operator whose work is a kernel of the type `native.state.OPERATOR`.

    Its children are compiled into the same tree, so that a step through them never returns to Python.
    """

    kernel: ClassVar[Any]
    #: The questions that the kernel asks, besides the cost. Only their answers are compiled.
    asks: ClassVar[tuple[str, ...]] = ()

    def settings(self, problem: "Problem") -> Sequence[float]:
        """The numbers that the kernel finds in `node.settings`."""
        return ()

    def table_size(self, problem: "Problem") -> int:
        """How many numbers the kernel keeps in `node.table`."""
        return 0

    def apply(self, *arguments: Any) -> Any:
        run: Run = arguments[-1]
        return run.apply(self, *arguments[:-1])


class Function(Operator):
    """A plain function that serves as an operator of whichever role its slot has."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def apply(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def __repr__(self) -> str:
        return shown_value(self.function)


def fitted(part: Any, roles: Sequence[str], where: str, optional: bool = False) -> Any:
    """`part` as an operator, if it fits a slot for these roles."""
    if part is None and optional:
        return None
    if isinstance(part, type) and issubclass(part, Operator):
        raise InputError(f"{where} got the class {part.__name__}; write {part.__name__}()")
    if not isinstance(part, Operator):
        if not callable(part):
            raise InputError(f"{where} needs an operator or a function, not {part!r}")
        return Function(part)
    if part.role is not None and part.role not in roles:
        wanted = " or ".join(map(repr, roles))
        raise InputError(
            f"{where} needs an operator of the role {wanted}, but {name_of(part)} has the role {part.role!r}"
        )
    return part


def descend(path: str, operator: Operator | None) -> Iterator[tuple[str, Operator]]:
    """An operator and all that are nested in it, by path."""
    if operator is not None:
        yield path, operator
        for name, child, _ in operator.children():
            yield from descend(f"{path}.{name}", child)


def name_of(operator: Any) -> str:
    if isinstance(operator, Function):
        return getattr(operator.function, "__name__", type(operator.function).__name__)
    return type(operator).__name__


def shown_value(value: Any) -> str:
    """Like repr, but the same in each process, and the operator's own form where a dataclass has replaced it."""
    if isinstance(value, Operator) and not isinstance(value, Function):
        return Operator.__repr__(value)
    if inspect.isroutine(value):
        return value.__qualname__
    return f"{type(value).__name__}()" if type(value).__repr__ is object.__repr__ else repr(value)


@cache
def _signature(cls: type) -> Any:
    return inspect.signature(cls).parameters if cls.__init__ is not object.__init__ else {}  # type: ignore[misc]


def _variadic(cls: type) -> str:
    return next((name for name, p in _signature(cls).items() if p.kind == p.VAR_POSITIONAL), "")
