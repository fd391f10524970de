"""Runs the examples of the manual and of the docstrings, and holds the manual to the code."""

import ast
import doctest
import importlib
import inspect
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import ROOT

import seqlattice as sl

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGE = Path(sl.__file__).parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: str(p.relative_to(ROOT))
    )


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python_examples(page, in_a_checkout, model_if_named):
    model_if_named("".join(blocks(page, "pycon")))
    if "from distributed" in "".join(blocks(page, "pycon")):
        pytest.importorskip("distributed")
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0


@pages_with("console")
@pytest.mark.posix
def test_commands(page, in_a_checkout, model_if_named):
    model_if_named("".join(blocks(page, "console")))
    define = f'seqlattice() {{ {shlex.quote(sys.executable)} -m seqlattice "$@"; }}\n'
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        done = subprocess.run(["bash", "-c", define + command], capture_output=True, text=True, check=True)
        assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), f"{command}\n{done.stdout}"


@pytest.mark.parametrize(
    "file",
    [f for f in sorted(PACKAGE.rglob("*.py")) if ">>> " in f.read_text(encoding="utf-8")],
    ids=lambda f: f.stem,
)
def test_docstrings(file, in_a_checkout, model_if_named):
    model_if_named("".join(re.findall(">>> .*", file.read_text(encoding="utf-8"))))
    module = importlib.import_module(".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts))
    failed, attempted = doctest.testmod(module, extraglobs={"sl": sl}, optionflags=FLAGS)
    assert attempted and not failed


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8").lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings], (
                    page.name
                )
    assert all(
        f"({page.relative_to(ROOT).as_posix()})" in PAGES[0].read_text(encoding="utf-8") for page in PAGES[1:]
    )


def test_the_public_names_are_those_of_the_stub_and_of_the_reference():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text(encoding="utf-8"))
    homes = {
        alias.name: node.module
        for node in stub.body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert sorted(homes) == sorted(dir(sl))
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert reference == runpy.run_path(str(ROOT / "docs" / "reference.py"))["page"](), "run docs/reference.py"
    for name in sl.__all__:
        assert getattr(sl, name) is getattr(importlib.import_module(homes[name]), name)
        assert f"### {name}\n" in reference or name == "__version__", name


@pytest.mark.parametrize("name", [name for name in sl.__all__ if callable(getattr(sl, name))])
def test_each_public_name_has_a_whole_docstring(name):
    public = getattr(sl, name)
    text = inspect.getdoc(public)
    assert "Examples\n--------\n" in text
    if not inspect.isclass(public):
        assert ("Returns\n-------\n" in text or name == "save_embedded") and "Raises\n------\n" in text
    if inspect.isfunction(public):
        described = re.findall(r"\w+", " ".join(re.findall(r"^(\w[\w, ]*?)(?: :|$)", text, re.MULTILINE)))
        assert [each for each in inspect.signature(public).parameters if each not in described] == []
