"""Readers of instances, and writers of instances and schedules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .instance_writers import write_instance
    from .reading import read

__all__ = ["read", "write_instance"]

_HOMES = {"read": ".reading", "write_instance": ".instance_writers"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
