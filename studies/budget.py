"""How long each run of a study may take: seconds, iterations, or a formula of the instance's size."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

from ..framework.errors import InputError, number, whole

if TYPE_CHECKING:
    from ..framework import Problem

PAPER = "M * J / F * 60 ms"
_UNITS = {"ms": 0.001, "s": 1.0, "min": 60.0}
_ARITHMETIC: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_FORM = 'write seconds, "paper", or a formula of J, M and F such as "J*M*10 ms"'


class Budget:
    """A limit on time, on iterations, or on both. `scale` multiplies the time."""

    def __init__(self, time: float | str | None, iterations: int | None, scale: float = 1.0) -> None:
        self.iterations = None if iterations is None else whole("iterations", iterations, 1)
        self.scale = number("scale", scale)
        if not self.scale:
            raise InputError("scale must be above 0")
        if time is None and iterations is None:
            time = 1
        self.timed = time is not None
        if time is not None:
            self._text = time if isinstance(time, str) else repr(number("time", time))
            self._formula, self._unit = _read(self._text)

    def seconds(self, problem: "Problem") -> float | None:
        """The time limit on `problem`."""
        if not self.timed:
            return None
        sizes = {"J": problem.jobs, "F": problem.factories, "M": getattr(problem, "machines", None)}
        try:
            value = _value(self._formula, sizes, self._text) * _UNITS[self._unit] * self.scale
        except InputError:
            raise
        except (ArithmeticError, ValueError):
            value = math.nan
        if not 0 < value < math.inf:
            raise InputError(f"the time {self._text!r} gives {value:g} s; it must be a positive number of seconds")
        return value

    @property
    def only_iterations(self) -> bool:
        return not self.timed

    def check(self, problems: Iterable["Problem"]) -> None:
        """Refuses a formula that gives no limit on one of the problems."""
        for problem in problems:
            self.seconds(problem)

    def __str__(self) -> str:
        """One spelling for each budget, since a resumed study compares them as text."""
        limits = []
        if self.timed:
            formula = re.sub(r"\.0\b", "", ast.unparse(self._formula))
            limits.append(f"{formula} {self._unit}" + (f" x {self.scale:.12g}" if self.scale != 1 else ""))
        if self.iterations is not None:
            limits.append(f"{self.iterations} iteration{'s' * (self.iterations != 1)}")
        return " or ".join(limits)


def _read(text: str) -> tuple[ast.expr, str]:
    formula = PAPER if text.strip().lower() == "paper" else text.strip()
    unit = next((unit for unit in _UNITS if formula.endswith(unit)), "")
    try:
        tree = ast.parse(formula.removesuffix(unit).upper().replace("X", "*"), mode="eval").body
        ast.unparse(tree)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"cannot read the time {text!r}; {_FORM}") from None
    return tree, unit or "s"


def _value(node: ast.expr, sizes: Mapping[str, int | None], text: str) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, sizes, text)
        case ast.Name(id=name) if name in sizes:
            if (size := sizes[name]) is None:
                raise InputError(f"the time {text!r} uses M, but the problem has no machines; use J and F")
            return float(size)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
            return _ARITHMETIC[type(op)](_value(left, sizes, text), _value(right, sizes, text))
    raise InputError(f"cannot read the time {text!r}; {_FORM}")
