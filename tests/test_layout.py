"""Holds the source to the order of packages in docs/architecture.md."""

import graphlib
import re
from collections import defaultdict

import pytest
from samples import ROOT

SOURCE = ROOT / "src" / "seqlattice"
ORDER = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)
IMPORT = re.compile(
    r"^\s*(?:from (seqlattice[\w.]*) c?import (\([^)]*\)|.*)|c?import (seqlattice[\w.]*))", re.MULTILINE
)
PRIVATE = r"_(?!_)\w+"
#: Underscore names that other libraries define.
FOREIGN = {"_replace", "_asdict", "_ArgumentGroup"}


def read_modules():
    """The text of each module in a package, by its dotted name below seqlattice."""
    texts = defaultdict(str)
    for file in sorted(SOURCE.glob("*/**/*.p[xy]*")):
        if file.suffix in (".py", ".pyx", ".pxd"):
            parts = file.relative_to(SOURCE).with_suffix("").parts
            texts[".".join(parts).removesuffix(".__init__")] += file.read_text()
    return dict(texts)


MODULES = read_modules()


def package(module):
    return module.partition(".")[0]


def imports(text):
    """The dotted name of everything that is imported from the project, at any depth of indentation."""
    for source, names, plain in IMPORT.findall(text):
        for name in re.findall(r"(?<!as )\b\w+|\*", re.sub(r" as \w+|#.*", "", names)) or [""]:
            yield f"{source or plain}.{name}".removeprefix("seqlattice.").rstrip(".")


def against_the_order(modules):
    return [
        (module, name)
        for module, text in modules.items()
        for name in imports(text)
        if name != "__version__" and package(name) not in ORDER[: ORDER.index(package(module)) + 1]
    ]


def private_names_of_others(modules):
    """Imports with an underscore in them, and attributes of other objects that the package never defines."""
    own = defaultdict(set)
    for module, text in modules.items():
        own[package(module)].update(re.findall(rf"(?:(?<![\w.])|\bself\.|\bcls\.)({PRIVATE})", text))
    found = []
    for module, text in modules.items():
        for name in imports(text):
            if package(name) != package(module) and re.search(rf"(^|\.){PRIVATE}", name):
                found.append((module, name))
        attributes = set(re.findall(rf"\.({PRIVATE})", IMPORT.sub("", text)))
        found += [(module, name) for name in sorted(attributes - own[package(module)] - FOREIGN)]
    return found


def import_order(modules):
    """Raises `graphlib.CycleError` if modules import each other."""

    def module_of(name):
        return name if name in modules else name.rpartition(".")[0]

    graph = {module: set(map(module_of, imports(text))) - {module} for module, text in modules.items()}
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_the_manual_lists_every_package():
    assert sorted(ORDER) == sorted(set(map(package, MODULES)))


def test_each_package_imports_only_from_those_before_it():
    assert against_the_order(MODULES) == []


def test_no_package_uses_a_private_name_of_another():
    assert private_names_of_others(MODULES) == []


def test_no_modules_import_each_other():
    assert set(import_order(MODULES)) >= set(MODULES)


def test_each_compiled_module_is_private_and_has_a_stub():
    compiled = list(SOURCE.rglob("*.pyx"))
    assert compiled and all(f.name.startswith("_") and f.with_suffix(".pyi").exists() for f in compiled)


def test_the_checks_notice_a_breach():
    lazy = {"view.x": "def f():\n    from seqlattice.panel.winner import Winner\n"}
    assert against_the_order(lazy) == [("view.x", "panel.winner.Winner")]
    prying = {"cli.x": "from seqlattice.engine._path cimport (\n    Path,\n)\nscheme._scale\n"}
    assert private_names_of_others(prying) == [("cli.x", "engine._path.Path"), ("cli.x", "_scale")]
    with pytest.raises(graphlib.CycleError):
        import_order({"io.x": "from seqlattice.io import y", "io.y": "from seqlattice.io.x import f"})
