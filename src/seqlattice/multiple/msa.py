"""Multiple alignment: the calls that align a family, and the cost of given rows."""

import time
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import inf
from typing import Any, Literal, TypeAlias, get_args

from seqlattice.base.errors import InputError, Option, in_context
from seqlattice.base.notes import warn
from seqlattice.multiple.budget import DEFAULT_MEMORY, Budget
from seqlattice.multiple.encode import (
    MAX_ALL_PAIRS,
    CostsLike,
    aligned_family,
    check_all_pairs,
    check_count,
    choice,
    letter_rows,
    members,
    resolve,
    rows_of,
    ungapped,
)
from seqlattice.multiple.family import OBJECTIVES, Objective
from seqlattice.multiple.genes import GeneAlignment, align_genes, merge_genes
from seqlattice.multiple.job import Job, Progress
from seqlattice.multiple.pair_optima import quick_to_bound
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.multiple.token_family import token_rows_cost
from seqlattice.multiple.token_msa import token_msa
from seqlattice.parallel.pool import thread_count
from seqlattice.scoring.containers import check_collection
from seqlattice.scoring.costs import Exact, simplest
from seqlattice.scoring.defaults import MINUS_SCORES
from seqlattice.scoring.embedded import embedded_if_any, embedded_records
from seqlattice.scoring.genetic_code import check_translate
from seqlattice.scoring.numbers import Number, non_negative, whole
from seqlattice.scoring.positions import EMBEDDING
from seqlattice.scoring.scheme import as_scheme
from seqlattice.scoring.sequence_type import SequenceType, detect
from seqlattice.scoring.sequences import FileRecord, Record, SequenceLike, is_sequence
from seqlattice.scoring.tokens import TokensLike, check_no_type, has_tokens, not_for_tokens

Method: TypeAlias = Literal["auto", "exact", "refine", "star", "split-star", "table", "posterior"]
METHODS: tuple[str, ...] = get_args(Method)

STRANDS = ("+", "both")

_AUTO_WORK = 3 * 10**8


def msa(
    sequences: Iterable[SequenceLike | TokensLike],
    costs: CostsLike = None,
    *,
    objective: Objective = "sp",
    method: Method = "auto",
    add_to: "MultipleAlignment | Iterable[SequenceLike] | None" = None,
    keep_length: bool = False,
    strand: Literal["+", "both"] = "+",
    type: SequenceType | None = None,
    translate: bool | int = False,
    time_limit: Number | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MultipleAlignment:
    """A multiple sequence alignment: the most accurate one that we can make, or one of the least cost.

    Parameters
    ----------
    sequences : iterable of sequences
        `Tokens` are aligned at the least cost, by default under unit costs. `Embedded` proteins are
        aligned by their vectors, with the method "posterior", unless a cost is to be minimized.
    costs : Costs, scheme or list of them, optional
        One for all pairs, or one for each in the order 12, 13, ..., 23, ... The default goes by the type.
        "minus-scores" is the negated scores behind that default, which suit the normalized objectives.
    objective : {"sp", "per-column", "per-pair", "pooled"}
        The sum of pairs, or one of its three normalizations by length.
    method : {"auto", "posterior", "exact", "refine", "star", "split-star", "table"}
        "posterior" is the most accurate for proteins and nucleotides, at any size. It goes by the
        probabilities of pairs of residues, and uses `costs` and `objective` only to report. The others
        minimize the cost. "auto" is "exact" if a fixed amount of work proves the optimum and the family has
        no fragments, overlapping reads or runs of N or X, and else "posterior". With `costs` or another
        objective it always minimizes, by "exact" or else "refine".
    add_to : alignment, optional
        Rows that are aligned already. They come first in the result and keep their columns, between which the
        new sequences may insert others.
    keep_length : bool
        With `add_to`, insert no columns. The residues that would need them are left out, and a note counts
        them.
    strand : {"+", "both"}
        With "both", nucleotide sequences are reverse-complemented where that makes them agree with the first
        of their relatives, or with `add_to`; the result's `strands` says which. With "+", a note names them.
    type : {"protein", "nucleotide"}, optional
        Overrides the detection of the type.
    translate : bool or int
        Aligns genes by their proteins, so that gaps are whole codons. It is True for the standard genetic
        code, or the number of NCBI's table. The frame of each gene and its frameshifts are found from its
        relatives. `costs` are then those of proteins, or "embedding", and "auto" is "posterior" without them.
    time_limit, memory_limit : number, optional
        In seconds, and in bytes of a search (by default 2 GiB). At either, the result is the best alignment
        found. The time limit covers the whole call, and the result says whether it `timed_out`.
    threads : int, optional
        The default is every core.
    progress : callable, optional
        Is called with the best cost so far and the lower bound whenever either improves. The method
        "posterior" calls it once, at the end.

    Returns
    -------
    MultipleAlignment

    Raises
    ------
    InputError
        If there is no sequence, one has a letter that the costs lack, or an argument cannot be used.
    LimitError
        If there are too many sequences, or the method cannot start within the memory limit.

    Examples
    --------
    >>> family = sl.msa(["MKVLAAGWWCH", "MKVLGWWCH", "MRVLAAGWYCH"], method="posterior")
    >>> sl.msa(["AAGWYC"], add_to=family).rows
    ('MKVLAAGWWCH', 'MKVL--GWWCH', 'MRVLAAGWYCH', '----AAGWYC-')
    >>> found = sl.msa(["abc", "acb", "cba"], sl.Costs.uniform(7, 9), objective="per-pair")
    >>> found.rows, found.cost, found.optimal
    (('a-bc', 'acb-', '-cba'), Fraction(61, 4), True)
    """
    choice(method, "method", METHODS)
    budget = Budget(
        time.monotonic() + _seconds(time_limit),
        DEFAULT_MEMORY if memory_limit is None else min(whole(memory_limit, "memory_limit", 0), 2**60),
        thread_count(threads),
        _AUTO_WORK if method == "auto" else inf,
    )
    choice(strand, "strand", STRANDS)
    if keep_length and add_to is None:
        raise InputError("keep_length needs add_to, the alignment whose length is kept")
    given = [] if add_to is None else _rows_to_add_to(add_to, method)
    named = [*zip((name for name, _ in given), ungapped(given), strict=True)]
    named += members(sequences, first=len(given) + 1)
    check_count(len(named))
    if not named:
        raise InputError("there are no sequences to align")
    if translation := check_translate(translate):
        by_vectors = isinstance(costs, str) and costs.lower() == EMBEDDING
        chosen = method if minimizes(method, None if by_vectors else costs, objective) else "posterior"

        def aligned(proteins: list[FileRecord], rows: list[FileRecord] | None) -> MultipleAlignment:
            left = None if time_limit is None else max(round(budget.deadline - time.monotonic(), 3), 0)
            options: dict[str, Any] = {"objective": objective, "method": chosen, "progress": progress}
            options |= {"time_limit": left, "memory_limit": memory_limit, "threads": threads}
            return msa(proteins, costs, add_to=rows, type="protein", **options)

        scheme, rows = as_scheme(EMBEDDING) if by_vectors else None, [row for _, row in given]
        return align_genes(named, rows, translation, scheme, strand, keep_length, budget.threads, aligned)
    if has_tokens(named):
        check_no_type(type)
        if add_to is not None or strand != "+":
            raise not_for_tokens("the other strand" if add_to is None else "adding to an alignment")
        return token_msa(named, costs, objective, method, budget, progress)
    texts = [text for _, text in named]
    if isinstance(costs, str) and costs.lower() == EMBEDDING:
        embedded_records([name for name, _ in named])
        costs, method = None, "posterior" if method == "auto" else method
    minimizing = add_to is None and minimizes(method, costs, objective)
    if not minimizing and embedded_if_any([name for name, _ in named]):
        method, type = "posterior", "protein"
    if minimizing:
        check_all_pairs(len(named), "minimizing a cost", "use ", Option("method", "posterior"))
    if minimizing and costs is None and objective in OBJECTIVES and objective != "sp":
        warn(
            f"under the default costs, the objective {objective} rewards gaps and pulls the residues apart; "
            "for costs that suit it, give ",
            Option("costs", MINUS_SCORES),
        )
    known_type = type if minimizing else detect(texts, type)
    alignments = [[row for _, row in given]] if given else []
    job = Job(named, alignments, resolve(costs, texts, known_type), objective, known_type, budget)
    if strand == "both":
        job.make_strands_agree()
    if minimizing:
        found = job.minimized(method, progress)
    else:
        found = job.chosen() if method == "auto" and add_to is None else job.by_posterior(keep_length)
    job.note_other_strand()
    if progress is not None and not minimizing:
        quick = found.method == "exact" or quick_to_bound(list(map(len, texts)))
        progress(found.cost, found.lower_bound if quick else job.bound_from_lengths())
    return found


def merge(
    alignments: "Iterable[MultipleAlignment | Iterable[SequenceLike]]",
    costs: CostsLike = None,
    *,
    objective: Objective = "sp",
    strand: Literal["+", "both"] = "+",
    type: SequenceType | None = None,
    time_limit: Number | None = None,
    threads: int | None = None,
) -> MultipleAlignment:
    """Merge several multiple alignments into one. The rows of each stay aligned with each other as they are.

    Parameters
    ----------
    alignments : iterable of alignments
        Each is a list of equally long rows, or an alignment of ours or of Biopython's. Their rows come in
        this order, and each keeps all its columns, between which the others may insert more. If all are
        results of `msa(translate=True)`, they are merged by their proteins.
    strand : {"+", "both"}
        With "both", an alignment on the other strand than the first is reverse-complemented as a whole.
    costs, objective, type, time_limit, threads
        As for `msa`.

    Returns
    -------
    MultipleAlignment

    Raises
    ------
    InputError
        If there is no alignment, or the rows of one differ in length.
    LimitError
        If there are too many rows.

    Examples
    --------
    >>> sl.merge([["MKWCHYW-CF", "MRWCHYWACF"], ["KWCHPPYWCF", "KWCHP-YWCF"]]).rows
    ('MKWCH--YW-CF', 'MRWCH--YWACF', '-KWCHPPYW-CF', '-KWCHP-YW-CF')
    """
    choice(strand, "strand", STRANDS)
    budget = Budget(time.monotonic() + _seconds(time_limit), threads=thread_count(threads))
    if is_sequence(alignments) or isinstance(alignments, MultipleAlignment | Mapping):
        raise InputError("expected a list of alignments, each of which is a list of rows")
    check_collection(alignments, "a list of alignments")
    alignments = list(alignments)
    genes = [each for each in alignments if isinstance(each, GeneAlignment)]
    if genes and len(genes) == len(alignments):
        options: dict[str, Any] = {"objective": objective, "time_limit": time_limit, "threads": threads}
        return merge_genes(genes, lambda proteins: merge(proteins, costs, type="protein", **options))
    given: list[list[Record]] = []
    for number, alignment in enumerate(alignments, 1):
        try:
            given.append(letter_rows(alignment, "merging", sum(map(len, given)) + 1))
        except InputError as error:
            raise in_context(error, f"alignment {number}") from None
        if not given[-1]:
            raise InputError(f"alignment {number} has no rows")
        check_count(sum(map(len, given)))
    if not given:
        raise InputError("there are no alignments to merge")
    named = [(name, row.replace("-", "")) for rows in given for name, row in rows]
    texts = [text for _, text in named]
    known_type = detect(texts, type)
    rows = [[row for _, row in each] for each in given]
    job = Job(named, rows, resolve(costs, texts, known_type), objective, known_type, budget)
    if strand == "both":
        job.make_strands_agree()
    found = job.by_posterior()
    job.note_other_strand()
    return found


def minimizes(method: str, costs: CostsLike, objective: str) -> bool:
    """Whether `msa` with these arguments seeks the least cost, whatever the sequences."""
    return costs is not None or objective != "sp" if method == "auto" else method != "posterior"


def _rows_to_add_to(alignment: object, method: str) -> list[Record]:
    if method not in ("auto", "posterior"):
        raise InputError(
            f"the method {method} cannot add to an alignment; use ", Option("method", "posterior")
        )
    rows = letter_rows(alignment, "adding to an alignment")
    if not rows:
        raise InputError("the alignment to add to has no rows")
    return rows


def _seconds(time_limit: Number | None) -> float:
    if time_limit in (None, inf):
        return inf
    return float(min(non_negative(time_limit, "time_limit"), Fraction(10**12)))


def msa_cost(
    rows: Iterable[SequenceLike | TokensLike],
    costs: CostsLike = None,
    *,
    objective: Objective = "sp",
    type: SequenceType | None = None,
) -> Exact:
    """The exact cost of an alignment, summed pair by pair and column by column as it is defined.

    Parameters
    ----------
    rows : iterable of sequences
        Equally long strings or records, or an alignment of ours or of Biopython's. A dash or a dot is a gap,
        and columns of gaps only are ignored. Rows of tokens have None for a gap.
    costs, objective, type
        As for `msa`.

    Returns
    -------
    int or Fraction

    Raises
    ------
    InputError
        If the rows differ in length, or hold a letter that the costs lack.

    Examples
    --------
    >>> sl.msa_cost(["AC-", "-CA"], sl.Costs.uniform(), objective="per-pair")
    Fraction(2, 3)
    """
    named = rows_of(rows)
    if has_tokens(named):
        check_no_type(type)
        return simplest(token_rows_cost(named, costs, objective))
    family, grid = aligned_family(named, resolve(costs, ungapped(named), type), objective)
    return simplest(family.value(grid, pair_by_pair=len(family) <= MAX_ALL_PAIRS) / family.scale)
