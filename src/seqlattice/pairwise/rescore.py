"""The score of an alignment that is given as its rows."""

from collections.abc import Iterable

from seqlattice.base.errors import InputError
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.definition import score_rows
from seqlattice.scoring.scheme import SchemeLike
from seqlattice.scoring.sequences import SequenceLike, records


def rescore(
    rows: Iterable[SequenceLike] | Alignment, scheme: "SchemeLike | None" = None, *, mode: str = "global"
) -> int | float:
    """The matrix's score for each pair in two aligned rows, minus the cost of each run of dashes.

    Columns of two dashes are skipped, so two rows of a multiple alignment can be scored as they are.

    >>> rescore(["HEAGAWGHEE", "---PAWHEAE"], "BLOSUM62:11,1")
    1
    """
    named = list(records(rows.rows if isinstance(rows, Alignment) else rows, "row"))
    if len(named) != 2:
        raise InputError(f"rescore takes two rows, not {len(named)}; msa_cost scores more")
    (_, upper), (_, lower) = named
    if len(upper) != len(lower):
        raise InputError(f"the rows must be equally long, but have {len(upper)} and {len(lower)} columns")
    return score_rows(named[0], named[1], scheme, mode)
