"""Show the version, the SIMD instruction set and the defaults."""

import argparse
import platform
from importlib.util import find_spec

from seqlattice import __version__
from seqlattice.cli import options, output
from seqlattice.engine import backend, backends
from seqlattice.parallel.pool import thread_count
from seqlattice.scoring.defaults import PANEL_NAMES, default_scheme, named_panel

_EXTRAS = {"plot": "matplotlib", "cluster": "distributed"}


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_output(parser, options.TABLE_FORMATS)


def execute(args: argparse.Namespace) -> None:
    facts = {
        "version": __version__,
        "python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
        "backend": backend(),
        "backends": backends(),
        "threads": thread_count(None),
        "extras": [extra for extra, module in _EXTRAS.items() if find_spec(module)],
        **{f"{kind}_scheme": default_scheme(kind).name for kind in ("protein", "nucleotide")},
        **{f"{name}_panel": " | ".join(scheme.name for scheme in named_panel(name)) for name in PANEL_NAMES},
    }
    output.write_facts(args, facts)
