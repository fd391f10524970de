"""How many cores this process can keep busy. `setup.py` runs this file too, so it imports nothing of ours."""

import functools
import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def usable_cores() -> int:
    """The cores of its affinity mask, or fewer if a container or a batch system has set a quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, quota() or allowed)


@functools.cache
def quota(system: Path = Path("/")) -> int | None:
    """The least CPU quota of the process's control group and of those above it, in whole cores."""
    quotas = []
    for folder in _control_groups(system):
        for files in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:  # versions 2 and 1
            with suppress(OSError, ValueError, ZeroDivisionError):  # "max" stands for no quota, as -1 does
                time, period = map(int, " ".join((folder / file).read_text() for file in files).split())
                quotas += [math.ceil(time / period)] if time > 0 else []
    return min(quotas, default=None)


def _control_groups(system: Path) -> Iterator[Path]:
    with suppress(OSError, ValueError):
        for line in (system / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(group.lstrip("/"))
                yield from (system / "sys/fs/cgroup" / controllers / each for each in (own, *own.parents))
