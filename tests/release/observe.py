"""What a program can see of the installed seqlattice, as plain data.

record.py writes these observations down for a release, and the tests repeat them on today's code.
Only the public interface is used, so the code behind it is free to move.
"""

import argparse
import contextlib
import inspect
import io
import json
import pickle
import shlex
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np

import seqlattice as sl
from seqlattice.cli.main import main, parsers

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/interface.json"))
OPERATORS = ("__len__", "__getitem__", "__iter__")


def load(release, name):
    return json.loads((HERE / release / name).read_text())


def define(inputs):
    """The names that recorded calls use. Each input is an expression that may use those before it."""
    names = {"sl": sl, "Fraction": Fraction, "io": io, "pickle": pickle}
    for name, expression in inputs.items():
        names[name] = eval(expression, names)
    return names


def plain(value):
    """A result as JSON data. An alignment becomes its score, where it starts in a and b, and its CIGAR."""
    if isinstance(value, sl.Alignment):
        a_start, b_start = value.coordinates[:, 0]
        return f"{value.score!r} at {a_start},{b_start}: {value.cigar}"
    if isinstance(value, sl.Winner):
        return [plain(value.alignment), plain(value.losses)]
    if isinstance(value, sl.MultipleAlignment):
        return plain([value.rows, value.cost, value.lower_bound, value.optimal, value.guarantee])
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(member) for key, member in value.items()}
    if isinstance(value, tuple | list | Iterator):
        return [plain(member) for member in value]
    if isinstance(value, Fraction) or (isinstance(value, float) and not np.isfinite(value)):
        return str(value)
    assert value is None or isinstance(value, str | int | float), f"{type(value)} has no plain form"
    return value


def call(expression, names):
    """The plain value of an expression, or which public error it raises."""
    try:
        return plain(eval(expression, names))
    except sl.SeqlatticeError as error:
        kinds = "InputError", "NoAlignmentError", "LimitError", "SeqlatticeError"
        return next(f"raises {kind}" for kind in kinds if isinstance(error, getattr(sl, kind)))


def run(command):
    """The exit status of a command line, then the lines of its standard output."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        status = main(shlex.split(command))
    return [status, *output.getvalue().splitlines()]


def parameters(function):
    """Each parameter's name, kind and default (None if it is required), in order."""
    return [
        [each.name, each.kind.name.lower(), None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(instance):
    """The public attributes and methods of an object."""
    return [name for name in dir(instance) if not name.startswith("_") or name in OPERATORS]


def type_name(value):
    """The name of a value's type. An array's includes what it holds."""
    return f"ndarray of {value.dtype}" if isinstance(value, np.ndarray) else type(value).__name__


def arguments():
    """The arguments of each command, under each spelling. Positional ones are numbered from 1."""
    top, commands = parsers()
    found = {}
    for command, parser in {"seqlattice": top, **commands}.items():
        actions = [each for each in parser._actions if each.nargs != argparse.PARSER]
        positional = [each for each in actions if not each.option_strings]
        for action in actions:
            for spelling in action.option_strings or [positional.index(action) + 1]:
                found[f"{command} {spelling}"] = {
                    "spellings": action.option_strings,
                    "values": 1 if action.nargs is None else action.nargs,
                    "required": bool(action.required and action.nargs not in ("*", "?")),
                    "default": plain(action.default),
                    "choices": action.choices and list(action.choices),
                }
    return found
