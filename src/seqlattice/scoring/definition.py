"""The score of given rows, by definition. It shares no code with the kernels, so tests can trust it."""

import itertools
from fractions import Fraction

from seqlattice.base.errors import InputError, NoAlignmentError
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.gaps import Gap
from seqlattice.scoring.integer import alphabet_of, needs_own_letters
from seqlattice.scoring.positions import EMBEDDING_RANGE, FORBIDDEN, Vectors
from seqlattice.scoring.scheme import Scheme, SchemeLike, as_scheme, check_lengths, gap_models, positions_of
from seqlattice.scoring.sequence_type import check_type, detect
from seqlattice.scoring.sequences import Record


def score_rows(
    first: Record,
    second: Record,
    scheme: SchemeLike | None,
    mode: str,
    given_type: str | None,
    start: tuple[int, int] | None = None,
    vectors: Vectors | None = None,
) -> int | float:
    """The score of each pair in two equally long rows, minus the cost of each run of dashes.

    Scores by position need to know where the rows `start`, unless they hold both sequences whole.
    """
    named = (_, upper), (_, lower) = first, second
    check_type(given_type)
    texts = [upper.replace("-", ""), lower.replace("-", "")]
    scheme = default_scheme(detect(texts, given_type)) if scheme is None else as_scheme(scheme)
    deletion, a_start, a_end, b_start, b_end, insertion = gaps = gap_models(scheme, mode)
    if start is None:
        _check_whole(scheme, gaps, *map(len, texts))

    alphabet = alphabet_of(scheme, needs_own_letters(scheme, texts))
    a, b = (alphabet.encode(text, name) for text, (name, _) in zip(texts, named, strict=True))
    columns = [(x != "-", y != "-") for x, y in zip(upper, lower, strict=True) if (x, y) != ("-", "-")]
    (i, j), (first_i, first_j) = (0, 0), start or (0, 0)
    total, column = Fraction(0), 0
    for (in_a, in_b), run in itertools.groupby(columns):
        length = len(list(run))
        if in_a and in_b:
            for k in range(length):
                total += _pair_score(scheme, vectors, a[i + k], b[j + k], first_i + i + k, first_j + j + k)
        else:
            opening, closing, inner = (b_start, b_end, deletion) if in_a else (a_start, a_end, insertion)
            models = [opening] * (column == 0) + [closing] * (column + length == len(columns)) or [inner]
            costs = [
                cost for each in models if (cost := _gap_cost(each, first_i + i, length, in_a)) is not None
            ]
            if not costs:
                raise NoAlignmentError(
                    f"{named[in_a][0]} has a gap of {length} at column {column + 1}, longer than "
                    f"{models[0]!r} allows"
                )
            total -= min(costs)
        i, j, column = i + length * in_a, j + length * in_b, column + length
    return int(total) if scheme._scale == 1 else float(total)


def _check_whole(scheme: Scheme, gaps: tuple[Gap, ...], m: int, n: int) -> None:
    try:
        check_lengths(positions_of(scheme), [gap._along for gap in gaps], m, n)
    except InputError as error:
        raise InputError(f"{error}; for the rows of a part of the sequences, pass their Alignment") from None


def _pair_score(scheme: Scheme, vectors: Vectors | None, x: int, y: int, i: int, j: int) -> Fraction:
    """For the codes x and y at the positions i and j."""
    matrix = scheme.matrix
    score = int(matrix._table[0, int(x != y)] if matrix.letters is None else matrix._table[x, y])
    if positions := positions_of(scheme):
        cells = [(int(array.values[i, j]), factor) for array, factor in positions.arrays]
        cells += [(int(positions.profile.values[i, y]), 1)] if positions.profile else []
        if any(cell == FORBIDDEN for cell, _ in cells):
            raise NoAlignmentError(f"the rows pair a[{i}] with b[{j}], which the scheme forbids")
        if positions.embedding:
            if vectors is None:
                raise InputError("rows have no vectors; to score by embeddings, pass their Alignment")
            product = sum(p * q for p, q in zip(vectors.a[i].tolist(), vectors.b[j].tolist(), strict=True))
            cells.append((sorted([*EMBEDDING_RANGE, product >> vectors.shift])[1], positions.embedding))
        score += sum(cell * factor for cell, factor in cells)
    return Fraction(score, matrix._scale)


def _gap_cost(gap: Gap, position: int, length: int, deletes: bool) -> Fraction | None:
    """For a gap that starts after this many residues of a."""
    cost, along = gap._cost(length), gap._along
    if cost is None or along is None:
        return cost
    rows = (
        along.table[position : position + length].tolist()
        if deletes
        else [along.table[position].tolist()] * length
    )
    return cost + Fraction(rows[0][0] + sum(extend for _, extend in rows), along.scale)
