"""What we must know of Dask's executor, since the interface of executors has no way to ask it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import Executor


def is_disconnected(executor: "Executor") -> bool:
    """Whether this is Dask's executor and its client has lost the scheduler. Its futures may never finish."""
    return getattr(getattr(executor, "_client", None), "status", "") in ("connecting", "closing", "closed")


def killed_workers(error: Exception) -> bool:
    """Whether Dask has given a task up because every worker that ran it died."""
    return type(error).__name__ == "KilledWorker"  # Dask is optional, so the class is not imported


def mislaid_result(error: Exception) -> bool:
    """Whether Dask's executor itself failed, as it does if a worker leaves with a finished result."""
    import traceback

    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return bool(frame.f_globals.get("__name__") == "distributed.cfexecutor")
