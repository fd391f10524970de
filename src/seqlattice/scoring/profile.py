"""A profile, also called a position-specific scoring matrix (PSSM): scores for each position of a family."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.scoring.alphabet import check_letters
from seqlattice.scoring.family_scores import Family, estimate, family_of
from seqlattice.scoring.gaps import Gap, as_gap, check_along
from seqlattice.scoring.matrix import type_of_letters
from seqlattice.scoring.numbers import whole_numbers
from seqlattice.scoring.positions import Cells, Positions, PositionScores, number_table
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequence_type import SequenceType, detect
from seqlattice.scoring.sequences import Annotated, Header, fold, records
from seqlattice.scoring.tokens import has_tokens, not_for_tokens

#: A profile keeps up to this many rows of its family, so that a search can add its hits to them.
_KEPT_ROWS = 256


class Profile(PositionScores, Annotated):
    """A position-specific scoring matrix (PSSM) with gap costs.

    Pass it in place of the sequence `a`, and give no scheme.

    Results show it by its `consensus`. It can also be a member of a panel, or the matrix of a `Scheme` that
    gives it other gap costs. Under a scheme without it, only the consensus counts.

    Parameters
    ----------
    letters : str or iterable of str
        In the order of the columns of `scores`. If X is among those of proteins, or N among those of
        nucleotides, it also scores every letter that is not listed.
    scores : array of shape (positions, letters)
        Decimals count as they are written, so round long ones. Minus infinity forbids a letter.
    gap : gap model or str
        Any model, such as ``Affine(11, 1)``, or `Gaps` of two `ByPosition`.
    name : str
        Shown in results.

    Attributes
    ----------
    consensus : str
        The letter that scores best at each position; from an alignment, the most frequent one.

    Raises
    ------
    InputError
        If the scores or the gap costs have the wrong shape, or hold NaN or plus infinity.
    LimitError
        If the scores have too many digits to be held exactly.

    Examples
    --------
    >>> site = sl.Profile("ACGT", [[-2, -2, -2, 2], [2, -2, 1, -2], [-2, -2, -2, 2]], sl.Affine(5, 2))
    >>> found = sl.align(site, "CCTGTCC", mode="local")
    >>> found.rows, found.score
    (('TAT', 'TGT'), 5)
    """

    __slots__ = ("_family", "_record", "_scheme", "consensus", "gap")

    consensus: str
    gap: Gap
    _scheme: Scheme
    _family: Family | None

    def __init__(self, letters: Iterable[str], scores: Any, gap: Gap | str, name: str = "profile") -> None:
        checked, table = check_letters(letters), number_table(scores, "a profile's scores")
        if table.ndim != 2 or table.shape[1] != len(checked):
            raise InputError(
                f"a profile over {len(checked)} letters needs scores of the shape (positions, "
                f"{len(checked)}), not {table.shape}"
            )
        forbidden = table == -np.inf
        (whole,), scale = whole_numbers([np.where(forbidden, 0, table)], "the profile's scores")
        cells, model = Cells.of(whole, forbidden), as_gap(gap, "gap")
        for deletes in (False, True):
            if along := model._side(deletes)._along:
                check_along(len(along.table), len(table), deletes)
        self._set(
            name=str(name), letters=checked, _table=np.zeros((len(checked),) * 2, np.int64), _scale=scale
        )
        self._set(_positions=Positions(cells), _type=type_of_letters(checked), gap=model, _family=None)
        self._set(consensus="".join(checked[best] for best in cells.values.argmax(axis=1).tolist()))
        self._finish()

    @classmethod
    def from_alignment(
        cls, rows: Any, *, name: str = "profile", type: SequenceType | None = None
    ) -> "Profile":
        """The profile of a family, in half bits as BLOSUM62 is.

        Close relatives share one weight, pseudocounts stand in for the letters that a column has not shown,
        and gaps are cheap where the family has them. A column is a position if at least half of the rows
        that reach it, by weight, have a residue there. N and X are missing data.

        Parameters
        ----------
        rows : MultipleAlignment or iterable of sequences
            Equally long, with dashes for gaps. One row will do.
        name : str
            Shown in results.
        type : {"protein", "nucleotide"}, optional
            The type of the sequences, where their letters leave it in doubt.

        Returns
        -------
        Profile

        Raises
        ------
        InputError
            If there are no rows, their lengths differ, or they hold no known residue.

        References
        ----------
        Henikoff and Henikoff, "Position-based sequence weights". Altschul and others, "Gapped BLAST and
        PSI-BLAST".

        Examples
        --------
        >>> family = sl.Profile.from_alignment(["MKWVTF-SLL", "MKWITFLSLL", "MRWVSF-SLI"])
        >>> family.consensus, sl.align(family, "MKWVTFAAASLL").rows[0]
        ('MKWVTFSLL', 'MKWVTF---SLL')
        """
        named = list(records(getattr(rows, "rows", rows), "row"))
        if has_tokens(named):
            raise not_for_tokens("a profile")
        return profile_of(family_of(named, detect((re.sub("[-.]", "", row) for _, row in named), type)), name)

    @property
    def scores(self) -> NDArray[np.float64]:
        """The table, with a row for each position and a column for each of `letters`."""
        assert self._positions.profile
        return self._positions.profile.floats(self._scale)

    def __len__(self) -> int:
        return len(self.consensus)

    def _finish(self) -> None:
        self._set(_record=(Header(self.name or "", source=self), self.consensus))
        unknown = {"protein": "X", "nucleotide": "N"}.get(self._type or "")
        self._set(
            _scheme=Scheme(self, unknown=unknown if unknown and unknown in fold(self.letters or "") else None)
        )

    def _default_gap(self) -> Gap:
        return self.gap

    def _key(self) -> Hashable:
        return super()._key(), self.gap

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (
            {**self._fields(), "consensus": self.consensus, "gap": self.gap, "_family": self._family},
        )

    @property
    def _title(self) -> str:
        return "the profile"

    def __repr__(self) -> str:
        return f"<Profile {self.name!r} of {len(self)} positions>"


def profile_of(family: Family, name: str, shown_by: str | None = None) -> Profile:
    """The family's profile, shown by these letters or else by its consensus."""
    letters, scores, gap, consensus = estimate(family)
    profile, step = Profile(letters, scores, gap, name), len(family.grid) // (_KEPT_ROWS + 1) + 1
    kept = family._replace(grid=family.grid[::step].copy(), inserts=family.inserts[::step].copy())
    profile._set(consensus=shown_by or consensus, _family=kept)
    profile._finish()
    return profile


def family_behind(profile: Profile) -> Family | None:
    """Rows of the alignment that the profile was made from, if it was."""
    return profile._family


def _unpickled(fields: dict[str, Any]) -> Profile:
    profile = Profile._made(fields)
    profile._finish()
    return profile
