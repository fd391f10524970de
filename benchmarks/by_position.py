"""Profiles and arrays of scores beside a plain matrix, and an array beside a loop compiled by Numba."""

import random

import numba
import numpy as np
from common import arguments, domains, race, relative, require_equal, table

import seqlattice as sl

PAIRS, LENGTH = 100, 300


@numba.njit
def gotoh(scores, opening, extension):
    """Global alignment with a traceback, as the tools that score by embeddings write it."""
    m, n = scores.shape
    best, down, right = np.full((3, m + 1, n + 1), -np.inf)
    best[0, 0] = 0
    for i in range(m + 1):
        for j in range(n + 1):
            if i:
                down[i, j] = max(down[i - 1, j], best[i - 1, j] - opening) - extension
            if j:
                right[i, j] = max(right[i, j - 1], best[i, j - 1] - opening) - extension
            if i or j:
                pair = best[i - 1, j - 1] + scores[i - 1, j - 1] if i and j else -np.inf
                best[i, j] = max(pair, down[i, j], right[i, j])
    i, j, moves, move = m, n, [0][:0], 0
    while i or j:
        if not move:
            move = 1 if best[i, j] == down[i, j] else 2 if best[i, j] == right[i, j] else 0
        moves.append(move)
        score = down[i, j] if move == 1 else right[i, j]
        i, j = i - (move != 2), j - (move != 1)
        if move and score == best[i, j] - opening - extension:
            move = 0
    return best[m, n], moves[::-1]


def families(database):
    """Proteins of the length, each with its profile and with a distant relative."""
    rng = random.Random(0)
    proteins = [text[:LENGTH] for _, text in database if len(text) >= LENGTH][:PAIRS]
    for protein in proteins:
        family = sl.msa([protein, *(relative(rng, protein, 0.5, 0.02) for _ in range(7))], method="posterior")
        profile = sl.Profile.from_alignment(family)
        yield profile.consensus, profile, relative(rng, protein, 0.7, 0.03)


def pairs(cases):
    matrix, rng = sl.Matrix.load("BLOSUM62"), np.random.default_rng(0)
    codes = [[[matrix.letters.index(x) for x in text] for text in (a, b)] for a, _, b in cases]
    arrays = [matrix.scores[np.ix_(*each)] for each in codes]
    arrays = [(each + rng.normal(0, 1, each.shape)).round(3) for each in arrays]
    gap, rows = sl.Affine(11, 1), []
    for mode in "global", "local":
        contenders = {
            "BLOSUM62": lambda mode=mode: [sl.align(a, b, "BLOSUM62:11,1", mode=mode) for a, _, b in cases],
            "A profile": lambda mode=mode: [sl.align(profile, b, mode=mode) for _, profile, b in cases],
            "An array of floats, with its rounding": lambda mode=mode: [
                sl.align(a, b, sl.Scheme(sl.PairScores(array), gap), mode=mode).score
                for (a, _, b), array in zip(cases, arrays, strict=True)
            ],
        }
        if mode == "global":
            contenders["The same array, by Numba"] = lambda: [
                round(gotoh(x, 11.0, 1.0)[0], 3) for x in arrays
            ]
        times, answers = race(contenders, 15)
        require_equal(dict(list(answers.items())[2:]))
        rows += [
            [mode, name, f"{1e6 * time / len(cases):.1f}", f"{time / times['BLOSUM62']:.2f}"]
            for name, time in times.items()
        ]
    table(f"An alignment of {LENGTH} residues", ["Mode", "Scores", "Microseconds", "Times BLOSUM62"], rows)


def scans(cases, database):
    targets, rows = [text for _, text in database], []
    for mode in "local", "global":
        times, _ = race(
            {
                "matrix": lambda mode=mode: [
                    sl.score_matrix([a], targets, "BLOSUM62:11,1", mode=mode, threads=1) for a, _, _ in cases
                ],
                "profile": lambda mode=mode: [
                    sl.score_matrix([profile], targets, mode=mode, threads=1) for _, profile, _ in cases
                ],
            },
            3,
        )
        matrix, profile = (1e3 * time / len(cases) for time in times.values())
        rows.append([mode, f"{matrix:.1f}", f"{profile:.1f}", f"{profile / matrix:.2f}"])
    table(f"A scan of {len(targets):,} domains", ["Mode", "BLOSUM62, ms", "A profile, ms", "Ratio"], rows)


if __name__ == "__main__":
    options = arguments(__doc__, "pairs", "scans")
    database = domains(options.data)
    cases = list(families(database))
    if "pairs" in options.only:
        pairs(cases)
    if "scans" in options.only:
        scans(cases[:8], database)
