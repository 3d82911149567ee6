"""Charts, pages and files made from results."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..formats.results import load
    from .plots import plot_convergence, plot_gantt
    from .saving import save

__all__ = ["load", "plot_convergence", "plot_gantt", "save"]

# Imported on first use: matplotlib takes longer to load than a small instance takes to solve.
_HOMES = {"load": "..formats.results", "plot_convergence": ".plots", "plot_gantt": ".plots", "save": ".saving"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
