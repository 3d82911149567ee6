"""Comparisons and ablations: plan the runs, store them, and test the differences."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .designs import Configuration, ablation, grid
    from .plan import read_plan
    from .results import Results
    from .study import Study

__all__ = ["Configuration", "Results", "Study", "ablation", "grid", "read_plan"]

# Imported on first use, so that a worker process does not wait for pandas.
_HOMES = dict(zip(__all__, ("designs", "results", "study", "designs", "designs", "plan"), strict=True))


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
