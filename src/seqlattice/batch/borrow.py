"""Vectors for a large family from those of some members, since the model is slower than all else."""

import numpy as np

from seqlattice.base.stages import in_stage
from seqlattice.batch.scores import plan_scores
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.plain_scores import scoring_plan
from seqlattice.dp.posterior import Posterior
from seqlattice.scoring.embedded import Embedded, from_rounded, rounded_of
from seqlattice.scoring.residue_map import FULL, Rounded, stretches
from seqlattice.scoring.sequences import Record, description_of

#: Representatives are chosen in this many rounds, each of which compares its choice with all members.
_ROUNDS = 16
#: Less likely pairs of residues lend nothing.
_LEAST_CHANCE = 0.05


def representatives(texts: list[str], count: int, threads: int | None) -> list[int]:
    """For each protein, the nearest of up to `count` of them.

    Each round picks evenly among the members, weighed by the score that they lack with the nearest so far.
    """
    plan, alphabet = scoring_plan("protein", "local"), built_in_model("protein").alphabet
    codes = [alphabet.encode(text, "a protein") for text in texts]
    own = np.array([plan.scores.table.diagonal()[list(each)].sum() for each in codes])
    best, nearest = np.full(len(texts), -1), np.zeros(len(texts), int)
    sizes = [size for part in np.array_split(range(count), _ROUNDS) if (size := len(part))]
    for size in in_stage("choosing proteins to embed", sizes, len(sizes)):
        lacking = np.cumsum(np.maximum(own - best, 0) ** 3 // np.maximum(own, 1) ** 2)
        steps = (2 * np.arange(size) + 1) * lacking[-1] // (2 * size)
        picked = np.unique(lacking.searchsorted(steps, "right").clip(max=len(texts) - 1))
        scores = plan_scores(plan, [codes[at] for at in picked], codes, threads)
        scores[np.arange(len(picked)), picked] = np.iinfo(np.int32).max
        nearest = np.where(scores.max(axis=0) > best, picked[scores.argmax(axis=0)], nearest)
        best = np.maximum(best, scores.max(axis=0))
    return nearest.tolist()


def borrowed(named: Record, lender: Embedded) -> Embedded:
    """Each residue gets the vectors of the lender's, weighed by the probability that it pairs with each."""
    name, text = named
    i, j, chances = Posterior((text, lender.seq), sequence_type="protein").likely_pairs(_LEAST_CHANCE)
    residues, means = rounded_of(lender)
    sums = np.zeros((len(text), residues.shape[1]))
    np.add.at(sums, i, chances[:, None] * residues[j])
    own = Rounded(np.rint(sums).clip(-FULL, FULL).astype(np.int8), means[[0] * len(stretches(len(text)))])
    return from_rounded(str(name), description_of(name), text, lender.model, own)
