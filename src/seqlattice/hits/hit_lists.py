"""The lists of hits that `search` and `local_hits` give, which a notebook shows as a table."""

from collections.abc import Iterable, Sequence

from seqlattice.io.result import Results, report_of
from seqlattice.pairwise.alignment import Alignment
from seqlattice.view.hits import hit_row
from seqlattice.view.values import Row


def hit_list(hits: Iterable[Alignment]) -> list[Alignment]:
    return Results(hits, _table)


def _table(hits: Sequence[Alignment]) -> list[Row]:
    with_strand = any(hit.strand == "-" for hit in hits)
    described = (report_of(hit).hit() for hit in hits)
    return [hit_row(hit, rank, with_strand) for rank, hit in enumerate(described, 1) if hit]
