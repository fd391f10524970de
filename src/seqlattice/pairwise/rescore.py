"""The score of an alignment that is given as its rows."""

from collections.abc import Iterable

from seqlattice.base.errors import InputError
from seqlattice.engine.compiled import check_uniform
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.coding import CodingAlignment
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.definition import score_rows
from seqlattice.scoring.scheme import Mode, SchemeLike, as_scheme, is_general, own_scheme
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike, records
from seqlattice.scoring.tokens import TOKEN_TYPE, TokensLike, check_no_type, check_token_rows, has_tokens


def rescore(
    rows: Iterable[SequenceLike | TokensLike] | Alignment,
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    type: SequenceType | None = None,
) -> int | float:
    """The score of a given pairwise alignment under a scheme.

    Parameters
    ----------
    rows : two sequences, or an Alignment
        Equally long. Columns of two dashes are skipped, so two rows of a multiple alignment serve too.
        Rows of tokens have None for a gap. Under scores by position, rows must hold both sequences whole,
        so pass a local alignment as its `Alignment`.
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
        If a gap is longer than the scheme allows, or it forbids a pair.

    Examples
    --------
    >>> sl.rescore(["HEAGAWGHEE", "---PAWHEAE"], "BLOSUM62:11,1")
    1
    """
    start = vectors = None
    if isinstance(rows, CodingAlignment):
        rows = rows.translated()
    if isinstance(rows, Alignment):
        problem, _, path = parts_of(rows)
        scheme = own_scheme(problem.names) if scheme is None else scheme
        if scheme is not None and is_general(as_scheme(scheme)):
            start = path.i, path.j
            positions = problem.under(as_scheme(scheme)).plan.scores.positions  # it must suit these sequences
            vectors = positions.vectors if positions else None
    named = list(records(rows.rows if isinstance(rows, Alignment) else rows, "row"))
    if len(named) != 2:
        raise InputError(f"rescore takes two rows, not {len(named)}; msa_cost scores more")
    (_, upper), (_, lower) = named
    if len(upper) != len(lower):
        raise InputError(f"the rows must be equally long, but have {len(upper)} and {len(lower)} columns")
    if has_tokens(named):
        check_no_type(type)
        check_token_rows(named)
        scheme = check_uniform(default_scheme(TOKEN_TYPE) if scheme is None else as_scheme(scheme))
        # A uniform scheme sees only whether the two items of a column are equal.
        columns = zip(upper, lower, strict=True)
        first = "".join("-" if x is None else "A" for x in upper)
        second = "".join("-" if y is None else "A" if x is y or x == y else "B" for x, y in columns)
        named = [(named[0][0], first), (named[1][0], second)]
    return score_rows(named[0], named[1], scheme, mode, type, start, vectors)
