"""Composable metaheuristics for the distributed permutation flowshop problem."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formats import read
    from .framework import InputError, Result, solve

__version__ = "0.1.0"
__all__ = ["InputError", "Result", "__version__", "read", "solve"]

# Imported on first use, so that `harmoflow --help` does not wait for numba and pymoo.
_HOMES = {"read": ".formats", "solve": ".framework", "Result": ".framework", "InputError": ".framework"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
