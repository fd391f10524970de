"""The alignment of any number of sequences, as a result."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import TRANSLATE, InputError
from seqlattice.base.frozen import Frozen
from seqlattice.base.notes import warn
from seqlattice.base.text import some_of
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.posterior import Posterior
from seqlattice.io.result import Result
from seqlattice.multiple.consensus import consensus
from seqlattice.multiple.encode import (
    MAX_ALL_PAIRS,
    CostsLike,
    Resolved,
    aligned_family,
    in_columns,
    letter_rows,
    resolve,
    rows_of,
    ungapped,
)
from seqlattice.multiple.family import Family, Grid, Objective
from seqlattice.multiple.heuristic.left_justified import bound_from_lengths
from seqlattice.multiple.pair_optima import PairOptima, quick_to_bound
from seqlattice.multiple.phylogeny import distance_table, identity_matrix, newick
from seqlattice.multiple.posterior.confidence import Chances, built_in_chances, chances_under, evidence
from seqlattice.multiple.report import FamilyReport, TokenFamilyReport
from seqlattice.multiple.selection import Many, One, selected_columns, selected_rows
from seqlattice.multiple.token_family import token_lower_bound, token_rows_cost
from seqlattice.pairwise.posterior import check_weights_have_schemes
from seqlattice.parallel.pool import thread_count
from seqlattice.scoring.costs import Costs, Exact, simplest
from seqlattice.scoring.embedded import is_embedded
from seqlattice.scoring.numbers import Number, exact, whole
from seqlattice.scoring.panels import PanelLike, check_weights, resolve_panel
from seqlattice.scoring.sequence_type import UNKNOWN_LETTERS, SequenceType, guess_type
from seqlattice.scoring.sequences import SequenceLike, description_of, qualities_of
from seqlattice.scoring.tokens import TOKEN_TYPE, not_for_tokens
from seqlattice.view.columns import Columns


class MultipleAlignment(Result, Frozen):
    """A multiple sequence alignment, as `msa`, `merge` and `from_rows` return it.

    `len(alignment)` is the number of columns, and iterating gives the rows. `alignment[rows]` and
    `alignment[rows, columns]` give an alignment for slices, masks, or lists of indices or of the rows' names.
    One index or name gives that row, and one column of several rows gives its letters.

    Attributes
    ----------
    rows, names : tuple of str
        In the order and the case that were given. The rows of `Tokens` are tuples, with None for a gap.
    strands : tuple of str
        For each row, "-" if it is the reverse complement of the sequence that was given, and else "+".
    costs : Costs or tuple of Costs
        What `cost` is measured in: one table, or one for each pair.
    objective : str
        What `cost` measures.
    method : str
        The method that gave the result, which is never "auto"; "given" for `from_rows` and slices, and
        "trimmed" for `trim`.
    guarantee : int or None
        A factor from a theorem: the cost is at most this many times the optimum.
    timed_out : bool
        Whether `time_limit` ended the method early. The rows may then be hardly aligned.

    Examples
    --------
    >>> found = sl.msa(["ACGT", "AGT", "ACT"], sl.Costs.uniform())
    >>> found.rows, found.cost, found.optimal
    (('ACGT', 'A-GT', 'AC-T'), 4, True)
    >>> found[1:, :3].rows, found["seq2"]
    (('A-G', 'AC-'), 'A-GT')
    """

    rows: tuple[str | Any, ...]
    names: tuple[str, ...]
    strands: tuple[str, ...]
    costs: Costs | tuple[Costs, ...]
    objective: str
    method: str
    guarantee: int | None
    timed_out: bool
    #: The names with their descriptions.
    _headers: tuple[str, ...]
    _given_type: str | None
    _threads: int | None

    def __init__(
        self,
        rows: tuple[str, ...],
        names: tuple[str, ...],
        costs: Resolved,
        objective: str,
        method: str,
        *,
        guarantee: int | None = None,
        timed_out: bool = False,
        given_type: str | None = None,
        threads: int | None = None,
        strands: tuple[str, ...] | None = None,
        **known: Any,
    ) -> None:
        """`known` may hold `cost`, `lower_bound` and `_confidence`, which else wait for their first use."""
        self._set(rows=rows, names=tuple(map(str, names)), costs=costs, objective=objective, method=method)
        self._set(guarantee=guarantee, timed_out=timed_out, strands=strands or ("+",) * len(rows))
        self._set(_headers=names, _given_type=given_type, _threads=threads, **known)

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[SequenceLike],
        costs: CostsLike = None,
        *,
        objective: Objective = "sp",
        type: SequenceType | None = None,
        threads: int | None = None,
    ) -> "MultipleAlignment":
        """An alignment that was made elsewhere, to judge, trim, add to or write.

        Parameters
        ----------
        rows : iterable of sequences
            Equally long strings or records, or an alignment of ours or of Biopython's. A dash or a dot is
            a gap.
        costs, objective, type, threads
            As for `msa`. They serve `cost` and `lower_bound`.

        Returns
        -------
        MultipleAlignment
            The same rows and columns, with dashes for gaps.

        Raises
        ------
        InputError
            If the rows differ in length, or hold a letter that the costs lack.

        Examples
        --------
        >>> given = sl.MultipleAlignment.from_rows(["ACGT", "AGT-", "ACT-"], sl.Costs.uniform())
        >>> given.cost, given.lower_bound
        (6, 3)
        """
        named = letter_rows(rows, "from_rows")
        resolved = resolve(costs, ungapped(named), type)
        aligned_family(named, resolved, objective)  # bad input is refused now, and not at the first use
        names, texts = zip(*named, strict=True)
        return cls(texts, names, resolved, objective, "given", given_type=type, threads=thread_count(threads))

    @cached_property
    def _type(self) -> str:
        return self._given_type or guess_type(row.replace("-", "") for row in self.rows).type

    def _encoded(self) -> tuple[Family, Grid]:
        return aligned_family(list(zip(self.names, self.rows, strict=True)), self.costs, self.objective)

    @cached_property
    def cost(self) -> Exact:
        """The exact cost under `costs` and `objective`."""
        family, grid = self._encoded()
        return simplest(family.value(grid) / family.scale)

    @cached_property
    def lower_bound(self) -> Exact:
        """A proven bound: no alignment of the sequences costs less.

        Unless the exact search gave it, it is computed from the optimal alignments of all pairs.

        With more than 5,000 rows it is a far weaker bound, from their lengths alone.
        """
        family, grid = self._encoded()
        if len(family) > MAX_ALL_PAIRS:
            return simplest(bound_from_lengths(family) / family.scale)
        bound = PairOptima(family, thread_count(self._threads)).lower_bound(family.value(grid))
        return simplest(bound / family.scale)

    @cached_property
    def _shows_bound(self) -> bool:
        """Whether text that is meant for reading has the bound. It does not if that would take long."""
        lazy = self.method in ("posterior", "given", "trimmed")
        return not lazy or quick_to_bound([len(row) - row.count("-") for row in self.rows])

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no alignment costs less."""
        return self.cost == self.lower_bound

    @property
    def frameshifts(self) -> tuple[tuple[int, int], ...]:
        """Under `translate`, the row of each broken codon and its position in that gene as it was given.

        Both count from 0. Other alignments have none.
        """
        return ()

    def translated(self) -> "MultipleAlignment":
        """For an alignment of genes that was made with `translate`, that of their proteins.

        Returns
        -------
        MultipleAlignment
            With one column for each codon, X for a broken codon and * for a stop.

        Raises
        ------
        InputError
            If the alignment was made without `translate`.

        Examples
        --------
        >>> genes = sl.msa(["ATGAAATGGCATTGTTACTTT", "ATGAAGTGGTGCTATTTC"], translate=True)
        >>> genes.rows[1], genes.translated().rows[1]
        ('ATGAAGTGG---TGCTATTTC', 'MKW-CYF')
        """
        raise InputError("the alignment was made without translating; give ", TRANSLATE)

    def __len__(self) -> int:
        return len(self.rows[0])

    def __iter__(self) -> Iterator[str | Any]:
        return iter(self.rows)

    def __reversed__(self) -> Iterator[str | Any]:
        return iter(self.rows[::-1])

    @overload
    def __getitem__(self, key: One | tuple[One, One | Many] | tuple[Many, One]) -> str | Any: ...
    @overload
    def __getitem__(self, key: Many | tuple[Many, Many]) -> "MultipleAlignment": ...
    def __getitem__(self, key: Any) -> Any:
        row_key, column_key = key if isinstance(key, tuple) and len(key) == 2 else (key, slice(None))
        rows, columns = selected_rows(row_key, self.names), selected_columns(column_key, len(self))
        part = self._part(np.atleast_1d(rows).tolist(), np.atleast_1d(columns), "given")
        if columns.ndim == 0:
            letters = tuple(row[0] for row in part.rows)
            return letters[0] if rows.ndim == 0 else letters if self._type == TOKEN_TYPE else "".join(letters)
        return part.rows[0] if rows.ndim == 0 else part

    def _part(
        self, rows: list[int], columns: NDArray[np.intp], method: str, **known: Any
    ) -> "MultipleAlignment":
        if not rows:
            raise InputError("an alignment needs at least one row")
        headers, texts = zip(
            *(in_columns((self._headers[row], self.rows[row]), columns) for row in rows), strict=True
        )
        costs = self.costs
        if isinstance(costs, tuple) and rows != list(range(len(self.rows))):
            raise InputError(
                "rows cannot be selected from an alignment that has a table of costs for each pair"
            )
        known.update(
            given_type=self._type, threads=self._threads, strands=tuple(self.strands[row] for row in rows)
        )
        if self._type == TOKEN_TYPE:  # the cost of tokens does not wait for its first use
            known["cost"] = simplest(token_rows_cost(rows_of(texts), costs, self.objective))
            known["lower_bound"] = token_lower_bound(texts, costs, self.objective, known["cost"])
        return MultipleAlignment(texts, headers, costs, self.objective, method, **known)

    def confidence(
        self, schemes: PanelLike = None, *, weights: Iterable[Number] | None = None
    ) -> NDArray[np.float64]:
        """For each column, the share of its pairs of residues that is expected to be right.

        It is lower if residues that belong in the column were left in another. A column with one residue has
        the probability that this has no partner in another row, and one with none 0. N and X count as no
        residues, and copies of a row count as often as they occur.

        Parameters
        ----------
        schemes, weights
            As for `posterior`. The default is the built-in model, whatever made the alignment, so that all
            alignments of proteins or of nucleotides are judged alike.

        Returns
        -------
        numpy.ndarray
            From 0 to 1.

        Raises
        ------
        InputError
            If a row has a character that is no letter and no `schemes` are given, or a scheme's scores cannot
            be turned into probabilities.

        Examples
        --------
        >>> given = sl.MultipleAlignment.from_rows(["MKWCHYW-CF", "MKWCHYWC-F", "MRWCHYWC-F"])
        >>> (given.confidence() > 0.5).astype(int)
        array([1, 1, 1, 1, 1, 1, 1, 0, 0, 1])
        """
        if self._type == TOKEN_TYPE:
            raise not_for_tokens("the chance that a column is right")
        if schemes is None and weights is None:
            return self._confidence.copy()
        check_weights_have_schemes(schemes, weights)
        panel = resolve_panel(schemes)
        shares = check_weights(weights, len(panel))
        return self._judged(
            chances_under(partial(Posterior, schemes=panel, weights=shares, sequence_type=self._type))
        )

    @cached_property
    def _confidence(self) -> NDArray[np.float64]:
        alphabet = built_in_model(self._type).alphabet
        if others := [each for each in self._columns.letters[1:] if each not in alphabet]:
            raise InputError(
                f"the built-in models are for proteins and nucleotides, but a row has {min(others)!r}; "
                "give the schemes to judge the rows by, as in confidence(schemes=...)"
            )
        return self._judged(built_in_chances(self._type, all(map(is_embedded, self._headers))))

    def _judged(self, chances: Chances) -> NDArray[np.float64]:
        named = list(zip(self._headers, self.rows, strict=True))
        return evidence(named, UNKNOWN_LETTERS[self._type], chances, thread_count(self._threads)).confidence()

    @cached_property
    def _columns(self) -> Columns:
        if self._type == TOKEN_TYPE:
            raise not_for_tokens("a summary of the columns, such as a consensus or a tree,")
        return Columns(self.rows, self._type)

    def consensus(self, min_coverage: int | None = None) -> str:
        """One letter or dash for each column, by a vote of the rows.

        N among nucleotides and X among proteins do not vote. Where records have Phred qualities, as those of
        FASTQ files and traces do, a vote weighs the quality of its base.

        Parameters
        ----------
        min_coverage : int, optional
            Use it for reads and fragments. A row then votes only between its first and its last residue, and
            a column that is covered by fewer rows than this gets a dash. A column whose rows have only N or X
            gets that letter.
            Without this, a row also votes for a dash before its first residue and after its last.

        Returns
        -------
        str
            A dash where more than half of the vote is for one. Otherwise the letter with the most votes, in
            upper case; of several, the first in the alphabet.

        Examples
        --------
        >>> sl.MultipleAlignment.from_rows(["MKV-LE", "MKI-LD", "MRICL-"]).consensus()
        'MKI-LD'
        >>> reads = sl.MultipleAlignment.from_rows(["ACGTAC----", "--GTNCGT--", "-----CGTTA"])
        >>> reads.consensus(min_coverage=1), reads.consensus(min_coverage=2)
        ('ACGTACGTTA', '--GTNCGT--')
        """
        least = None if min_coverage is None else whole(min_coverage, "min_coverage", 1)
        return consensus(self._columns, list(map(qualities_of, self._headers)), least)

    def identities(self) -> NDArray[np.float64]:
        """The matrix of pairwise identities of the rows.

        Returns
        -------
        numpy.ndarray
            Of shape (k, k): the share of identical residues among the columns in which both rows have a
            known one, and so not N or X. If there is no such column it is 0, with a note.

        Raises
        ------
        LimitError
            If there are more than 20,000 rows.

        Examples
        --------
        >>> sl.MultipleAlignment.from_rows(["MKVLE", "MKIL-"]).identities().tolist()
        [[1.0, 0.75], [0.75, 1.0]]
        """
        return identity_matrix(self._columns)

    def tree(self) -> str:
        """A tree of the rows by neighbour joining, with 1 minus `identities` as the distances.

        Two rows that share no column, such as two halves of a gene, get their distance through other rows.

        Returns
        -------
        str
            In Newick's format, unrooted. A negative branch length is given as 0, and repeated names get
            `_2`, `_3` and so on.

        Raises
        ------
        LimitError
            If there are more than 20,000 rows.

        Examples
        --------
        >>> print(sl.MultipleAlignment.from_rows({"x": "MKVLE", "y": "MKILE", "z": "MRILD"}).tree(), end="")
        (x:0.200000,y:0.000000,z:0.400000);
        """
        return newick(self.names, distance_table(self._columns))

    def trim(
        self, min_confidence: Number = 0, max_gaps: Number = 1
    ) -> "tuple[MultipleAlignment, NDArray[np.intp]]":
        """Remove the columns that have a low confidence or too many gaps.

        Parameters
        ----------
        min_confidence : number
            The least `confidence` of a column.
        max_gaps : number
            The greatest share of the rows that have a gap in it. Rows with N or X there do not count.

        Returns
        -------
        trimmed : MultipleAlignment
            If trimmed by confidence, its columns keep what they had in the whole alignment. A row that loses
            all its residues stays as dashes, and a note names it.
        kept : numpy.ndarray
            Which columns those were, from 0.

        Raises
        ------
        InputError
            If either is not from 0 to 1, or as for `confidence`.

        Examples
        --------
        >>> trimmed, kept = sl.MultipleAlignment.from_rows(["MKV-LE", "MKI-LD", "MRICL-"]).trim(max_gaps=0.5)
        >>> trimmed.rows, kept
        (('MKVLE', 'MKILD', 'MRIL-'), array([0, 1, 2, 4, 5]))
        """
        least, most = _share(min_confidence, "min_confidence"), _share(max_gaps, "max_gaps")
        passes = self._columns.gap_shares() <= most
        kept = np.flatnonzero(passes & (self._confidence >= least) if least else passes)
        known: dict[str, Any] = {"_confidence": self._confidence[kept]} if least else {}
        trimmed = self._part(list(range(len(self.rows))), kept, "trimmed", **known)
        changes = zip(self.names, self.rows, trimmed.rows, strict=True)
        if emptied := [name for name, old, new in changes if old.strip("-") and not new.strip("-")]:
            warn(f"trimming left no residue of {some_of(emptied)}")
        return trimmed, kept

    def to_biopython(self) -> Any:
        """The same rows as an alignment of Biopython's.

        Returns
        -------
        Bio.Align.MultipleSeqAlignment
            Its `alignment` is a `Bio.Align.Alignment`.

        Raises
        ------
        InputError
            If a letter is not ASCII.

        Examples
        --------
        >>> sl.msa(["ACGT", "AGT", "ACT"]).to_biopython().get_alignment_length()
        4
        """
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        if self._type == TOKEN_TYPE or not all(map(str.isascii, self.rows)):
            raise InputError("Biopython's multiple alignments hold ASCII letters only")
        named = zip(self._headers, self.rows, strict=True)
        return MultipleSeqAlignment(
            SeqRecord(Seq(row), id=str(name), description=description_of(name)) for name, row in named
        )

    def _report(self) -> FamilyReport:
        kind = TokenFamilyReport if self._type == TOKEN_TYPE else FamilyReport
        return kind(self, self._headers, self._type, self._shows_bound)

    def _key(self) -> Hashable:
        return self.rows, self.names, self.strands, self.costs, self.objective, self.method, self.guarantee

    def __repr__(self) -> str:
        start = f"<MultipleAlignment of {len(self.rows)}: {len(self)} columns"
        if not self._shows_bound or self.method == "posterior":
            return f"{start}, {self.method}>"
        proof = "optimal" if self.optimal else f"at least {float(self.lower_bound):.10g}"
        return f"{start}, {self.objective} cost {float(self.cost):.10g}, {proof}>"


def tree_with_names(family: MultipleAlignment, names: Sequence[str]) -> str:
    return newick(names, distance_table(family._columns))


def _share(value: Number, what: str) -> float:
    if not 0 <= (share := exact(value, what)) <= 1:
        raise InputError(f"{what} must be from 0 to 1, not {value!r}")
    return float(share)
