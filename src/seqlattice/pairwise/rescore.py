"""The score of an alignment that is given as its rows."""

from collections.abc import Iterable

from seqlattice.base.errors import InputError
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.definition import score_rows
from seqlattice.scoring.scheme import Mode, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike, records


def rescore(
    rows: Iterable[SequenceLike] | Alignment,
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    type: SequenceType | None = None,
) -> int | float:
    """The matrix's score for each pair in two aligned rows, minus the cost of each run of dashes.

    Parameters
    ----------
    rows : two sequences, or an Alignment
        Equally long. Columns of two dashes are skipped, so two rows of a multiple alignment serve too.
    scheme, mode, type
        As for `align`.

    Returns
    -------
    int or float
        An `int` if the scheme is whole-numbered.

    Raises
    ------
    InputError
        If there are not two rows of one length, or a letter is not in the scheme.
    NoAlignmentError
        If a gap is longer than the scheme allows.

    Examples
    --------
    >>> sl.rescore(["HEAGAWGHEE", "---PAWHEAE"], "BLOSUM62:11,1")
    1
    """
    named = list(records(rows.rows if isinstance(rows, Alignment) else rows, "row"))
    if len(named) != 2:
        raise InputError(f"rescore takes two rows, not {len(named)}; msa_cost scores more")
    (_, upper), (_, lower) = named
    if len(upper) != len(lower):
        raise InputError(f"the rows must be equally long, but have {len(upper)} and {len(lower)} columns")
    return score_rows(named[0], named[1], scheme, mode, type)
