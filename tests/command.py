"""Runs the command in this process, for the tests of the command line."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from samples import ROOT

from seqlattice.cli.main import main

HEMOGLOBIN, MYOGLOBIN, GLOBINS = (
    str(ROOT / "examples" / f"{name}.fa") for name in ("hemoglobin", "myoglobin", "globins")
)
PAIR = HEMOGLOBIN, MYOGLOBIN
UNIT = "--match", "1", "--mismatch", "-1", "--gap", "linear:1"


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(word) for word in words])
    return Run(status, out.getvalue(), err.getvalue())


def objects(*words):
    """What a run that must succeed writes as JSON."""
    done = run(*words, "-f", "json")
    assert (done.status, done.err) == (0, "")
    return [json.loads(line) for line in done.out.splitlines()]


def fasta(path, **records):
    path.write_text("".join(f">{name}\n{text}\n" for name, text in records.items()))
    return path
