"""Aligns a family of genes by their proteins."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.base.notes import warn
from seqlattice.base.text import excerpt, some_of
from seqlattice.batch.scores import plan_scores
from seqlattice.dp.plain_scores import scoring_plan
from seqlattice.multiple.encode import resolve
from seqlattice.multiple.report import GeneFamilyReport
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.pairwise.first_frames import translation_codes
from seqlattice.pairwise.frames import WEIGHTS, note_faults, read_genes
from seqlattice.pairwise.translate import is_protein, protein_records
from seqlattice.scoring.genetic_code import Reading, Translation, check_bases, codon_row
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.panels import PanelLike
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import FileRecord, Record, qualities_of, with_qualities

#: Relatives are sought among as many genes as this many cells allow, but among at least the second number.
_CELLS, _FEWEST_GUIDES = 10**10, 8
#: A relative that does not look intact counts as if its score were this share of what it is.
_SUSPECT_SHARE = 0.3
#: This many of a gene's nearest guides have a say in which of them it is judged by.
_NEIGHBOURS = 16


class GeneAlignment(MultipleAlignment):
    """Its rows have three columns for each of `_proteins`. Its cost is that of the proteins."""

    _proteins: MultipleAlignment
    _code: int
    #: For each row, the positions in its gene of the frameshifts and of the inner stops.
    _faults: tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]

    @property
    def cost(self) -> Any:
        return self._proteins.cost

    @property
    def lower_bound(self) -> Any:
        return self._proteins.lower_bound

    @property
    def frameshifts(self) -> tuple[tuple[int, int], ...]:
        return tuple((row, at) for row, (own, _) in enumerate(self._faults) for at in own)

    def translated(self) -> MultipleAlignment:
        return self._proteins

    def confidence(
        self, schemes: PanelLike = None, *, weights: Iterable[Number] | None = None
    ) -> NDArray[np.float64]:
        return self._proteins.confidence(schemes, weights=weights).repeat(3)

    def trim(
        self, min_confidence: Number = 0, max_gaps: Number = 1
    ) -> tuple[MultipleAlignment, NDArray[np.intp]]:
        proteins, kept = self._proteins.trim(min_confidence, max_gaps)
        return self._with(proteins, list(range(len(self.rows))), _of_codons(kept)), _of_codons(kept)

    def _part(
        self, rows: list[int], columns: NDArray[np.intp], method: str, **known: Any
    ) -> MultipleAlignment:
        """A part that cuts through codons is a plain alignment of nucleotides."""
        if np.array_equal(columns, _of_codons(columns[::3] // 3)):
            return self._with(self._proteins._part(rows, columns[::3] // 3, method), rows, columns)
        return self._bases()._part(rows, columns, method)

    def _bases(self) -> MultipleAlignment:
        costs = resolve(None, [], "nucleotide")
        return MultipleAlignment(
            self.rows,
            self._headers,
            costs,
            self.objective,
            "given",
            given_type="nucleotide",
            strands=self.strands,
        )

    def _with(
        self, proteins: MultipleAlignment, rows: list[int], columns: NDArray[np.intp]
    ) -> "GeneAlignment":
        part = self._bases()._part(rows, columns, "given")
        faults = tuple(self._faults[row] for row in rows)
        return _gene_alignment(part.rows, part._headers, part.strands, proteins, self._code, faults)

    def _report(self) -> GeneFamilyReport:
        shows_bound = self._proteins._shows_bound
        return GeneFamilyReport(
            self, self._headers, self._type, shows_bound, self._proteins.rows, self._code, self._faults
        )

    def _key(self) -> Hashable:
        return super()._key(), self._code


def _of_codons(codons: NDArray[np.intp]) -> NDArray[np.intp]:
    return (3 * codons[:, None] + np.arange(3)).ravel()


def _gene_alignment(
    rows: Sequence[str], names: Sequence[str], strands: Sequence[str], proteins: MultipleAlignment, *more: Any
) -> GeneAlignment:
    return GeneAlignment(
        tuple(rows),
        tuple(names),
        proteins.costs,
        proteins.objective,
        proteins.method,
        guarantee=proteins.guarantee,
        timed_out=proteins.timed_out,
        given_type="nucleotide",
        strands=tuple(strands),
        _proteins=proteins,
        **dict(zip(("_code", "_faults"), more, strict=True)),
    )


def align_genes(
    named: list[Record],
    given: list[str],
    translation: Translation,
    scheme: Scheme | None,
    strand: str,
    keep_length: bool,
    threads: int,
    align: Callable[[list[FileRecord], list[FileRecord] | None], MultipleAlignment],
) -> GeneAlignment:
    """The first of `named` are those of the `given` rows. `align` aligns proteins, and adds them to rows."""
    for name, text in named:
        if is_protein(text):
            raise InputError(f"{excerpt(name)} is a protein, and only genes are translated", record=str(name))
    (names, texts), code = zip(*map(check_bases, named), strict=True), translation.code
    fixed = [_as_aligned(name, row, code) for name, row in zip(names, given, strict=False)]

    def read_on(strands: str) -> list[Reading]:
        distinct = sorted(set(texts[len(given) :]))
        genes: list[str | Reading] = [*fixed, *distinct]
        found = read_genes(genes, [strands] * len(genes), code, partial(_relatives, threads=threads), threads)
        return fixed + list(
            map(dict(zip(distinct, found[len(given) :], strict=True)).__getitem__, texts[len(given) :])
        )

    readings = read_on("+-")
    note_faults(names[len(given) :], readings[len(given) :], code, strand != "+")
    if strand == "+" and any(each.strand == "-" for each in readings):
        readings = read_on("+")
    proteins = [FileRecord("", "") for _ in named]
    for at, (name, protein) in enumerate(protein_records(names, readings, scheme, translation, threads)):
        proteins[at].id, proteins[at].seq = name, _in_row(given[at], protein) if at < len(given) else protein
    aligned = align(proteins[len(given) :], proteins[: len(given)] or None)
    codons = [_codons_of(row) for row in given] + [each.codons() for each in readings[len(given) :]]
    headers = [
        with_qualities(name, own[::-1]) if each.strand == "-" and (own := qualities_of(name)) else name
        for name, each in zip(names, readings, strict=True)
    ]
    faults = tuple(
        (each.positions(each.frameshifts()), each.positions(each.inner_stops())) for each in readings
    )
    rows = list(map(codon_row, aligned.rows, codons))
    found = _gene_alignment(rows, headers, [each.strand for each in readings], aligned, code, faults)
    return _without_insertions(found, len(given)) if keep_length else found


def merge_genes(
    alignments: Sequence[GeneAlignment], merge: Callable[[list[MultipleAlignment]], MultipleAlignment]
) -> GeneAlignment:
    """`merge` joins the alignments of their proteins."""
    if len(codes := {each._code for each in alignments}) > 1:
        raise InputError(f"the alignments were made under different genetic codes: {sorted(codes)}")
    proteins = merge([each.translated() for each in alignments])
    codons = [_codons_of(row) for each in alignments for row in each.rows]
    names = [name for each in alignments for name in each._headers]
    strands = [strand for each in alignments for strand in each.strands]
    faults = tuple(own for each in alignments for own in each._faults)
    return _gene_alignment(
        list(map(codon_row, proteins.rows, codons)), names, strands, proteins, *codes, faults
    )


def _relatives(proteins: list[str], intact: list[bool], threads: int) -> list[list[int]]:
    codes = list(map(translation_codes, proteins))
    residues = max(sum(map(len, codes)), 1)
    count = max(_CELLS * len(codes) // residues**2, _FEWEST_GUIDES)
    guides = np.arange(len(codes)) if count >= len(codes) or sum(intact) < 2 else np.flatnonzero(intact)
    if count < len(guides):  # the longer half, since fragments say nothing about the rest of a gene
        longer = guides[
            np.argsort([-len(codes[at]) for at in guides], kind="stable")[: max(len(guides) // 2, count)]
        ]
        guides = longer[np.arange(count) * len(longer) // count]
    scores = plan_scores(scoring_plan("protein", "local"), codes, [codes[at] for at in guides], threads)
    weighed = scores * _backing(scores, guides) ** 2 * np.where(np.array(intact)[guides], 1, _SUSPECT_SHARE)
    weighed[guides, np.arange(len(guides))] = -1
    nearest = guides[np.argsort(-weighed, axis=1, kind="stable")[:, : len(WEIGHTS)]].tolist()
    return [[other for other in own if other != at and proteins[other]] for at, own in enumerate(nearest)]


def _backing(scores: NDArray[np.int64], guides: NDArray[np.intp]) -> NDArray[np.float64]:
    """For each gene and each guide, how well the gene's other neighbours agree with that guide.

    The nearest guide alone may be nearest only because it has a frameshift at about the same place.
    """
    others = scores.astype(np.float64)
    others[guides, np.arange(len(guides))] = 0
    total = np.zeros(scores.shape)
    for neighbour in np.argsort(-others, axis=1, kind="stable").T[:_NEIGHBOURS]:
        total += np.take_along_axis(others, neighbour[:, None], axis=1) ** 2 * scores[guides[neighbour]]
    return total


def _codons_of(row: str) -> list[str]:
    return [codon for at in range(0, len(row), 3) if (codon := row[at : at + 3]) != "---"]


def _as_aligned(name: str, row: str, code: int) -> Reading:
    """A row of an alignment by codons, read as it stands."""
    sizes = [3 - codon.count("-") for codon in _codons_of(row)]
    if len(row) % 3 or sum(size < 3 for size in sizes[1:-1]) > max(len(sizes) // 20, 4):
        raise InputError(
            f"the alignment does not have three columns for each codon, as the row {excerpt(name)} shows; "
            "align its genes by translation first"
        )
    return Reading.of(row.replace("-", ""), "+", np.array([0, *accumulate(sizes)]), code)


def _in_row(row: str, protein: str) -> str:
    rest = iter(protein)
    return "".join(["-" if row[at : at + 3] == "---" else next(rest) for at in range(0, len(row), 3)])


def _without_insertions(found: GeneAlignment, given: int) -> GeneAlignment:
    """Only the columns of the first this many rows. Those that they left empty are empty in all rows."""
    proteins = found.translated()
    is_residue = np.array([np.frombuffer(row.encode(), np.uint8) != ord("-") for row in proteins.rows])
    is_kept = is_residue[:given].any(axis=0) | ~is_residue.any(axis=0)
    if (lost := is_residue[:, ~is_kept].sum(axis=1)).any():
        names = some_of([found.names[row] for row in np.flatnonzero(lost)])
        warn(
            f"to keep the alignment's length, inserted codons of {names} were left out: {lost.sum():,} in all"
        )
    part = found._part(list(range(len(found.rows))), _of_codons(np.flatnonzero(is_kept)), proteins.method)
    assert isinstance(part, GeneAlignment)
    return part
