"""The kernel cache."""

import ctypes

import numba
import pytest

from harmoflow.framework.native import compiler

SOURCE = """
import numba

@numba.njit
def helper(x):
    return x + {}

def kernel(x):
    return helper(x) * FACTOR

FACTOR = {}
"""


def run(addend, factor):
    """Compile or load a kernel as a new process would, and call it."""
    space = {"__name__": "users_module"}
    exec(SOURCE.format(addend, factor), space)
    KEPT.append(dict(compiler._loaded))
    compiler._loaded.clear()
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(compiler.entry_point(space["kernel"], SIGNATURE))(1)


KEPT, SIGNATURE = [], numba.int64(numba.int64)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HARMOFLOW_CACHE", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


def test_an_edited_callee_or_constant_is_compiled_again(cache):
    assert [run(1, 10), run(2, 10), run(2, 20), run(1, 10)] == [20, 30, 60, 20]
    assert len(list(cache.iterdir())) == 3


def test_a_cached_kernel_is_not_compiled_again(cache, monkeypatch):
    run(3, 10)
    monkeypatch.setattr(compiler, "_compile", None)
    assert run(3, 10) == 40


def test_a_damaged_file_is_replaced(cache):
    run(4, 10)
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes()[:200])
    assert run(4, 10) == 50 and file.stat().st_size > 200


def test_kernels_work_where_nothing_can_be_written(cache):
    cache.write_text("a file where the folder should be")
    assert run(5, 10) == 60
