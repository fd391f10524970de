"""The lists of hits that `search` and `local_hits` give."""

from collections.abc import Iterable, Sequence

from seqlattice.base.errors import InputError
from seqlattice.io.result import Results, report_of
from seqlattice.io.write import HIT_FORMATS, ROW_FORMATS, document
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.coding import CodingAlignment
from seqlattice.pairwise.orientation import between_pairs
from seqlattice.scoring.embedded import is_embedded
from seqlattice.scoring.nucleotides import reverse_complement
from seqlattice.scoring.sequences import Record, description_of
from seqlattice.scoring.tokens import not_for_tokens
from seqlattice.view.hits import hit_row
from seqlattice.view.report import AlignedRows, Report
from seqlattice.view.stack import Stack, stacked_rows
from seqlattice.view.values import Row


class Hits(Results[Alignment]):
    """A list of the alignments of one query, which a notebook shows as a table."""

    def __init__(self, query: Record, hits: Iterable[Alignment]) -> None:
        super().__init__(hits, _table)
        self._query = query

    @property
    def heuristic(self) -> bool:
        """Whether a better hit may have been passed over, as in a search in rounds or by embeddings."""
        if not self:
            return is_embedded(self._query[0])
        return bool(self[0].round) or "heuristic" in report_of(self[0]).fields()

    def format(self, name: str) -> str:
        """All hits as the text of one file.

        A format of rows, such as a3m or stockholm, holds one alignment: the query, and each hit under it.
        """
        if not isinstance(name, str) or name.lower() not in HIT_FORMATS:
            raise InputError(f"the format must be one of {', '.join(HIT_FORMATS)}, not {name!r}")
        reports = [stack_of(self._query, self)] if name.lower() in ROW_FORMATS else map(report_of, self)
        return "".join(document(reports, name.lower()))


def _table(hits: Sequence[Alignment]) -> list[Row]:
    with_strand = any(hit.strand == "-" for hit in hits)
    described = (report_of(hit).hit() for hit in hits)
    return [hit_row(hit, rank, with_strand) for rank, hit in enumerate(described, 1) if hit]


def stack_of(query: Record, hits: Iterable[Alignment]) -> Report:
    """The hits as an alignment to the query. Each is named `target/first-last`, as in Pfam and HMMER."""
    (name, text), pairs = query, []
    if not isinstance(text, str):
        raise not_for_tokens("an alignment of all hits")
    names, descriptions = [str(name)], [description_of(name)]
    for hit in hits:
        problem, _, path = parts_of(hit)
        if isinstance(hit, CodingAlignment) and hit.translated().sequences[0] != text:
            raise InputError("translated hits form one alignment only under a query that is a protein")
        path, described = between_pairs(path), report_of(hit).hit()
        assert described
        (start, _), (first, last) = described.span
        rows = list(problem.rows(path))
        if problem.texts[0] != text:  # the query's reverse complement was aligned
            rows = ["-".join(reverse_complement(part, name) for part in row.split("-")[::-1]) for row in rows]
        pairs.append((start, rows[0], rows[1]))
        names.append(
            f"{hit.names[1]}/" + (f"{first + 1}-{last}" if hit.strand == "+" else f"{last}-{first + 1}")
        )
        descriptions.append(description_of(problem.names[1]))
    stacked = stacked_rows(text, pairs)
    return Stack(
        AlignedRows(names, stacked, [0] * len(names), " " * len(stacked[0]), descriptions=descriptions)
    )
