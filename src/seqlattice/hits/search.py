"""The targets that align best with one query."""

import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING

from seqlattice.hits.hit_lists import Hits
from seqlattice.hits.iterate import search_in_rounds
from seqlattice.hits.ranking import Limits
from seqlattice.hits.scan_targets import search_each
from seqlattice.pairwise.solve import UNSAID_STRAND, check_settings
from seqlattice.pairwise.strands import Strand
from seqlattice.scoring.numbers import Number, whole
from seqlattice.scoring.scheme import Mode, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike, record, records
from seqlattice.scoring.tokens import TokensLike
from seqlattice.statistics.evalues import check_evalue
from seqlattice.ties.criteria import Criteria

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: The E-value up to which BLAST lists hits unless told otherwise.
USUAL_EVALUE = 10


class UnsaidTop(int):
    """The default of `top`, which can be told from the same number given."""


TOP = UnsaidTop(10)


def search(
    query: SequenceLike | TokensLike,
    targets: Iterable[SequenceLike | TokensLike],
    scheme: SchemeLike | None = None,
    *,
    mode: Mode | None = None,
    top: int | None = TOP,
    evalue: float | None = None,
    iterations: int = 1,
    prefer: Criteria = (),
    power: int = 2,
    threshold: Number = 0,
    strand: Strand = UNSAID_STRAND,
    circular: bool = False,
    type: SequenceType | None = None,
    translate: bool | int = False,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Hits:
    """Search a database: the alignments of a query with the targets that match it best.

    Parameters
    ----------
    query : str, bytes, record or Profile
    targets : iterable of sequences
        They are streamed, and only the best are kept and aligned.
    scheme, mode, type
        As for `align`, with the query as `a`. The mode is local with `evalue` or `iterations`, and otherwise
        global.
    strand, circular
        As for `align`. The query is the read and each target a reference, except that a profile keeps its
        strand.
    translate : bool or int
        Searches DNA with a protein as tblastn does, or proteins with DNA as blastx does, and aligns the hits
        through frameshifts. It is True or the number of a genetic code, as for `align`. The mode is then
        local, both strands are searched unless `strand` is given, a target may have several hits, and
        `evalue` is 10 by default. A gene that searches DNA stands for its protein.
    top : int or None
        How many hits to give at most; None is all. The default is 10, or all in an iterated search.
    evalue : float, optional
        Gives only hits up to this E-value, and ranks them by it and not by score. It needs local mode, and
        is the way to find homologs.
    iterations : int
        The greatest number of rounds, as in PSI-BLAST. Each round after the first searches with a profile of
        the query and of the last round's hits up to an E-value of 0.02, or to `evalue` if that is less. The
        search ends once a round finds no new such hit. It is a heuristic that finds more distant relatives,
        and it holds the targets in memory.
    prefer, power, threshold
        As for `align`. The criteria also rank targets of equal score, as Tseng, Yang and Huang rank
        templates; input order settles the rest.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    list of Alignment
        Best first. A target that a gap limit leaves without an alignment is no hit. Local hits have
        `evalue` and `bits` if the scheme has local statistics, and those of an iterated search their `round`.
        The list has a method `format`: `hits.format("a3m")` is an alignment of all hits to the query.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, an argument cannot be used, or `evalue` is given
        under a scheme that has no local statistics.
    LimitError
        If a hit would pass a limit on memory or on the size of scores.

    Examples
    --------
    >>> [hit.sequences[1] for hit in sl.search("HEAGAWGHEE", ["PAWHEAE", "HEAGWGHE"], "BLOSUM62", top=1)]
    ['HEAGWGHE']
    >>> hits = sl.search("HEAGAWGHEECYF", ["PLKMNDQ", "HEAGSWGHDECYF"], mode="local", evalue=1e-3)
    >>> [hit.sequences[1] for hit in hits]
    ['HEAGSWGHDECYF']
    """
    rounds, asked = whole(iterations, "iterations", 1), record(query, "query")
    if rounds > 1:
        top, evalue = None if top is TOP else top, USUAL_EVALUE if evalue is None else evalue
    if mode is None:
        mode = "global" if evalue is None and not translate else "local"
    settings = check_settings(
        scheme, mode, strand, circular, type, (prefer, 0, power, threshold), True, translate
    )
    limits = Limits(
        None if top is None else whole(top, "top", 1), None if evalue is None else check_evalue(evalue)
    )
    if rounds > 1:
        passes = itertools.repeat(list(records(targets, "target")))
        ((hits, error),) = search_in_rounds([asked], passes, settings, limits, rounds, threads, executor)
    else:
        ((hits, error),) = search_each(
            [asked], records(targets, "target"), settings, limits, threads, executor
        )
    if error:
        raise error
    return Hits(asked, hits)
