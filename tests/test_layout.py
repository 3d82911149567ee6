"""Which package may import which."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BELOW = {
    "framework": set(),
    "operators": {"framework"},
    "problems": {"framework"},
    "algorithms": {"framework", "operators"},
}


def trees(package):
    return [(path, ast.parse(path.read_text(encoding="utf-8"))) for path in (ROOT / package).rglob("*.py")]


@pytest.mark.parametrize("package", BELOW)
def test_imports_point_downwards_only(package):
    for path, tree in trees(package):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level == len(path.relative_to(ROOT).parts):
                assert (node.module or node.names[0].name).split(".")[0] in BELOW[package], path
            elif isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                assert "harmoflow" not in ast.unparse(node), path


def test_algorithms_are_wiring_without_loops():
    assert not [p for p, tree in trees("algorithms") for n in ast.walk(tree) if isinstance(n, ast.For | ast.While)]


def test_no_search_code_knows_of_benchmarks_or_labels():
    for package in ("framework", "operators", "algorithms"):
        for path, tree in trees(package):
            read = {n.attr for n in ast.walk(tree) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Load)}
            assert not read & {"label", "best_known"}, path
