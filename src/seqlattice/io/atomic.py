"""Writes a file so that it is replaced only when complete."""

import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

_STANDARD_STREAMS = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}
_MOST_LINKS = 40  # as many as Linux follows


def open_descriptor(path: str | os.PathLike[str]) -> int | None:
    """The descriptor of this process that a path such as /dev/stderr or /dev/fd/3 stands for, or links to."""
    own_folder = re.compile(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd")
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        path = os.path.join(folder := os.path.realpath(folder), name)
        if path in _STANDARD_STREAMS:
            return _STANDARD_STREAMS[path]
        if re.fullmatch("[0-9]{1,9}", name) and own_folder.fullmatch(folder):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


@contextmanager
def _appending(descriptor: int) -> Iterator[Path]:
    """A file whose content goes to the descriptor afterwards. Opening that anew would empty its file."""
    import shutil
    import tempfile

    with tempfile.NamedTemporaryFile() as draft, open(descriptor, "wb", closefd=False) as target:
        try:
            yield Path(draft.name)
        finally:
            shutil.copyfileobj(draft, target)


@contextmanager
def replacing(path: str | os.PathLike[str], rescue: Callable[[Path], bool] | None = None) -> Iterator[Path]:
    """Give a new file beside `path` to write to, and move it into place if the block succeeds.

    On failure the new file is removed, unless `rescue(file)` asks to keep it. A device or a pipe cannot be
    replaced, so it is given as it is. Nor can a file that the shell has opened for this process.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        yield Path(path)
        return
    if (descriptor := open_descriptor(path)) is not None:
        with _appending(descriptor) as draft:
            yield draft
        return
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = _claim(target)
    try:
        if target.exists():
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        yield draft
        with open(draft, "rb+" if os.name == "nt" else "rb") as written:  # Windows syncs only a writable file
            os.fsync(written.fileno())
        os.replace(draft, target)
    except BaseException:
        if not (rescue and rescue(draft)):
            draft.unlink(missing_ok=True)
        raise


def _claim(target: Path) -> Path:
    for attempt in count():
        draft = target.with_name(f"{target.name[:200]}.partial{attempt or ''}")
        try:
            draft.touch(exist_ok=False)
        except FileExistsError:
            continue
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(target)) from None
        break
    return draft
