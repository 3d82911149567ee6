"""Compile functions to C entry points, and keep them on disk under a digest of all the code that they reach.

numba's own cache misses on closures, overlooks an edited callee in another file, and needs a source file in a
writable folder. This one has none of those limits, and it is simply skipped where nothing can be written.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import serialize
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.environment import Environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import register_jitable
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

# No reference counting and no checks for division by zero: kernels neither allocate nor raise.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_LIBRARIES = {"numba", "numpy", "llvmlite", *sys.stdlib_module_names}
_loaded: dict[str, Any] = {}
_announced = -np.inf
_compiling = threading.local()


def jit(function: F) -> F:
    """Make a function callable from kernels. It is compiled when the first of them is."""
    return register_jitable(**_OPTIONS)(function)


def inline(function: F) -> F:
    """Like `jit`, for a function so small or so hot that a call would cost more than its body."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def adopt(function: Callable[..., Any]) -> Any:
    """An author's function, plain or decorated with `numba.njit`, as a callee that may allocate."""
    source = getattr(function, "py_func", function)
    twin = FunctionType(source.__code__, source.__globals__, source.__name__, source.__defaults__, source.__closure__)
    twin.__qualname__ = f"{source.__name__}_{digest(source)}"  # two versions of one name must not share a symbol
    options = {**_OPTIONS, "_nrt": not str(source.__module__).startswith("harmoflow.")}
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **options)(twin)


def entry_point(function: Any, signature: Any) -> int:
    """The address of `function` compiled with the C calling convention."""
    key = digest(function, str(signature))
    if key not in _loaded:
        twin = FunctionType(function.__code__, function.__globals__, function.__name__, None, function.__closure__)
        twin.__qualname__ = f"{function.__name__}_{key}"
        twin.__module__ = __name__
        compiled: Any = CFunc(twin, (signature.args, signature.return_type), {}, _OPTIONS)
        compiled._cache = _DiskCache(f"{twin.__qualname__}.kernel")
        began = time.perf_counter_ns()
        compiled.compile()
        _compiling.nanoseconds = compiling_time() + (0 if compiled.cache_hits else time.perf_counter_ns() - began)
        _loaded[key] = compiled
    return _loaded[key].address


def compiling_time() -> int:
    """The nanoseconds that this thread has spent on compiling."""
    return getattr(_compiling, "nanoseconds", 0)


def digest(*things: Any) -> str:
    """A hash of the things, of all functions and constants that they reach, and of the toolchain and CPU."""
    seen: set[int] = set()
    text = "\0".join(piece for thing in things for piece in _pieces(thing, seen))
    return hashlib.sha256((_toolchain() + text).encode(errors="backslashreplace")).hexdigest()[:24]


@cache
def _toolchain() -> str:
    # Layouts and vector operations are reached through types, not through names, so their files count as a whole.
    folder = Path(__file__).parent
    sources = b"".join((folder / f"{name}.py").read_bytes() for name in ("compiler", "structs", "state", "vectors"))
    target = cpu_target.target_context.codegen().magic_tuple()
    flags = numba.config.BOUNDSCHECK, numba.config.OPT
    return f"{hashlib.sha256(sources).hexdigest()}{numba.__version__}{np.__version__}{sys.version}{target}{flags}"


def _pieces(thing: Any, seen: set[int]) -> Iterator[str]:
    thing = getattr(thing, "py_func", None) or getattr(thing, "_defn", None) or thing  # njit and intrinsic wrappers
    if isinstance(thing, FunctionType):
        yield thing.__name__
        if id(thing) not in seen and not _is_library(thing.__module__):
            seen.add(id(thing))
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            for reached in (thing.__code__, thing.__defaults__, *cells, *_globals(thing)):
                yield from _pieces(reached, seen)
    elif isinstance(thing, CodeType):
        yield f"{thing.co_code.hex()}{thing.co_names}{thing.co_argcount}"
        yield from _pieces(thing.co_consts, seen)
    elif isinstance(thing, tuple):
        yield f"({len(thing)}{getattr(thing, '_fields', '')}"
        for item in thing:
            yield from _pieces(item, seen)
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype}{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, ModuleType | type):
        yield f"{thing.__name__}{getattr(thing, '_fields', '')}"
    elif isinstance(thing, numba.types.BaseTuple):
        yield str(getattr(thing, "fields", ""))
        yield from _pieces(tuple(thing), seen)
    else:
        yield repr(sorted(map(repr, thing)) if isinstance(thing, frozenset) else thing)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _globals(function: FunctionType) -> Iterator[Any]:
    """The global values that a function names, directly or as attributes of a module."""
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    names = list(dict.fromkeys(name for code in codes for name in code.co_names))
    spaces = [function.__globals__]
    for space in spaces:
        for value in (space[name] for name in names if name in space):
            yield value
            is_own_module = isinstance(value, ModuleType) and not _is_library(value.__name__)
            if is_own_module and all(vars(value) is not known for known in spaces):
                spaces.append(vars(value))


def _moved(environment: Any) -> Any:
    """Loading an environment imports its module, and an author's may be a script. Compiled code needs no globals."""
    moved = Environment(globals())
    moved.consts[:], moved.env_name = environment.consts, environment.env_name
    return moved


class _DiskCache:
    """The two methods that numba asks of a cache, over one file."""

    def __init__(self, name: str) -> None:
        self.path = Path(os.environ.get("HARMOFLOW_CACHE") or user_cache_path("harmoflow")) / name

    def load_overload(self, signature: Any, context: Any) -> Any:
        global _announced
        rtsys.initialize(context)  # all that loading needs; numba's own refresh takes half a second more
        with suppress(Exception):  # a missing or damaged file only costs a compilation
            stored = self.path.read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return CompileResult._rebuild(context, *pickle.loads(stored[32:]))
        if time.monotonic() - _announced > 60:
            logging.getLogger("harmoflow").warning("Compiling kernels for this machine; this is off the clock.")
        _announced = time.monotonic()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        library, description, environment, *rest, environments = result._reduce()
        payload = serialize.dumps((library, description, _moved(environment), *rest, [*map(_moved, environments)]))
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self.path.parent, delete=False) as file:
                file.write(hashlib.sha256(payload).digest() + payload)
            os.replace(file.name, self.path)
