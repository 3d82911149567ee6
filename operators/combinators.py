"""Operators that are made of operators. Each takes its role from its parts, and skips a part that is None."""

from collections.abc import Sequence
from math import inf
from typing import ClassVar

import numpy as np

from ..framework import CompiledOperator, Draft, InputError, Part, Problem, Run, Sized, register

CHANGES = ("start", "perturb", "improve", "remove", "insert")


class Combinator(CompiledOperator):
    slots: ClassVar[dict[str, tuple[str, ...]]] = {"operators": CHANGES}

    def __init__(self, *operators: Part | None) -> None:
        self.operators = operators
        self.__post_init__()
        roles = [role for _, child, _ in self.children() if child is not None and (role := child.role)]
        self.role = self.joint_role(roles) if roles else type(self).role

    def joint_role(self, roles: Sequence[str]) -> str:
        """Improvers fit in with any other role."""
        others = list(dict.fromkeys(role for role in roles if role != "improve"))
        if len(others) > 1:
            raise InputError(f"{type(self).__name__} cannot combine operators of the roles {' and '.join(others)}")
        return others[0] if others else "improve"

    def usable(self, run: Run) -> list[bool]:
        """For each part, whether it can do anything on the run's problem."""
        return [child is not None and child.applies_to(run.problem) for _, child, _ in self.children()]


@register()
class Chain(Combinator):
    """Apply the operators one after the other."""

    def joint_role(self, roles: Sequence[str]) -> str:
        """A remover and then an inserter make a perturbation."""
        others = list(dict.fromkeys(role for role in roles if role != "improve"))
        if others[:1] == ["start"]:
            return "start"
        if len(others) > 1 and "start" not in others:
            ends_open = [role for role in roles if role in ("remove", "insert")][-1:] == ["remove"]
            return "remove" if ends_open else "perturb"
        return super().joint_role(roles)

    def run(self, draft: Draft) -> None:
        for operator in self.operators:
            draft.apply(operator)


@register()
class UntilStable(Combinator):
    """Apply the improvers one after the other, again and again, until a whole round gains nothing."""

    role = "improve"
    slots: ClassVar = {"operators": ("improve",)}

    def prepare(self, run: Run) -> None:
        self.before = run.draft()

    def run(self, draft: Draft) -> None:
        improved = True
        while improved:
            self.before.copy_from(draft)
            for operator in self.operators:
                draft.apply(operator)
            improved = draft.improves_on(self.before)


@register()
class VND(UntilStable):
    """Variable neighbourhood descent: apply the improvers in turn, and go back to the first whenever one gains."""

    def run(self, draft: Draft) -> None:
        turn = 0
        while turn < len(self.operators):
            self.before.copy_from(draft)
            draft.apply(self.operators[turn])
            turn = 0 if draft.improves_on(self.before) else turn + 1


@register()
class Maybe(Combinator):
    """Apply the operators with a probability, and otherwise do nothing."""

    slots: ClassVar = {"operators": ("perturb", "improve", "remove")}
    ranges: ClassVar = {"probability": (0, 1)}

    def __init__(self, *operators: Part | None, probability: Sized = 0.5) -> None:
        self.probability = probability
        super().__init__(*operators)

    def prepare(self, run: Run) -> None:
        self.chance = run.sized(self.probability)

    def run(self, draft: Draft) -> None:
        if draft.rng.uniform() < self.chance:
            for operator in self.operators:
                draft.apply(operator)


@register()
class OneOf(Combinator):
    """Apply one of the operators, drawn in proportion to the weights. They are equal unless given."""

    slots: ClassVar = {"operators": (*CHANGES, "accept")}
    ranges: ClassVar = {"weights": (0, inf)}

    def __init__(self, *operators: Part | None, weights: Sequence[Sized] | None = None) -> None:
        self.weights = None if weights is None else tuple(weights)
        super().__init__(*operators)
        if self.weights is not None and (len(self.weights) != len(operators) or not any(self.weights)):
            raise InputError(f"OneOf needs one weight for each of its {len(operators)} operators, not all of them 0")

    def prepare(self, run: Run) -> None:
        given = [run.sized(weight) for weight in self.weights or [1.0] * len(self.operators)]
        sums = np.cumsum(np.multiply(given, self.usable(run)))
        self.thresholds = sums / (sums.max(initial=0) or 1)

    def run(self, draft: Draft) -> bool:
        draw = draft.rng.uniform()
        for index in range(len(self.thresholds)):
            if draw < self.thresholds[index]:
                return draft.apply(self.operators[index])
        return False


@register()
class Staged(Combinator):
    """Apply `early` until the share `switch` of the budget is used, and `late` from then on."""

    slots: ClassVar = dict.fromkeys(("early", "late"), (*CHANGES, "accept"))
    optional = ("early", "late")
    ranges: ClassVar = {"switch": (0, 1)}

    def __init__(self, early: Part | None, late: Part | None, switch: float = 0.5) -> None:
        self.early, self.late, self.switch = early, late, switch
        super().__init__()
        self.switch = float(switch)

    def run(self, draft: Draft) -> bool:
        return draft.apply(self.early if draft.progress < self.switch else self.late)


@register()
class Interpreted(Combinator):
    """Run a compiled operator and its parts in Python's interpreter, where a debugger can follow them.

    The result is the same from the same seed, but it comes a hundred times more slowly or so.
    """

    slots: ClassVar = {"operator": (*CHANGES, "accept")}
    interpreted = True

    def __init__(self, operator: Part) -> None:
        self.operator = operator
        super().__init__()

    def applies_to(self, problem: Problem) -> bool:
        return all(child.applies_to(problem) for _, child, _ in self.children() if child)

    def run(self, draft: Draft) -> bool:
        return draft.apply(self.operator)
