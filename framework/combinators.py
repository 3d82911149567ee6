"""Operators that are made of operators. Each takes its role from its parts, and skips a part that is None."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from .errors import InputError, number
from .native.moves import call, progressed
from .native.runtime import expired, progress, uniform
from .native.state import Core, Node, Plan
from .native.structs import copy
from .operator import CompiledOperator, Part
from .sizing import Sized, check_sized, sized

if TYPE_CHECKING:
    from .problem import Problem

_CHANGES = ("start", "perturb", "improve", "remove", "insert")


class Combinator(CompiledOperator):
    slots: ClassVar = {"operators": _CHANGES}

    def __init__(self, *operators: Part | None) -> None:
        self.operators = operators
        self.__post_init__()
        roles = [role for _, child, _ in self.children() if child is not None and (role := child.role)]
        self.role = self._joint_role(roles) if roles else type(self).role

    def _joint_role(self, roles: list[str]) -> str:
        """Improvers fit in with any other role; a remover and then an inserter make a perturbation."""
        others = list(dict.fromkeys(role for role in roles if role != "improve"))
        if len(others) <= 1:
            return others[0] if others else "improve"
        if isinstance(self, Chain) and others[0] == "start":
            return "start"
        if isinstance(self, Chain) and "start" not in others:
            return (
                "remove" if [role for role in roles if role in ("remove", "insert")][-1:] == ["remove"] else "perturb"
            )
        raise InputError(f"{type(self).__name__} cannot combine operators of the roles {' and '.join(others)}")


def _chain(core: Core, node: Node, plan: Plan) -> int:
    for index in range(node.child_count):
        if not core.stopped:
            call(core, node.children[index], plan)
    return 0


class Chain(Combinator):
    """Apply the operators one after the other."""

    kernel = staticmethod(_chain)


def _until_stable(core: Core, node: Node, plan: Plan) -> int:
    while not expired(core):
        copy(node.costs, plan.costs, plan.factories)
        for index in range(node.child_count):
            call(core, node.children[index], plan)
        if not progressed(core, plan, node.costs):
            break
    return 0


class UntilStable(Combinator):
    """Apply the improvers one after the other, again and again, until a whole round gains nothing."""

    role = "improve"
    slots: ClassVar = {"operators": ("improve",)}
    kernel = staticmethod(_until_stable)


def _maybe(core: Core, node: Node, plan: Plan) -> int:
    if uniform(core) < node.settings[0]:
        for index in range(node.child_count):
            call(core, node.children[index], plan)
    return 0


class Maybe(Combinator):
    """Apply the operators with a probability, and otherwise do nothing."""

    slots: ClassVar = {"operators": ("perturb", "improve", "remove")}
    kernel = staticmethod(_maybe)

    def __init__(self, *operators: Part | None, probability: Sized = 0.5) -> None:
        check_sized("Maybe's probability", probability, 0, 1)
        self.probability = probability
        super().__init__(*operators)

    def settings(self, problem: "Problem") -> Sequence[float]:
        return (sized(self.probability, problem),)


def _one_of(core: Core, node: Node, plan: Plan) -> int:
    draw = uniform(core)
    for index in range(node.child_count):
        if draw < node.settings[index]:
            return call(core, node.children[index], plan)
    return 0


class OneOf(Combinator):
    """Apply one of the operators, drawn in proportion to the weights. They are equal unless given."""

    slots: ClassVar = {"operators": (*_CHANGES, "accept")}
    kernel = staticmethod(_one_of)

    def __init__(self, *operators: Part | None, weights: Sequence[Sized] | None = None) -> None:
        self.weights = None if weights is None else tuple(weights)
        for weight in self.weights or ():
            check_sized("a weight of OneOf", weight)
        if self.weights is not None and (len(self.weights) != len(operators) or not any(self.weights)):
            raise InputError(f"OneOf needs one weight for each of its {len(operators)} operators, not all of them 0")
        super().__init__(*operators)

    def settings(self, problem: "Problem") -> Sequence[float]:
        given = [sized(weight, problem) for weight in self.weights or [1.0] * len(self.operators)]
        parts = [child for _, child, _ in self.children()]
        weights = [w if part and part.applies_to(problem) else 0.0 for part, w in zip(parts, given, strict=True)]
        return [sum(weights[: index + 1]) / (sum(weights) or 1) for index in range(len(weights))]


def _staged(core: Core, node: Node, plan: Plan) -> int:
    return call(core, node.children[0 if progress(core) < node.settings[0] else 1], plan)


class Staged(Combinator):
    """Apply `early` until the share `switch` of the budget is used, and `late` from then on."""

    slots: ClassVar = dict.fromkeys(("early", "late"), (*_CHANGES, "accept"))
    optional = ("early", "late")
    kernel = staticmethod(_staged)

    def __init__(self, early: Part | None, late: Part | None, switch: float = 0.5) -> None:
        self.early, self.late, self.switch = early, late, number("Staged's switch", switch, 0, 1)
        super().__init__()

    def settings(self, problem: "Problem") -> Sequence[float]:
        return (self.switch,)
