"""Algorithms and operators from text such as `IOHS(improve=IOA(RZ()))`.

The text is never evaluated. It may hold registered names, calls of them, and literals.
"""

import ast
from typing import Any

from .errors import InputError, unknown
from .registry import lookup, names

_LONGEST = 20_000


def parse(text: str, kind: str | None = None) -> Any:
    """The algorithm or operator that `text` names or wires.

    `kind` is "algorithm" or "operator" where only one will do. Without it, a name that is both means the algorithm.
    """
    kinds = (kind,) if kind else ("algorithm", "operator")
    text = text.strip()
    if "(" not in text:  # a registered name need not be an identifier
        return _call(_find(text, kinds), text, [], {})
    node = _tree(text)
    if not isinstance(node, ast.Call):
        raise InputError(f"{text!r} is not one {' or '.join(kinds)}; write it like IOHS(improve=IOA(RZ()))")
    return _build(node, kinds)


def parse_value(text: str) -> Any:
    """What `text` stands for as an argument: an operator, a literal, or else the word itself."""
    node = _tree(text.strip())
    if isinstance(node, ast.Name) and node.id.lower() not in {name.lower() for name in names("operator")}:
        return {"none": None, "true": True, "false": False}.get(node.id.lower(), node.id)
    return _build(node, ("operator",))


def _tree(text: str) -> ast.expr:
    if len(text) > _LONGEST:
        raise InputError(f"the expression that starts {text[:40]!r} is longer than {_LONGEST} characters")
    try:
        return ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = getattr(error, "msg", "it is nested too deeply")
        raise InputError(f"cannot read {text!r}: {cause}; write it like IOHS(improve=IOA(RZ()))") from None


def _build(node: ast.expr, kinds: tuple[str, ...]) -> Any:
    inner = ("operator",)
    match node:
        case ast.Name(id=name):
            return _call(_find(name, kinds), name, [], {})
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords) if all(word.arg for word in keywords):
            named = {str(word.arg): _build(word.value, inner) for word in keywords}
            if len(named) < len(keywords):
                raise InputError(f"{ast.unparse(node)} gives a keyword twice; keep one")
            return _call(_find(name, kinds), name, [_build(arg, inner) for arg in args], named)
        case ast.List(elts=items):
            return [_build(item, inner) for item in items]
        case ast.Tuple(elts=items):
            return tuple(_build(item, inner) for item in items)
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            "an expression may hold only registered names, calls of them, numbers, strings, lists, True, False and "
            f"None, not {_shown(node)}"
        ) from None


def _shown(node: ast.expr) -> str:
    try:
        return repr(ast.unparse(node))
    except RecursionError:
        return "a long formula"


def _find(name: str, kinds: tuple[str, ...]) -> Any:
    known = {kind: names(kind) for kind in kinds}
    for classes in known.values():
        for registered, made in classes.items():
            if registered.lower() == name.lower():
                return made
    for classes in known.values():
        for made in classes.values():
            if getattr(made, "__name__", None) == name:  # an algorithm prints under its class name
                return made
    if len(kinds) == 1:
        return lookup(kinds[0], name)  # its error also tells of broken plug-ins
    raise unknown(kinds[0], name, known[kinds[0]])


def _call(made: Any, name: str, args: list[Any], keywords: dict[str, Any]) -> Any:
    try:
        return made(*args, **keywords)
    except TypeError as error:
        raise InputError(f"cannot build {name}: {error}") from None
