import sys

import pytest

from harmoflow.framework import InputError, Problem, register, registry

VARIANT = """
from harmoflow.framework import Problem, register

{decorator}
class Variant(Problem):
    def cost(self, sequence, factory):
        return len(sequence)
"""


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    registry.names("problem")
    monkeypatch.setattr(registry, "_classes", {kind: dict(held) for kind, held in registry._classes.items()})
    monkeypatch.setattr(registry, "_tried", set(registry._tried))
    monkeypatch.setattr(registry, "_broken", {})


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make it look as if a package with one module and one entry point were installed."""
    modules = []

    def add(name, source, target="{}"):
        modules.append(module := f"plugin_{name}")
        (tmp_path / f"{module}.py").write_text(source)
        (info := tmp_path / f"{module}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {module}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[{registry.GROUP}]\n{name} = {target.format(module)}\n")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr(registry, "_loaded_all", False)

    yield add
    for module in modules:
        sys.modules.pop(module, None)


def variant(name="Variant"):
    return type(name, (Problem,), {"cost": lambda self, sequence, factory: 0, "__module__": __name__})


def test_a_name_is_found_in_any_letter_case():
    cls = register("My-Shop")(variant())
    assert registry.lookup("problem", "my-shop") is registry.names("problem")["My-Shop"] is cls


@pytest.mark.parametrize("name", ["mine", "MINE", "dpfsp"])
def test_a_duplicate_name_is_an_error(name):
    register("mine")(variant())
    holder = registry.lookup("problem", name)
    with pytest.raises(InputError, match=f"name '{name}' is taken by .*{holder.__name__}"):
        register(name)(variant("Other"))
    assert registry.lookup("problem", name) is holder


def test_a_definition_that_runs_again_takes_its_own_place():
    register("mine")(variant())
    again = register("Mine")(variant())
    assert registry.lookup("problem", "mine") is again


def test_misuse_is_explained():
    with pytest.raises(InputError, match="register takes a name"):
        register(variant())
    with pytest.raises(InputError, match="only a subclass of Problem, Operator or Algorithm"):
        register("number")(int)


def test_an_entry_point_names_a_module_or_a_class(install):
    install("module", VARIANT.format(decorator='@register("decorated")'))
    install("bare", VARIANT.format(decorator=""), "{}:Variant")
    assert registry.lookup("problem", "decorated").__module__ == "plugin_module"
    assert registry.lookup("problem", "bare").__module__ == "plugin_bare"
    assert registry.broken() == {}


@pytest.mark.parametrize(
    ("source", "target", "error"),
    [
        ("import no_such_library", "{}", "ModuleNotFoundError"),
        ("def (", "{}", "SyntaxError"),
        ("raise SystemExit(3)", "{}", "SystemExit"),
        ("", "{}:Missing", "AttributeError"),
        (VARIANT.format(decorator='@register("dpfsp")'), "{}", "'dpfsp' is taken"),
    ],
)
def test_a_broken_plugin_is_reported_and_does_not_stop_the_others(install, source, target, error):
    install("faulty", source, target)
    install("sound", VARIANT.format(decorator='@register("sound")'))
    assert "sound" in registry.names("problem")
    assert registry.lookup("problem", "dpfsp").__name__ == "DPFSP"
    assert error in registry.broken()["faulty"]
    with pytest.raises(InputError, match=r"unknown problem 'lost'.* the plug-in 'faulty' is broken"):
        registry.lookup("problem", "lost")
