"""The walls between the modules."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
#: What each package may import.
BELOW = {
    "framework": set(),
    "operators": {"framework"},
    "problems": {"framework", "operators"},
    "algorithms": {"framework", "operators"},
    "formats": {"framework", "problems"},
    "planning": {"framework", "operators", "problems", "formats"},
    "reports": {"framework", "problems", "formats", "planning"},
    "studies": {"framework", "operators", "algorithms", "problems", "formats", "reports"},
    "cli": {"framework", "problems", "formats", "planning", "reports", "studies"},
}
#: Underscored names that a library defines for its subclasses, or that named tuples have.
OF_LIBRARIES = {"_evaluate", "_do", "_setup", "_fields", "_replace", "_asdict"}


@cache
def trees(package):
    return [(path, ast.parse(path.read_text(encoding="utf-8"))) for path in sorted((ROOT / package).rglob("*.py"))]


def at_run_time(node):
    """The nodes of a tree, deferred imports included, less those that only a type checker reads."""
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from at_run_time(child)


def imported(path, nodes):
    """The package's own modules that a file imports, each as the parts of its path, with the name that it takes."""
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.level:
            home = (*path.relative_to(ROOT).parts[: -node.level], *filter(None, (node.module or "").split(".")))
            for alias in node.names:
                is_module = (
                    ROOT.joinpath(*home, f"{alias.name}.py").exists() or ROOT.joinpath(*home, alias.name).is_dir()
                )
                yield ((*home, alias.name) if is_module else home), alias.name
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "harmoflow" not in ast.unparse(node), path


@pytest.mark.parametrize("package", BELOW)
def test_imports_between_packages_point_downwards_only(package):
    for path, tree in trees(package):
        assert {module[0] for module, _ in imported(path, ast.walk(tree)) if module} <= {package, *BELOW[package]}, path
        by_name = re.findall(r"import_module\(f?\"([^\"]*)", path.read_text(encoding="utf-8"))
        assert not [name for name in by_name if name.startswith((".", "harmoflow"))], path


def test_no_modules_import_each_other():
    graph = {
        path.relative_to(ROOT).with_suffix("").parts: {module for module, _ in imported(path, at_run_time(tree))}
        for package in BELOW
        for path, tree in trees(package)
    }
    assert len(list(TopologicalSorter(graph).static_order())) >= len(graph)


def test_operators_use_public_names_alone():
    public = import_module("harmoflow.framework").__all__
    hidden = {"plan", "core", "engine", "clock", "records", "program", "ticks", "origin"}
    for path, tree in trees("operators"):
        for module, name in imported(path, ast.walk(tree)):
            assert module[0] == "operators" or (module == ("framework",) and name in public), (path, name)
        assert not hidden & {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}, path


def private_names(tree):
    """The underscored names that a module defines, and those that it reads from objects or other modules."""
    defined, used = set(), set()
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                defined.add(name)
            case ast.Attribute(attr=name, ctx=ast.Store(), value=ast.Name(id="self")):
                defined.add(name)
            case ast.Attribute(attr=name) | ast.alias(name=name):
                used.add(name)
    return ({name for name in names if re.fullmatch("_[^_].*", name)} for names in (defined, used))


def test_no_module_uses_the_underscored_members_of_another():
    modules = {path: tuple(private_names(tree)) for package in BELOW for path, tree in trees(package)}
    ours = set().union(*(defined for defined, _ in modules.values())) - OF_LIBRARIES
    assert {path.name: found for path, (defined, used) in modules.items() if (found := (used - defined) & ours)} == {}


def test_algorithms_are_wiring_without_loops():
    assert not [p for p, tree in trees("algorithms") for n in ast.walk(tree) if isinstance(n, ast.For | ast.While)]


def test_no_search_code_knows_of_benchmarks_or_labels():
    for package in ("framework", "operators", "algorithms"):
        for path, tree in trees(package):
            read = {n.attr for n in ast.walk(tree) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Load)}
            assert not read & {"label", "best_known"}, path
