"""A protein with a vector for each residue, and the scores that two of them give each other."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.base.frozen import Frozen
from seqlattice.base.text import excerpt
from seqlattice.scoring.positions import EMBEDDING, EMBEDDING_SCALE, Vectors, number_table
from seqlattice.scoring.residue_map import FULL, UNIT, WIDTHS, Bytes, Rounded, fitted, rounded
from seqlattice.scoring.scheme import Scheme, as_scheme, embedding_alphabet
from seqlattice.scoring.sequence_type import MIN_LENGTH_OF_PLAIN_DNA, Guess, guess_type
from seqlattice.scoring.sequences import (
    Annotated,
    Header,
    Record,
    SequenceLike,
    description_of,
    source_of,
    text_record,
)

#: The widest vectors. The dot product of two then fits 32 bits.
MAX_WIDTH = 16_384

#: A dot product of fitted numbers is shifted down by this many bits to be on the scale of the scheme.
_FITTED_SHIFT = (UNIT**2 // EMBEDDING_SCALE).bit_length() - 1

#: Without a fitted map, a pair scores this many nats for each standard deviation of its cosine, less the
#: second number. The deviation counts as at least the third. Vectors are scaled up by the bits that follow.
_NATS_PER_DEVIATION, _CHARGE, _LEAST_DEVIATION, _UNFITTED_SHIFT = 0.6, 0.3, 0.01, 12


class Embedded(Frozen, Annotated):
    """A protein with a vector for each residue, from a protein language model. `embed` makes these.

    Two of them are scored by the scheme `"embedding"`. If you give another scheme, only their letters count.
    The vectors are reduced and rounded at once. From there on, every result is the same everywhere.

    Parameters
    ----------
    sequence : str, bytes or record
        A record brings its name.
    vectors : array of shape (length, width)
        One row for each residue, without those of the model's start and end tokens.
    model : {"esm2-8m", "esm2-35m"}, optional
        Say so if they are the last layer of one of these models, and they get its fitted scores. Those of any
        other model are scored by their cosine, which needs no fitting.

    Attributes
    ----------
    id, description, seq : str
        As in a record. `id` is empty if the sequence brought no name.
    model : str or None

    Raises
    ------
    InputError
        If the sequence is no protein, or the vectors have the wrong shape or are not finite.

    Examples
    --------
    >>> import numpy as np
    >>> vectors = np.random.default_rng(0).normal(size=(30, 64))
    >>> a, b = sl.Embedded("L" * 30, vectors), sl.Embedded("L" * 27, np.delete(vectors, [9, 10, 11], axis=0))
    >>> sl.align(a, b).cigar
    '9=3D18='
    """

    __slots__ = ("_rounded", "description", "id", "model", "seq")

    id: str
    description: str
    seq: str
    model: str | None
    _rounded: Rounded

    def __init__(self, sequence: SequenceLike, vectors: Any, model: str | None = None) -> None:
        name, text = check_protein(text_record(sequence, "", "an embedding"))
        if model is not None and (not isinstance(model, str) or model not in WIDTHS):
            raise InputError(f"model must be {' or '.join(WIDTHS)}, or None for any other, not {model!r}")
        array = number_table(vectors, "the vectors")
        widths = [WIDTHS[model]] if model else range(1, MAX_WIDTH + 1)
        if array.ndim != 2 or len(array) != len(text) or array.shape[1] not in widths:
            tokens = "; leave out the rows of the start and end tokens"
            raise InputError(
                f"{excerpt(name or 'the sequence')} needs vectors of the shape ({len(text)}, "
                f"{widths[0] if model else f'up to {MAX_WIDTH}'}), one for each residue, not {array.shape}"
                + tokens
                * (array.ndim == 2 and len(array) - len(text) in (1, 2))
            )
        if not np.isfinite(array).all():
            raise InputError(f"the vectors of {excerpt(name or 'the sequence')} hold NaN or infinity")
        known = np.frombuffer(text.upper().encode(), np.uint8) != ord("X")
        self._set(id=str(name), description=description_of(name), seq=text, model=model)
        self._set(_rounded=rounded(array, known, fitted(model)))

    @property
    def _scheme(self) -> Scheme:
        return as_scheme(EMBEDDING)

    @property
    def _record(self) -> Record:  # type: ignore[override]
        return Header(self.id, self.description, source=self), self.seq

    def __len__(self) -> int:
        return len(self.seq)

    def _key(self) -> Hashable:
        return self.id, self.seq, self.model, self._rounded.residues.tobytes()

    def __reduce__(self) -> tuple[Any, ...]:
        return from_rounded, (self.id, self.description, self.seq, self.model, self._rounded)

    def __repr__(self) -> str:
        return f"<Embedded {self.id!r}: {len(self)} residues, by {self.model or 'another model'}>"


def from_rounded(name: str, description: str, text: str, model: str | None, vectors: Rounded) -> Embedded:
    protein = Embedded.__new__(Embedded)
    protein._set(id=name, description=description, seq=text, model=model, _rounded=vectors)
    return protein


def rounded_of(protein: Embedded) -> Rounded:
    return protein._rounded


def part_of(protein: Embedded, start: int, length: int) -> Embedded:
    """For aligning only, since it keeps the mean vectors of the whole."""
    own, (residues, means) = slice(start, start + length), protein._rounded
    return from_rounded("", "", protein.seq[own], protein.model, Rounded(residues[own], means))


def check_protein(named: Record) -> Record:
    name, text = named
    embedding_alphabet().encode(text, name or "the sequence")
    if len(text) >= MIN_LENGTH_OF_PLAIN_DNA and guess_type([text]) == Guess("nucleotide"):
        raise InputError(
            f"{excerpt(name or 'the sequence')} is a sequence of nucleotides, and "
            "embeddings are for proteins",
            record=name or None,
        )
    return named


def is_embedded(name: str) -> bool:
    """Whether the record with this name is."""
    return type(source_of(name)) is Embedded


def embedded_records(names: Sequence[str]) -> list[Embedded]:
    """The proteins behind these names, if all are embedded, and by one model."""
    proteins = list(map(source_of, names))
    for name, protein in zip(names, proteins, strict=True):
        if type(protein) is not Embedded:
            raise InputError(
                f"{excerpt(name)} is not embedded, and scores by embeddings need the vectors of every "
                "sequence; embed it, or give a scheme such as BLOSUM62, under which only the letters count",
                record=str(name),
            )
        if kind_of(protein) != kind_of(proteins[0]):
            first, own = (
                each.model or f"a model of width {kind_of(each)[1]}" for each in (proteins[0], protein)
            )
            raise InputError(
                f"{excerpt(names[0])} is embedded by {first} and {excerpt(name)} by {own}; use one model",
                record=str(name),
            )
    return proteins


def embedded_if_any(names: Sequence[str]) -> list[Embedded]:
    return embedded_records(names) if any(map(is_embedded, names)) else []


def kind_of(protein: Embedded) -> tuple[str | None, int]:
    """What two proteins must share to be compared."""
    return protein.model, protein._rounded.residues.shape[1]


_last_pair: list[tuple[Embedded, Embedded, Vectors] | None] = [None]


def pair_vectors(a: Embedded, b: Embedded) -> Vectors:
    """Those of the last pair are kept, since one call may ask for them several times."""
    last = _last_pair[0]
    if not (last and last[0] is a and last[1] is b):
        last = _last_pair[0] = a, b, _pair_vectors(a, b)
    return last[2]


def _pair_vectors(a: Embedded, b: Embedded) -> Vectors:
    """The last two numbers of each vector add its own residue's bias and the other's."""
    x, y = a._rounded.residues, b._rounded.residues
    if a.model is None:
        return Vectors(_standardized(x, y, 1), _standardized(y, x, -1), _UNFITTED_SHIFT)
    second = y[:, :-2].astype(np.int16)
    second[:, -2], second[:, -1] = y[:, -3], y[:, -4]
    return Vectors(x[:, :-2].astype(np.int16), second, _FITTED_SHIFT)


def _standardized(own: Bytes, others: Bytes, sign: int) -> NDArray[np.int16]:
    """Vectors whose dot product is a cosine over the geometric mean of its row's and column's deviations.

    Centred vectors have cosines of about 0 on average. The sums are of whole numbers, and so exact.
    """
    x, y = own.astype(float), others.astype(float)
    squares = np.einsum("ij,ij->i", np.linalg.multi_dot([x, y.T, y]), x)
    deviations = np.maximum(np.sqrt(squares / max(y.any(axis=1).sum(), 1)), _LEAST_DEVIATION * FULL**2)
    unit = np.sqrt(EMBEDDING_SCALE << _UNFITTED_SHIFT)
    charge = np.outer(own.any(axis=1), [sign * np.sqrt(_CHARGE), 0])
    scaled = np.column_stack([x * np.sqrt(_NATS_PER_DEVIATION / deviations)[:, None], charge])
    return np.asarray(np.rint(unit * scaled), np.int16)
