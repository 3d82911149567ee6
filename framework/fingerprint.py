"""A hash of an instance's data. Study folders store it, so what it gives for an instance must not change."""

import hashlib
from collections.abc import Mapping

import numpy as np


def fingerprint(kind: str, data: Mapping[str, object]) -> str:
    digest = hashlib.sha256(kind.encode())
    for name, value in sorted(data.items()):
        if value is not None and not callable(value):
            if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
                digest.update(f"{name}{value.shape}".encode() + value.astype("<f8").tobytes())
            else:
                digest.update(f"{name}{_stable(value)}".encode())
    return digest.hexdigest()


def _stable(value: object) -> str:
    """Text for a value that is the same in each process."""
    if isinstance(value, dict):
        return str(sorted(map(_stable, value.items())))
    if isinstance(value, set | frozenset):
        return str(sorted(map(_stable, value)))
    if isinstance(value, list | tuple | np.ndarray):
        return str([_stable(item) for item in value])
    return _stable(getattr(value, "__dict__", "")) if type(value).__repr__ is object.__repr__ else repr(value)
