"""The `seqlattice` command: picks the subcommand, and turns errors into messages and exit codes.

Each subcommand is a module with `configure(parser)` and `execute(args)`. Its docstring is its help.
"""

import argparse
import gc
import os
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any, NoReturn

from seqlattice import __version__
from seqlattice.base.errors import Option, SeqlatticeError, parts_of_message
from seqlattice.base.notes import Note
from seqlattice.base.text import printable
from seqlattice.cli.examples import EXAMPLES, OPERANDS, PAIR_OPERANDS
from seqlattice.cli.terminal import note, showing_progress

_COMMAND_GROUPS = {
    "everyday commands": ("align", "winner", "msa", "search", "map", "find", "distance", "embed"),
    "research tools, from the papers": ("sweep", "train-space", "score"),
    "information": ("matrices", "info"),
}
COMMANDS = [name for names in _COMMAND_GROUPS.values() for name in names]
BAD_DATA, BAD_USAGE, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

_HELP_WIDTH = 78
#: At Python's own threshold, the garbage collector takes a tenth of a small job, while modules load.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"{self.prog}: error: {printable(message)}\nSee '{self.prog} --help'.\n")


def parsers(
    names: Sequence[str] = COMMANDS,
) -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The parser of the command, and that of each subcommand."""
    top = _Parser(
        prog="seqlattice",
        usage="%(prog)s COMMAND [options]",
        epilog="'seqlattice COMMAND --help' has examples and options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"seqlattice {__version__}")
    commands = top.add_subparsers(prog="seqlattice", metavar="COMMAND", required=True, help=argparse.SUPPRESS)
    summaries = {}
    for name in names:
        module = import_module(f"seqlattice.cli.{name.replace('-', '_')}")
        text = module.__doc__ or ""
        summary, _, more = text.strip().partition("\n\n")
        summaries[name] = summary
        paragraphs = (
            textwrap.fill(summary, _HELP_WIDTH),
            "examples:" + EXAMPLES[name],
            textwrap.fill(more, _HELP_WIDTH),
        )
        parser = commands.add_parser(
            name,
            usage=f"%(prog)s {OPERANDS.get(name, PAIR_OPERANDS)}[options]",
            description="\n\n".join(filter(None, paragraphs)),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.configure(parser)
        parser.set_defaults(execute=module.execute)
    top.description = "Align proteins, DNA or text: pairs, reads, families and searches."
    for title, group in _COMMAND_GROUPS.items():
        lines = (f"\n  {name:13}{summaries[name]}" for name in group if name in summaries)
        top.description += f"\n\n{title}:{''.join(lines)}"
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
        is_typing = "-" in words and sys.stdin is not None and sys.stdin.isatty()
        with _printing_notes(), nullcontext() if is_typing else showing_progress():
            args.execute(args)
            if "finish" in args:
                args.finish()
        sys.stdout.flush()
    except UsageError as error:
        (parser or top).error(str(error))


def _with_flags(parts: Iterable[object]) -> str:
    """A message of the library, with each option in it spelled as a flag."""
    return "".join(
        f"--{part.name.replace('_', '-')} {part.value}".rstrip() if isinstance(part, Option) else str(part)
        for part in parts
    )


@contextmanager
def _printing_notes() -> Iterator[None]:
    """Print each of the library's notes once, as a line of ours and not as a Python warning."""
    printed: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, *place: Any, **more: Any) -> None:
        if not isinstance(message, Note):
            show_other(message, *place, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            note(_with_flags(message.parts))

    with warnings.catch_warnings():
        warnings.simplefilter("always", Note)
        warnings.showwarning = show
        yield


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
        note(f"error: {_with_flags(parts_of_message(error))}")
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
        if os.name == "nt" and not sys.stdout.isatty():  # a redirected output gets the bytes that -o writes
            reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start threads that no command needs
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = main()
    try:
        sys.stdout.flush()
    except OSError:  # already reported; keep Python from trying again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # Python would search all objects for cycles several times as it exits
    sys.exit(status)
