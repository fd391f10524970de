"""Every name, parameter and flag of each release is still there. More may be added."""

import builtins
import functools

import observe
import pytest

import seqlattice as sl

pytestmark = pytest.mark.parametrize("release", observe.RELEASES)

POSITIONAL = ("positional_only", "positional_or_keyword")
VARIADIC = ("var_positional", "var_keyword")
WIDER_COUNTS = {
    1: ("?", "+", "*"),
    "+": ("*",),
    "?": ("*",),
}  # argparse's nargs that take all that a key does


def recorded(release, section):
    return observe.load(release, "interface.json")[section]


@functools.cache
def samples(release):
    names = observe.define(observe.load(release, "inputs.json")["inputs"])
    return {name: eval(expression, names) for name, expression in recorded(release, "samples").items()}


def find(release, path):
    name, _, member = path.partition(".")
    return getattr(samples(release)[name], member) if member else getattr(sl, name)


def test_names_are_exported(release):
    paths = [*recorded(release, "errors"), *recorded(release, "samples"), *recorded(release, "signatures")]
    assert {path.partition(".")[0] for path in paths} <= set(sl.__all__) & set(dir(sl))
    assert isinstance(sl.__version__, str)


def test_errors_are_caught_as_before(release):
    for name, bases in recorded(release, "errors").items():
        for base in bases:
            assert issubclass(getattr(sl, name), getattr(builtins, base, None) or getattr(sl, base))


def test_objects_keep_their_attributes(release):
    for name, sample in samples(release).items():
        assert isinstance(sample, getattr(sl, name))
    for name, operators in recorded(release, "operators").items():
        assert set(operators) <= set(observe.members(samples(release)[name])), name
    attributes = recorded(release, "attributes")
    assert {path: observe.type_name(find(release, path)) for path in attributes} == attributes


def test_parameters_keep_their_names_places_and_defaults(release):
    for path, before in recorded(release, "signatures").items():
        now = observe.parameters(find(release, path))
        added = {name: (kind, default) for name, kind, default in now}
        for place, (name, kind, default) in enumerate(before):
            assert name in added, f"{path} lost {name}"
            kind_now, default_now = added.pop(name)
            assert kind_now == kind, f"{path}: {name} is of another kind"
            assert kind not in POSITIONAL or now[place][0] == name, f"{path}: {name} moved"
            # Where it was allowed at all, the mode None of `search` is its former default.
            is_same = default in (None, default_now) or (path, name) == ("search", "mode")
            assert is_same, f"{path}: {name} has another default"
        for name, (kind, default) in added.items():
            assert default is not None or kind in VARIADIC, f"{path} now requires {name}"


def test_commands_keep_their_arguments(release):
    arguments, today = recorded(release, "arguments"), observe.arguments()
    for name, before in arguments.items():
        assert name in today, f"{name} is gone"
        now = today[name]
        assert set(before["spellings"]) <= set(now["spellings"]), name
        assert now["values"] in (before["values"], *WIDER_COUNTS.get(before["values"], ())), name
        assert before["required"] or not now["required"], name
        assert before["required"] or now["default"] == before["default"], name
        if now["choices"] is not None:
            assert before["choices"] and set(before["choices"]) <= set(now["choices"]), name
    commands = {name.split()[0] for name in arguments}
    for name, now in today.items():
        if name.split()[0] in commands and now["required"]:
            names = [name, *(f"{name.split()[0]} {spelling}" for spelling in now["spellings"])]
            assert arguments.keys() & names, f"{name} is new and required"
