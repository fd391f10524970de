"""BLAST's table of hits, its output format 6: twelve columns and no headings."""

from collections.abc import Iterable, Iterator

from seqlattice.base.errors import InputError
from seqlattice.io.names import word
from seqlattice.view.report import Report
from seqlattice.view.values import bits_text, evalue_text


def blast6(reports: Iterable[Report]) -> Iterator[str]:
    """A line for each hit.

    Positions count from 1 and include the end. On the minus strand the target's fall, or the query's if the
    target is a protein. An empty alignment is no hit.
    """
    for report in reports:
        hit = report.hit()
        if hit is None or hit.chance is None:
            raise InputError(
                "blast6 holds hits with E-values, which come from a local search or from local_hits under a "
                "scheme with local statistics; for other alignments use tsv"
            )
        if not hit.columns:
            continue
        (query_start, query_end), (target_start, target_end) = hit.span
        places = [(query_start + 1, query_end), (target_start + 1, target_end)]
        if hit.strand == "-":
            places[not hit.is_query_turned] = places[not hit.is_query_turned][::-1]
        cells = (
            *(word(name, "^#") for name in hit.names),  # a leading # would make the line a comment
            f"{100 * hit.identities / hit.columns:.3f}",
            hit.columns,
            hit.pairs - hit.identities,
            hit.gaps,
            *places[0],
            *places[1],
            evalue_text(hit.chance.evalue),
            bits_text(hit.chance.bits),
        )
        yield "\t".join(map(str, cells)) + "\n"
