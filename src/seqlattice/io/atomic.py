"""Writes a file so that it is replaced only when complete."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path


@contextmanager
def replacing(path: str | os.PathLike[str], rescue: Callable[[Path], bool] | None = None) -> Iterator[Path]:
    """Give a new file beside `path` to write to, and move it into place if the block succeeds.

    On failure the new file is removed, unless `rescue(file)` asks to keep it. A device or a pipe cannot be
    replaced, so it is given as it is.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        yield Path(path)
        return
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = _claim(target)
    try:
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
        with open(draft, "rb") as written:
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
