"""The weights of alignments: the built-in models, and scoring schemes turned into odds.

An alignment weighs e to the power of its score in nats. The models in `models/` are written by
benchmarks/train_posterior.py, and docs/probabilities.md describes them.
"""

import functools
import json
import math
import pathlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.dp._posterior import Odds
from seqlattice.engine import Problem
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.integer import GapCost, alphabet_of, integer_scores, needs_own_letters
from seqlattice.scoring.positions import FORBIDDEN
from seqlattice.scoring.scheme import Scheme, check_mode
from seqlattice.scoring.summed_scheme import SUM_NAME

MODEL_VERSION = 1
NEVER = -math.inf

#: The scale of a caller's array is found from about this many of its cells.
_SAMPLED_CELLS = 1 << 20

#: The standard letters that each other letter stands for. The last stands for any, and for unknown letters.
AMBIGUOUS = {
    "protein": {"B": "DN", "Z": "EQ", "J": "IL", "U": "C", "O": "K", "X": "ACDEFGHIKLMNPQRSTVWY"},
    "nucleotide": {
        **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
        **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
    },
}


class GapNats(NamedTuple):
    """A gap of length n costs `open + min(n, cap) * extend`. If `limited`, none is longer than `cap`."""

    open: float
    extend: float
    cap: int | None = None
    limited: bool = False


FREE = GapNats(0, 0, cap=1)
NO_GAP = GapNats(math.inf, 0, cap=1)


class LogOdds(NamedTuple):
    """A model in one mode, in nats. `sl_odds` in csrc/posterior.h has the same fields, as odds.

    With one `inner` gap, gaps may touch as they do under a scheme. With two, a gap lies between two pairs and
    weighs the sum of both. `ends` are a_start, a_end, b_start and b_end.
    """

    pairs: NDArray[np.float64]
    inner: tuple[GapNats, ...]
    ends: tuple[GapNats, ...]
    sites: NDArray[np.float64] | None = None
    corner: float = 0
    anywhere: float = NEVER
    empty: float = NEVER
    each_residue: float = 0
    #: Whether every alignment pairs the first two residues, and whether it pairs the last two.
    pinned: tuple[bool, bool] = (False, False)
    #: If a plan gives the scores: the nats of one of its units, and the least and most nats of any column.
    nats: float = 0
    extremes: tuple[float, float] = (0, 0)

    def charged(self, nats: float) -> "LogOdds":
        """The same with a further cost for each residue in a pair or an inner gap."""
        inner = tuple(gap._replace(extend=gap.extend + nats) for gap in self.inner)
        return self._replace(pairs=self.pairs - 2 * nats, inner=inner)

    def pinned_at(self, start: bool, end: bool) -> "LogOdds":
        """The same for a piece of a pair that starts or ends with a pair of residues that is certain."""
        ends = tuple(
            NO_GAP if pinned else gap for pinned, gap in zip((start, end) * 2, self.ends, strict=True)
        )
        return self._replace(ends=ends, pinned=(start, end), empty=NEVER if start or end else self.empty)

    def local(self) -> "LogOdds":
        """The same for alignments that start and end with any pair, and the empty one."""
        return self._replace(ends=(NO_GAP,) * 4, corner=NEVER, anywhere=0, empty=0)


class Model:
    """A built-in model, from the content of its file. `background` is the share of each standard letter.

    It has one or more `components`, the first for the most distant sequences. An alignment weighs the mean of
    what they give it.
    """

    def __init__(self, stored: Mapping[str, Any]) -> None:
        if stored["version"] != MODEL_VERSION:
            raise InputError(f"a model of version {stored['version']} needs a later release of seqlattice")
        self.stored = stored
        standard, ambiguous = stored["letters"], AMBIGUOUS[stored["type"]]
        self.background = dict(zip(standard, stored["background"], strict=True))
        letters = standard + "".join(ambiguous)
        aliases = {"U": "T"} if stored["type"] == "nucleotide" else {}
        source = f"the {stored['type']} model"
        self.alphabet = Alphabet(letters, aliases=aliases, unknown=letters[-1], source=source)
        # For each letter, the probability that it is each standard one. Its odds are the mean of theirs.
        meanings = [*standard, *ambiguous.values()]
        shares = np.array([[(x in meaning) * p for x, p in self.background.items()] for meaning in meanings])
        self._meanings = shares / shares.sum(axis=1, keepdims=True)
        self.components = range(len(stored["components"]))
        self._odds: dict[tuple[str, int], Odds] = {}

    def odds(self, mode: str = "global", component: int = 0) -> Odds:
        """One component as the kernel takes it."""
        key = check_mode(mode), component
        if key not in self._odds:
            self._odds[key] = Odds(self.log_odds(self.stored["components"][component], mode))
        return self._odds[key]

    def log_odds(self, stored: Mapping[str, Any], mode: str) -> LogOdds:
        """The scores of a component that is given as the file has it."""
        meanings = self._meanings
        pairs = np.log(meanings @ np.exp(stored["pairs"]) @ meanings.T)
        sites = np.log(np.exp(stored["sites"]) @ meanings.T) if "sites" in stored else None
        return in_mode(pairs, sites, {"local_charge": self.stored["local_charge"], **stored}, mode)


def in_mode(
    pairs: NDArray[np.float64], sites: NDArray[np.float64] | None, stored: Mapping[str, Any], mode: str
) -> LogOdds:
    """These scores with the costs of gaps and overhangs that a model has stored."""
    short, long = (GapNats(*piece) for piece in stored["gaps"])
    scores = LogOdds(pairs, (short, long), (FREE,) * 4, sites)
    if mode == "local":
        return scores.charged(stored["local_charge"]).local()
    if mode == "infix":
        return scores._replace(ends=(FREE, FREE, long, long))
    if mode == "overlap":
        return scores
    # The kernel cannot charge by length where both sequences overhang. So every residue pays the cost
    # of an overhanging one, and those in pairs and inner gaps get it back.
    opening, overhang = stored["end_gap"]
    return scores.charged(-overhang)._replace(
        ends=(GapNats(opening, 0, cap=1),) * 4, anywhere=-stored["both_overhang"], each_residue=-overhang
    )


@functools.cache
def built_in_model(sequence_type: str) -> Model:
    """The model for `"protein"` or `"nucleotide"` sequences."""
    file = pathlib.Path(__file__).with_name("models") / f"{sequence_type}.json"
    return Model(json.loads(file.read_text(encoding="utf-8")))


def scheme_odds(
    scheme: Scheme, mode: str, texts: tuple[str, str], sequence_type: str | None
) -> tuple[Alphabet, Odds]:
    """A scheme's alphabet and odds. The texts and their type matter only to a matrix without letters."""
    assumed_type = sequence_type if scheme.matrix.letters is None else scheme.sequence_type
    return _scheme_odds(scheme, check_mode(mode), needs_own_letters(scheme, texts), assumed_type)


@functools.lru_cache(maxsize=256)
def _scheme_odds(
    scheme: Scheme, mode: str, letters: str | None, sequence_type: str | None
) -> tuple[Alphabet, Odds]:
    alphabet = alphabet_of(scheme, letters)
    whole = integer_scores(scheme, alphabet, mode)
    table, gaps, local = whole.table, whole.gaps, whole.local
    nats = nats_per_unit(*_random_pairs(scheme, alphabet, table, sequence_type), scheme.name)
    inner, *ends = (_gap_in_nats(gap, nats, scheme.name) for gap in gaps)
    scores = LogOdds(table.astype(np.float64) * nats, (inner,), tuple(ends))
    return alphabet, Odds(scores.local() if local else scores)


def general_odds(problem: Problem, sequence_type: str | None) -> Odds:
    """The odds for a general plan, which gives the kernel its scores and gap costs itself."""
    plan, scheme, name = problem.plan, problem.scheme, problem.scheme.name
    deletion, *_, insertion = plan.scores.all_gaps
    if any(len(gap.pieces) > 1 or gap.limit for gap in (deletion, insertion)):
        raise InputError(
            f"the scheme {name} cannot be turned into probabilities: restricted and limited gaps have them "
            "only under a matrix, with one cost for insertions and deletions"
        )
    alphabet = alphabet_of(scheme, needs_own_letters(scheme, problem.texts))
    table, positions = plan.scores.table, plan.scores.positions
    if positions is None:
        scores, chances = _random_pairs(scheme, alphabet, table, scheme.sequence_type or sequence_type)
    elif scheme.matrix.name == SUM_NAME:
        raise InputError("a panel's sum cannot be turned into probabilities; give the schemes of the panel")
    elif positions.profile:
        scores, chances = random_scores(
            positions.profile.values, background_of(alphabet, scheme.sequence_type)
        )
    else:
        cells, factor = positions.arrays[0]
        sample = cells.values[:: cells.values.size // _SAMPLED_CELLS + 1]
        scores, chances = random_scores(sample, np.full(problem.n, 1 / problem.n))
        scores = scores * factor
    nats = nats_per_unit(scores, chances, name)
    # A forbidden pair is out of the range of plain floats.
    extremes = -max(plan.step * nats, 100 * plan.forbids), plan.most * nats
    free = GapNats(0, 0)
    odds = LogOdds(np.zeros((1, 1)), (free,), (free,) * 4, nats=nats, extremes=extremes)
    return Odds(odds.local() if plan.local else odds)


def background_of(alphabet: Alphabet, sequence_type: str | None) -> NDArray[np.float64]:
    """The share of each code in random sequences. Without a type, all are equally likely."""
    if sequence_type is None:
        return np.full(len(alphabet.letters), 1 / len(alphabet.letters))
    shares = np.zeros(len(alphabet.letters))
    for letter, share in built_in_model(sequence_type).background.items():
        if letter in alphabet:
            shares[alphabet.encode(letter, letter)[0]] += share
    return shares / float(shares.sum())


def random_scores(
    table: NDArray[Any], shares: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The distinct scores that occur in a random row, if the columns have these shares; and their
    probabilities.
    """
    scores, places = np.unique(table, return_inverse=True)
    chances = np.bincount(places.ravel(), np.tile(shares / len(table), len(table)))
    occurs = (chances > 0) & (scores != FORBIDDEN)
    return scores[occurs].astype(np.int64), chances[occurs] / chances[occurs].sum()


def _random_pairs(
    scheme: Scheme, alphabet: Alphabet, table: NDArray[np.int64], sequence_type: str | None
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The scores of pairs of random letters, and the probability of each."""
    if sequence_type is None:
        return table, np.full(table.shape, 1 / table.size)
    background = built_in_model(sequence_type).background
    if scheme.matrix.letters is None:
        same = sum(share**2 for share in background.values())
        return np.array([table[0, 0], table[0, -1]]), np.array([same, 1 - same])
    own = alphabet.letters.replace("U", "T") if "T" not in alphabet.letters else alphabet.letters
    shares = np.array([background.get(letter, 0) for letter in own])
    used = np.flatnonzero(shares)
    return table[np.ix_(used, used)], np.outer(shares[used], shares[used]) / shares.sum() ** 2


def nats_per_unit(scores: NDArray[np.int64], chances: NDArray[np.float64], name: str) -> float:
    """The scale at which the mean odds of random pairs are 1: the lambda of Karlin and Altschul."""
    top = int(scores.max(initial=0))
    if top <= 0 or (scores * chances).sum() > -1e-9 * top:
        reason = "no pair of letters scores above 0" if top <= 0 else "random pairs average 0 or more"
        raise InputError(
            f"the scheme {name} cannot be turned into probabilities: {reason}, so its scores are no log "
            "odds at any scale; give scores that reward likely pairs and are negative on average"
        )
    low, high = 0.0, -math.log(chances.min()) / top  # at `high`, the best pair alone makes the mean 1
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if (chances * np.expm1(scores * middle)).sum() < 0 else (low, middle)
    return float(np.float32(high))  # without the digits in which libraries differ


def _gap_in_nats(gap: GapCost, nats: float, name: str) -> GapNats:
    (open, extend), *flatter = gap.pieces
    if not flatter:
        return GapNats(open * nats, extend * nats, gap.limit, gap.limit is not None)
    cap, rest = divmod(flatter[0][0] - open, extend)
    if len(flatter) > 1 or flatter[0][1] or rest or gap.limit:
        raise InputError(
            f"the scheme {name} cannot be turned into probabilities: its gap cost is a sum of several "
            "models; give the schemes that it was summed from"
        )
    return GapNats(open * nats, extend * nats, cap)
