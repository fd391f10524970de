"""Each command's help opens with two examples that work."""

import shlex
import shutil

import pytest
from command import run
from samples import ROOT

from seqlattice.cli.main import COMMANDS, parsers


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_come_first_and_run(name, tmp_path, monkeypatch, model_if_named):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    before_options = parsers()[1][name].format_help().partition("\n  -")[0]
    examples = [line for line in before_options.splitlines() if line.startswith(f"  seqlattice {name}")]
    assert len(examples) == 2
    model_if_named("".join(examples))
    for example in examples:
        done = run(*shlex.split(example)[1:])
        assert done.status == 0, done.err
