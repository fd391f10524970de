"""The alignment of two sequences, as a result."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import TRANSLATE, InputError
from seqlattice.dp.margins import margins
from seqlattice.engine import Path, Problem
from seqlattice.io.result import Result
from seqlattice.io.variants import Variant, edits_of
from seqlattice.pairwise.orientation import Orientation, as_given, core_path
from seqlattice.pairwise.posterior import posterior_of
from seqlattice.pairwise.report import Counts, PairReport, Statistics, counts_of
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.panels import PanelLike
from seqlattice.scoring.scheme import Mode, Scheme
from seqlattice.scoring.sequences import source_of
from seqlattice.ties.criteria import measures


class Alignment(Result):
    """An alignment of two sequences with its score, as `align`, `search` and `find` return it.

    `len(alignment)` is the number of columns. The rows are built only when you ask for them. Where one
    sequence is called the read and the other the reference, the read is `a` in infix mode and in a search,
    and otherwise `b`.

    Examples
    --------
    >>> x = sl.align("HEAGAWGHEE", "PAWHEAE", "BLOSUM62:4,1")
    >>> x.rows, x.score, x.cigar
    (('HEAGAWGHE-E', '---PAW-HEAE'), 14, '3D1X2=1D2=1I1=')
    """

    __slots__ = ("_orientation", "_path", "_problem", "_score", "_statistics")

    def __init__(
        self,
        problem: Problem,
        score: int,
        path: Path,
        orientation: Orientation | None = None,
        statistics: Statistics | None = None,
    ) -> None:
        if problem.has_none:
            problem.check_alignable()
        self._orientation = orientation
        self._problem = problem
        self._score = score
        self._path = path
        self._statistics = statistics

    @property
    def rows(self) -> tuple[str | Any, str | Any]:
        """Both sequences with their dashes; in local mode, only the aligned region.

        On the minus strand the read's row is its reverse complement, and a circle starts at its `rotation`.
        The rows of `Tokens` are tuples, with None for a gap.
        """
        return self._problem.rows(self._path)

    @property
    def sequences(self) -> tuple[str | Any, str | Any]:
        """Both sequences whole, as they were given."""
        return orientation_of(self).given

    @property
    def names(self) -> tuple[str, str]:
        """The records' names; `a` and `b` for sequences without one."""
        a, b = self._problem.names
        return str(a), str(b)

    @property
    def score(self) -> int | float:
        """The score under `scheme`: an `int` if that is whole-numbered."""
        return unscale(self._score, self._problem.scale)

    @property
    def evalue(self) -> float | None:
        """How many hits this good are expected by chance: in all targets, or for `local_hits` in the pair.

        It is an estimate, and None unless this is a local hit under a scheme that has local statistics.
        """
        chance = self._statistics and self._statistics(*parts_of(self))
        return chance.evalue if chance else None

    @property
    def bits(self) -> float | None:
        """A hit's score in bits, less what biased composition explains. It is None where `evalue` is."""
        chance = self._statistics and self._statistics(*parts_of(self))
        return chance.bits if chance else None

    @property
    def round(self) -> int | None:
        """The round of an iterated search that found this hit, counted from 1, or None."""
        chance = self._statistics and self._statistics(*parts_of(self))
        return chance.round if chance else None

    @property
    def mapping_quality(self) -> int | None:
        """The mapping quality (MAPQ) of a read from `map_reads`, and None for any other alignment.

        It runs from 0, if another place is as good, to 60 for a unique place.
        """
        quality: int | None = getattr(self._statistics, "facts", {}).get("mapping_quality")
        return quality

    @property
    def scheme(self) -> Scheme:
        """The scoring scheme that was used."""
        return self._problem.scheme

    @property
    def mode(self) -> Mode:
        """`"global"`, `"local"`, `"overlap"` or `"infix"`."""
        return self._problem.mode

    @property
    def detected(self) -> str | None:
        """`"protein"`, `"nucleotide"` or `"token"` if that type chose the scheme; None if one was given."""
        return self._problem.detected

    @property
    def cigar(self) -> str:
        """The CIGAR string, of `=`, `X`, `D` and `I`. A `D` is a residue of `a` opposite a dash."""
        return self._problem.cigar(self._path)[0]

    @property
    def identity(self) -> float:
        """The share of all columns that pair identical residues."""
        return self._problem.cigar(self._path)[1] / max(len(self), 1)

    @property
    def counts(self) -> Counts:
        """The columns of `matches`, `mismatches`, `insertions` and `deletions`, and the number of `gaps`.

        An insertion is a residue of b opposite a dash, and a deletion one of a. A gap is a run of either.
        """
        return counts_of(self._problem, self._path)

    @property
    def coordinates(self) -> NDArray[np.intp]:
        """The positions where gaps start and end, with a row for each sequence, as in Biopython.

        On the minus strand, the read's positions decrease. Over the origin of a circle, the reference's
        positions go on past its length.
        """
        return orientation_of(self).corners(self._path)

    @property
    def strand(self) -> str:
        """`"+"`, or `"-"` if the read's reverse complement was aligned."""
        return orientation_of(self).strand

    @property
    def span(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Where the aligned region starts and ends in each sequence, from 0 and with the end excluded.

        A span over the origin of a circle ends past its length.
        """
        return orientation_of(self).span(core_path(self._problem, self._path))

    @property
    def rotation(self) -> int | None:
        """How many bases of a circular reference moved from its start to its end; None if it is linear."""
        return orientation_of(self).rotation

    @property
    def rotation_proven(self) -> bool:
        """Whether no other rotation can score higher.

        Only a global alignment of circles may lack the proof.
        """
        return orientation_of(self).proven

    @property
    def frameshifts(self) -> tuple[int, ...]:
        """Under `translate`, the position of each broken codon in its nucleotide sequence as that was given.

        They count from 0. Of two genes, those of `a` come first. Other alignments have none.
        """
        return ()

    def translated(self) -> "Alignment":
        """For an alignment that was made with `translate`, that of the proteins.

        Returns
        -------
        Alignment
            With X for a broken codon and * for a stop. Its score is the scheme's for those rows.

        Raises
        ------
        InputError
            If the alignment was made without `translate`.

        Examples
        --------
        >>> found = sl.align("MKWHCYFWPM", "ATGAAATGGCATTGTACTTTTGGCCGATG", translate=True)
        >>> found.translated().rows[1], found.frameshifts
        ('MKWHCXFWPM', (15,))
        """
        raise InputError("the alignment was made without translating; give ", TRANSLATE)

    def __len__(self) -> int:
        return len(self._path)

    def opcodes(self) -> list[tuple[str, int, int, int, int]]:
        """The steps that turn a into b, as `difflib.SequenceMatcher.get_opcodes` gives them.

        Returns
        -------
        list of (tag, i1, i2, j1, j2)
            The tag says how `a[i1:i2]` becomes `b[j1:j2]`: "equal", "replace", "delete" or "insert". The two
            parts of a "replace" are equally long. What a local alignment leaves out is deleted and inserted.
            On the minus strand and on a circle, the positions are those of the letters in `rows`.

        Examples
        --------
        >>> sl.align("the cat sat down".split(), "a cat sat".split()).opcodes()
        [('replace', 0, 1, 0, 1), ('equal', 1, 3, 1, 3), ('delete', 3, 4, 3, 3)]
        """
        return self._problem.opcodes(self._path)

    def core(self) -> "Alignment":
        """The same alignment without its free overhangs, such as the flanks of a reference.

        Returns
        -------
        Alignment
            With the same score and `span`. Its rows, CIGAR and identity are those of the aligned region.

        Examples
        --------
        >>> found = sl.align("ACG", "TTACGTT", mode="infix")
        >>> found.cigar, found.core().cigar, found.span
        ('2I3=2I', '3=', ((0, 3), (2, 5)))
        """
        path = core_path(self._problem, self._path)
        return Alignment(self._problem, self._score, path, self._orientation, self._statistics)

    def variants(self) -> list[Variant]:
        """The differences of the read from the reference, within the `core`.

        The read is `a` in infix mode and in a search, and otherwise `b`. For a read from `map_reads`, N and
        the other ambiguity codes are missing data, and give no variant.

        Returns
        -------
        list of Variant
            In the order of the reference and on its strand, left-aligned, and none overlapping another. A gap
            that would move into the variant before it is joined with that.

        Examples
        --------
        >>> [tuple(each) for each in sl.align("GGCAAAAGTCCTGA", "GGCAAAGTCGTGA").variants()]
        [(3, 'CA', 'C'), (11, 'C', 'G')]
        """
        return [each.variant for each in edits_of(self._report().placements()[0])]

    @overload
    def map_position(self, i: int | np.integer[Any], to: str = "b") -> int | None: ...
    @overload
    def map_position(
        self, i: Sequence[int] | NDArray[np.integer[Any]], to: str = "b"
    ) -> "np.ma.MaskedArray[Any, Any]": ...
    def map_position(self, i: Any, to: str = "b") -> Any:
        """The position that is aligned with a position of the other sequence.

        Parameters
        ----------
        i : int or array of int
            From 0, on the sequence as it was given.
        to : {"b", "a"}
            The sequence to map to.

        Returns
        -------
        int, None or numpy.ma.MaskedArray
            None opposite a gap and outside the alignment. An array has those places masked, over -1.

        Raises
        ------
        InputError
            If a position is outside its sequence.

        Examples
        --------
        >>> found = sl.align("CAAAG", "CAAG")
        >>> found.map_position(4), found.map_position(1), found.map_position([0, 1, 2]).tolist()
        (3, None, [0, None, 1])
        """
        found = orientation_of(self).partners(self._path, i, to)
        if found.ndim:
            return np.ma.masked_array(found, found < 0, fill_value=-1)
        return None if found < 0 else int(found)

    def column_scores(self) -> tuple[int | float, ...]:
        """What each column adds to the score.

        Returns
        -------
        tuple of int or float
            The first column of a gap carries its opening.

        Examples
        --------
        >>> sl.align("CAAAG", "CAG").column_scores()
        (5, -16, -4, 5, 5)
        """
        return tuple(unscale(score, self._problem.scale) for score in self._problem.column_scores(self._path))

    def measures(self, power: int = 2, threshold: Number = 0) -> dict[str, int | float]:
        """The value of each criterion that `align`'s `prefer` takes.

        Parameters
        ----------
        power, threshold
            As for `align`.

        Returns
        -------
        dict
            By the names of the criteria.

        Raises
        ------
        InputError
            If `power` is not a whole number from 1 up.

        Examples
        --------
        >>> sl.align("CAAAG", "CAAG").measures()["largest-block"]
        3
        """
        return measures(self._problem, self._path, power, threshold)

    def margins(self) -> NDArray[np.float64]:
        """The margin of each column: how much score the best alignment without that column loses.

        An alignment lacks a pair if it does not pair those residues, and lacks a residue against a dash
        if it pairs that residue with anything.

        Returns
        -------
        numpy.ndarray
            In the scheme's units. 0 marks a column that an optimal alignment lacks, and `inf` one that no
            alignment does.

        Raises
        ------
        LimitError
            If the lattice has more than 20 billion cells.

        Examples
        --------
        >>> sl.align("CAAAG", "CAAG").margins()
        array([9., 0., 0., 0., 9.])
        """
        return margins(self._problem, self._path)

    def confidence(
        self, schemes: PanelLike = None, *, weights: Iterable[Number] | None = None
    ) -> NDArray[np.float64]:
        """The posterior probability that each column is right, over all alignments in the same mode.

        A pair is right if those residues are paired, and a residue against a dash if it has no partner.

        Parameters
        ----------
        schemes, weights
            As for `posterior`. The default is the built-in model, whatever scheme made the alignment, so
            that all alignments of proteins or of nucleotides are judged alike.

        Returns
        -------
        numpy.ndarray
            From 0 to 1.

        Raises
        ------
        InputError
            If the sequences are neither proteins nor nucleotides and no `schemes` are given, or a scheme's
            scores cannot be turned into probabilities.
        LimitError
            If the lattice has more than 4 billion cells.

        Examples
        --------
        >>> x = sl.align("MKWCHAAAAYWCF", "MKWCHAAAYWCF")
        >>> x.rows[1], (x.confidence() > 0.5).astype(int)
        ('MKWCH-AAAYWCF', array([1, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1, 1]))
        """
        return posterior_of(self._problem, schemes, weights).confidence(self._path)

    def to_biopython(self) -> Any:
        """The same alignment as Biopython has it.

        Returns
        -------
        Bio.Align.Alignment
            Of two `SeqRecord`s, with its `score`. A circle that was rotated is there twice over.

        Examples
        --------
        >>> sl.align("CAAAG", "CAAG").to_biopython()[1]
        'C-AAG'
        """
        from Bio import Align
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        texts, orientation = list(self.sequences), orientation_of(self)
        if orientation.rotation or self.coordinates[orientation.reference].max() > len(
            texts[orientation.reference]
        ):
            texts[orientation.reference] *= 2
        records = [
            list(text)
            if not isinstance(text, str)
            else SeqRecord(Seq(text), id=name, description="")
            if text.isascii()
            else text
            for name, text in zip(self.names, texts, strict=True)
        ]
        alignment = Align.Alignment(records, self.coordinates)
        alignment.score = self.score
        return alignment

    def _report(self) -> PairReport:
        return PairReport(self._problem, self._score, self._path, self._orientation, self._statistics)

    def _key(self) -> Hashable:
        return (
            self._path,
            self._problem.texts,
            self.sequences,
            self.strand,
            self.names,
            self.mode,
            self.scheme,
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Alignment) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return Alignment, (self._problem, self._score, self._path, self._orientation, self._statistics)

    def __repr__(self) -> str:
        a, b = self.names
        return f"<Alignment {a!r} with {b!r}: {self.mode}, score {self.score}, {len(self)} columns>"


def parts_of(alignment: Alignment) -> tuple[Problem, int, Path]:
    """What the alignment was made from, for other packages: its problem, its integer score and its path."""
    return alignment._problem, alignment._score, alignment._path


def orientation_of(alignment: Alignment) -> Orientation:
    """How the alignment's problem relates to the sequences that were given."""
    return alignment._orientation or as_given(alignment._problem)


def aligned_sequences(alignment: Alignment) -> tuple[Any, Any]:
    """The two as they were aligned, for another call. A profile or an embedded protein is itself again."""
    problem = alignment._problem
    a, b = (source_of(name) or text for name, text in zip(problem.names, problem.texts, strict=True))
    return a, b
