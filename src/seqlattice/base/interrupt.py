"""Ctrl-C for compiled loops on worker threads, which receive no signals."""

from seqlattice.base._interrupt import stop_when

__all__ = ["stop_when"]
