"""The `seqlattice` command: picks the subcommand, and turns errors into messages and exit codes.

Each subcommand is a module with `configure(parser)` and `execute(args)`. Its docstring is its help.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from seqlattice import __version__
from seqlattice.base.errors import Option, SeqlatticeError, message_with
from seqlattice.base.text import printable
from seqlattice.cli.terminal import note

COMMANDS = "winner align sweep search distance msa score train-space matrices info".split()  # noqa: SIM905
BAD_DATA, BAD_USAGE, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"{self.prog}: error: {printable(message)}\nSee '{self.prog} --help'.\n")


def parsers(
    names: Sequence[str] = COMMANDS,
) -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The parser of the command, and that of each subcommand."""
    top = _Parser(prog="seqlattice", description="Exact sequence alignment without arbitrary choices.")
    top.add_argument("--version", action="version", version=f"seqlattice {__version__}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)
    for name in names:
        module = import_module(f"seqlattice.cli.{name.replace('-', '_')}")
        text = module.__doc__ or ""
        parser = commands.add_parser(name, help=text.partition("\n")[0], description=text, allow_abbrev=False)
        module.configure(parser)
        parser.set_defaults(execute=module.execute)
    return top, dict(commands.choices)


def _dispatch(words: Sequence[str]) -> None:
    # These load NumPy, which takes long enough for a Ctrl-C that `main` should be there to catch.
    from seqlattice.cli.options import UsageError
    from seqlattice.cli.output import check_destinations

    top, commands = parsers([name for name in words[:1] if name in COMMANDS] or COMMANDS)
    if not words:
        top.exit(BAD_USAGE, top.format_help())
    parser = commands.get(words[0])
    args = parser.parse_intermixed_args(words[1:]) if parser else top.parse_args(words)
    try:
        check_destinations(args)
        args.execute(args)
        sys.stdout.flush()
    except UsageError as error:
        (parser or top).error(str(error))


def _as_flag(option: Option) -> str:
    return f"--{option.name.replace('_', '-')} {option.value}"


def main(args: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default the process's own, and return its exit status."""
    try:
        _dispatch(sys.argv[1:] if args is None else [os.fspath(word) for word in args])
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        note("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except SeqlatticeError as error:
        note(f"error: {message_with(error, _as_flag)}")
    except MemoryError:
        note("error: out of memory")
    except OSError as error:
        note(f"error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
    else:
        return 0
    return BAD_DATA


def run() -> NoReturn:
    """The entry point of the installed command."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    status = main()
    try:
        sys.stdout.flush()
    except OSError:  # already reported; keep Python from trying again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
