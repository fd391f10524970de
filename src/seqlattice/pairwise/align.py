"""The score and the alignment of two sequences under one scheme.

A global alignment with no other option goes to the kernel at once. For a short pair, checking the defaults
and choosing a route would take half as long again as the rest of the call.
"""

from seqlattice.base.notes import warn
from seqlattice.dp.optimum import optimal_path, optimum
from seqlattice.engine import Problem
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.solve import UNSAID_STRAND, best_score, check_settings, solve
from seqlattice.pairwise.strands import Strand, note_other_strand, suggests_other_strand
from seqlattice.pairwise.translate import align_translated
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.scheme import Mode, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import UNNAMED, SequenceLike, record
from seqlattice.scoring.tokens import TokensLike
from seqlattice.ties.criteria import Criteria

_NO_CRITERIA = ()
_DEFAULT_TIES = _NO_CRITERIA, 0, 2, 0


def score(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    strand: Strand = UNSAID_STRAND,
    circular: bool = False,
    type: SequenceType | None = None,
    translate: bool | int = False,
) -> int | float:
    """The score of an optimal pairwise alignment, in linear memory and without the traceback.

    Parameters
    ----------
    a, b : str, bytes, record or Tokens
        The two sequences. A record of Biopython or scikit-bio keeps its name. A list, a tuple or an
        array of integers is `Tokens`.
    scheme : Scheme or str, optional
        A `Scheme`, or text such as ``"BLOSUM62:11,1"``, in which a gap of length n costs 11 + n * 1. The
        default is BLOSUM62 for proteins, NUC.4.4 for nucleotides, and for tokens match 2, mismatch -2 and
        3 for each item in a gap, under which a global alignment has the fewest edits.
    mode : {"global", "local", "overlap", "infix"}
        "global" is Needleman-Wunsch and "local" is Smith-Waterman. The other two are semi-global: "overlap"
        makes all end gaps free, and "infix" finds `a` inside `b`.
    strand : {"+", "-", "both"}
        The strand of the read, which is `a` in infix mode and otherwise `b`. A tie goes to "+".
    circular : bool
        Takes the other sequence, the reference, as a circle, such as a plasmid. No base of it is used twice.
    type : {"protein", "nucleotide"}, optional
        The type of the sequences, where their letters leave it in doubt.
    translate : bool or int
        Aligns two genes by their proteins, or a protein with DNA, through frameshifts. It is True for the
        standard genetic code, or the number of NCBI's table. The scheme is then one for proteins. DNA that
        meets a protein is read on both strands, unless `strand` is given.

    Returns
    -------
    int or float
        An `int` if the scheme is whole-numbered.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If the job would pass a limit on memory or on the size of scores.

    Examples
    --------
    >>> sl.score("HEAGAWGHEE", "PAWHEAE", "BLOSUM62:11,1")
    1
    """
    if mode == "global" and strand is UNSAID_STRAND and circular is translate is False:
        problem = Problem(a, b, scheme, mode, UNNAMED, None, type)
        best = optimum(problem)
    else:
        settings = check_settings(scheme, mode, strand, circular, type, translate=translate)
        if settings.translate:
            return align_translated(settings, (record(a, "a"), record(b, "b"))).score
        problem = settings.problem(a, b)
        best, proven = best_score(problem, settings)
        if not proven:
            warn("the rotation of the circle is the best that was found, but is not proven")
    if strand == "+" and suggests_other_strand(problem, best):
        note_other_strand()
    return unscale(best, problem.scale)


def align(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    prefer: Criteria = (),
    within: Number = 0,
    power: int = 2,
    threshold: Number = 0,
    strand: Strand = UNSAID_STRAND,
    circular: bool = False,
    type: SequenceType | None = None,
    translate: bool | int = False,
) -> Alignment:
    """An optimal pairwise alignment under one scoring scheme, which is a matrix with gap costs.

    Parameters
    ----------
    a, b : str, bytes, record or Tokens
        The two sequences. A record of Biopython or scikit-bio keeps its name. A list, a tuple or an
        array of integers is `Tokens`.
    scheme : Scheme or str, optional
        A `Scheme`, or text such as ``"BLOSUM62:11,1"``, in which a gap of length n costs 11 + n * 1. The
        default is BLOSUM62 for proteins, NUC.4.4 for nucleotides, and for tokens match 2, mismatch -2 and
        3 for each item in a gap, under which a global alignment has the fewest edits.
    mode : {"global", "local", "overlap", "infix"}
        "global" is Needleman-Wunsch and "local" is Smith-Waterman. The other two are semi-global: "overlap"
        makes all end gaps free, and "infix" finds `a` inside `b`.
    prefer : str or sequence of str, optional
        Criteria that choose, in order, among tied alignments: "smoothest", "conserved", "lowest-cliff",
        "shortest", "longest", "largest-block", "positive-blocks", "loser-region", "most-identical",
        "gaps-left" or "gaps-right".
    within : number
        Lets `prefer` choose among all alignments that score at most this far below the optimum.
    power : int
        The power of a block's length, for "conserved" and "positive-blocks".
    threshold : number
        A block is a run of columns that all score above, at or below this.
    strand : {"+", "-", "both"}
        The strand of the read, which is `a` in infix mode and otherwise `b`. A tie goes to "+".
    circular : bool
        Takes the other sequence, the reference, as a circle, such as a plasmid. No base of it is used twice.
    type : {"protein", "nucleotide"}, optional
        The type of the sequences, where their letters leave it in doubt.
    translate : bool or int
        Aligns two genes by their proteins, or a protein with DNA, through frameshifts. It is True for the
        standard genetic code, or the number of NCBI's table. The scheme is then one for proteins. DNA that
        meets a protein is read on both strands, unless `strand` is given.

    Returns
    -------
    Alignment

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If the job would pass a limit on memory or on the size of scores.

    Notes
    -----
    Remaining ties go by one rule. Reading from the last column backwards, a pair comes before a dash in `b`,
    and that before a dash in `a`. So gaps stand as far left as they can.

    Biopython, EMBOSS and parasail count a gap's first column in its opening, so their 12/1 is 11,1 here.

    Examples
    --------
    >>> sl.align("CAAAG", "CAAG").rows
    ('CAAAG', 'C-AAG')
    >>> sl.align("CAAAG", "CAAG", prefer="gaps-right").rows
    ('CAAAG', 'CAA-G')
    >>> read = sl.align("TGCCGTAATCGG", "AAGGTTCCGATTACGGCATTGA", mode="infix", strand="both")
    >>> read.strand, read.span
    ('-', ((0, 12), (6, 18)))
    """
    ties = prefer, within, power, threshold
    is_usual = mode == "global" and strand is UNSAID_STRAND and circular is translate is False
    if is_usual and prefer is _NO_CRITERIA and ties == _DEFAULT_TIES:
        problem, orientation = Problem(a, b, scheme, mode, UNNAMED, None, type), None
        aligned, (best, path) = problem, optimal_path(problem)
    else:
        settings = check_settings(scheme, mode, strand, circular, type, ties, True, translate)
        if settings.translate:
            return align_translated(settings, (record(a, "a"), record(b, "b")))
        problem = settings.problem(a, b)
        aligned, best, path, orientation = solve(problem, settings)
    if strand == "+" and suggests_other_strand(problem, best):
        note_other_strand()
    return Alignment(aligned, best, path, orientation)
