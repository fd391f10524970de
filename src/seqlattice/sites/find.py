"""Every site of a pattern in a text."""

from seqlattice.base.errors import InputError
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.strands import Strand
from seqlattice.scoring.sequences import SequenceLike, record
from seqlattice.scoring.tokens import TokensLike
from seqlattice.sites._sites import quick_sites
from seqlattice.sites.finder import finder_for, plain_finder


def find(
    pattern: SequenceLike | TokensLike,
    text: SequenceLike | TokensLike,
    max_edits: int = 0,
    *,
    strand: Strand = "+",
    circular: bool = False,
    iupac: bool = False,
) -> list[Alignment]:
    """Every site where a pattern, such as a primer, an adapter or a barcode, occurs with few edits.

    This is approximate string matching, and it is exact: no site is missed. Every occurrence without an edit
    is a site, even if it overlaps another. Otherwise a site is a place where the number of edits with which
    the pattern ends there has a local minimum. Of a site's tied alignments, the one that is nearest to the
    pattern's length is taken.

    Parameters
    ----------
    pattern, text : str, bytes, record or Tokens
        Case does not count, and for a pattern of nucleotides U is T.
    max_edits : int
        The most substitutions, insertions and deletions in a site. It must be less than the pattern's length.
    strand : {"+", "-", "both"}
        On the minus strand, the pattern's reverse complement is found. A palindrome's sites are all on "+".
    circular : bool
        Joins the ends of the text. A site over the origin has a span that ends past the text's length.
    iupac : bool
        The pattern's ambiguity codes match the bases that they stand for. In the text, N and the other
        ambiguity codes then match nothing.

    Returns
    -------
    list of Alignment
        In the order of the text, with the pattern as `a`. `span[1]` is where a site lies, and its `score` is
        minus its edits. Rows, CIGAR and margins are those of the site alone.

    Raises
    ------
    InputError
        If the pattern would match everywhere, a sequence has a dash, or an argument cannot be used.
    LimitError
        If there are more than 5 million sites, or the pattern's length times `max_edits` passes 250 million.

    References
    ----------
    Myers, "A fast bit-vector algorithm for approximate string matching based on dynamic programming".

    Examples
    --------
    >>> [(site.span[1], -site.score) for site in sl.find("GATTACA", "CCGATTACATTTGATCACAGG", 1)]
    [((2, 9), 0), ((12, 19), 1)]
    >>> [(site.span[1], site.strand) for site in sl.find("GGYTA", "TTAGCCAGGTTA", iupac=True, strand="both")]
    [((1, 6), '-'), ((7, 12), '+')]
    """
    quick = quick_sites(plain_finder, pattern, text, max_edits, strand, iupac) if circular is False else None
    if quick is not None:
        return quick[0].alignments(quick[1], ("text", text), False) if quick else []
    if circular not in (True, False) or iupac not in (True, False):
        raise InputError(f"circular and iupac must be True or False, not {circular!r} and {iupac!r}")
    finder, searched = finder_for(record(pattern, "pattern"), max_edits, strand, iupac), record(text, "text")
    return finder.alignments(finder.sites([searched], circular), searched, circular)
