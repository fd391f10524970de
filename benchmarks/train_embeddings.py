"""Fits the maps and constants in scoring/models, by which embedded proteins are scored.

The maps are fitted on three folds in four. What calibrates them afterwards must come from pairs that they
have not seen: the sharpness, one number, from the held-out families, and the chances of scores from held-out
domains that are not among the search benchmark's queries.
"""

import collections
import random
from pathlib import Path

import common
import embedding_data as data_of
import numpy as np
from reference_pairs import by_tenths
from search import benchmark_queries, fold_of, superfamily_of

import seqlattice as sl
from seqlattice.dp import embedding_odds
from seqlattice.dp._posterior import Sums
from seqlattice.scoring import residue_map
from seqlattice.scoring.embedded import rounded_of
from seqlattice.scoring.positions import EMBEDDING_SCALE
from seqlattice.scoring.scheme import embedding_alphabet
from seqlattice.statistics.embedding import features

MODELS = Path(residue_map.__file__).with_name("models")
#: The length of a whitened mean vector, and how far its covariance is that within superfamilies.
MEAN_WIDTH, WITHIN = 192, 0.7
#: What a cosine of 1 adds to the square root of a score in nats.
COSINE_WEIGHT = 2.0
#: The gap costs for vectors of other models, as `embedding_fit.GAPS` has them. They are the letters' model's.
OTHER_GAPS = np.array([4.3, 7.1, -0.9, -3.0, 0.5, 2.0, 0.15])


def save(name, stored):
    np.savez_compressed(MODELS / f"{name or 'other'}.npz", **{**stored, "version": residue_map.MAP_VERSION})
    for cache in residue_map.fitted, embedding_odds.embedding_odds, embedding_odds._site_factors:
        cache.cache_clear()


def whitening(model, data):
    """The arrays that turn a mean vector into one whose cosines are even, and the fitted domains' results."""
    names = [name for name in data_of.domains(data) if not data_of.is_held_out(fold_of(name))]
    raw = (data_of.raw_vectors(model, data_of.domains(data)[name]).astype(float) for name in names)
    means = np.array([residue_map.normalized(each).mean(axis=0) for each in raw], dtype=float)
    offsets, labels = (
        means - means.mean(axis=0),
        np.unique(list(map(superfamily_of, names)), return_inverse=True)[1],
    )
    centres = np.array([offsets[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    variances, axes = (each[..., -MEAN_WIDTH:] for each in np.linalg.eigh(np.cov(offsets.T)))
    matrix = axes / np.sqrt(variances)
    variances, axes = np.linalg.eigh(np.cov(((offsets - WITHIN * centres[labels]) @ matrix).T))
    matrix = matrix @ axes / np.sqrt(variances)
    whitened = dict(zip(names, residue_map.normalized(offsets @ matrix), strict=True))
    return {"mean": means.mean(axis=0), "whitening": matrix.astype(np.float16)}, whitened


def costs(gaps, sharpness, charge):
    """Charging each residue changes no probability in global mode. The other modes need the right amount."""
    overhang = sharpness * gaps[6] + charge
    return {
        "sharpness": sharpness,
        "any_pair": -2 * charge,
        "gaps": np.column_stack([sharpness * gaps[:2], sharpness * np.exp(gaps[2:4]) + overhang]),
        "end_gap": [sharpness * gaps[4], overhang],
        "both_overhang": sharpness * gaps[5],
        "local_charge": 0.03,
    }


def calibrated_costs(name, stored, gaps, references, strangers):
    model = name or data_of.MODELS[0]
    sets = [[family[0] for family in own[1][:: len(own[1]) // 600 + 1]] for own in references.values()]
    sets = [cases for cases in sets if len(cases) >= 100]  # fewer are too noisy

    def proteins_of(case):
        return [data_of.embedded(model, text, "", bool(name)) for text in case[:2]]

    def miscalibration(sharpness):
        save(name, stored | costs(gaps, sharpness, 0))
        tenths = (by_tenths(*data_of.judged(map(proteins_of, cases), cases)[1]) for cases in sets)
        return max(abs(stated - right) for own in tenths for stated, right in filter(None, own))

    def is_neutral(charge):
        """Whether unrelated proteins weigh no more than their number of cells."""
        save(name, stored | costs(gaps, sharpness, charge))
        odds, excess = embedding_odds.embedding_odds(name, "local"), []
        for a, b in strangers:
            codes = (embedding_alphabet().encode(each.seq, "") for each in (a, b))
            sums = Sums([(odds, *codes, 1.0, *embedding_odds.by_position(a, b))], None)
            sums.best_partners()
            excess.append(sums.log_totals()[0] - np.log(len(a) * len(b)))
        return np.median(excess) <= 1

    sharpness = min(np.arange(0.5, 1.11, 0.05), key=miscalibration)
    sharpness = min(sharpness + np.arange(-0.04, 0.05, 0.01), key=miscalibration)
    return costs(gaps, sharpness, next(filter(is_neutral, np.arange(-0.2, 0.5, 0.01))))


def chances(proteins, queries, rng):
    """The weights of the evidence, and its tail among pairs of different folds.

    Each query meets the targets that a search would align, and a sample that stands for the rest.
    """
    means, rows = np.array([rounded_of(each).means[0] for each in proteins], float) / residue_map.FULL, []
    for query in queries:
        cosines = means @ means[query]
        others = [
            at for at in np.argsort(-cosines) if fold_of(proteins[at].id) != fold_of(proteins[query].id)
        ]
        nearest = 300 * bool(means.size)
        targets = others[:nearest] + rng.sample(others[nearest:], 300)
        scores = sl.score_matrix(
            [proteins[query]], [proteins[at] for at in targets], mode="local", threads=1
        )[0]
        own = features(
            EMBEDDING_SCALE * scores,
            len(proteins[query]),
            [len(proteins[at]) for at in targets],
            cosines[targets],
        )
        rows.append(np.column_stack([own, np.repeat([1, (len(others) - nearest) / 300], [nearest, 300])]))
    table, weights = np.vstack(rows)[:, :-1], np.vstack(rows)[:, -1]
    design = np.column_stack([table[:, 1:3], np.ones(len(table))]) * np.sqrt(weights)[:, None]
    by_size = np.linalg.lstsq(design, table[:, 0] * np.sqrt(weights))[0]
    evidence = np.array([1, *-by_size[:2], COSINE_WEIGHT])

    def quantiles(values, shares):
        order = np.argsort(-values)
        return values[order][np.searchsorted(np.cumsum(weights[order]) / weights.sum(), shares)]

    # The last step spans two powers of ten, and so gives the slope beyond it.
    shares = np.array([0.999, 0.9, 0.5, 0.2, 0.05, 1e-2, 3e-3, 3e-5 if means.size else 1e-4])
    tail = {"levels": quantiles(table @ evidence, shares), "log_chances": np.log(shares)}
    return {"evidence": evidence, "near": quantiles(table[:, 3], 1e-3), **tail}


def train(name, data, references):
    rng, model, stored, gaps = random.Random(0), name or data_of.MODELS[0], {}, OTHER_GAPS
    if name:
        import embedding_fit

        stored, means = whitening(model, data)
        arrays, gaps = embedding_fit.fit(model, data, references, means)
        stored |= arrays
    save(name, stored)
    domains = list(data_of.domains(data).items())
    proteins = [data_of.embedded(model, text, title, bool(name)) for title, text in domains]
    long = [each for each in proteins if len(each) >= 200]
    strangers = [
        (a, b) for a, b in (rng.sample(long, 2) for _ in range(150)) if fold_of(a.id) != fold_of(b.id)
    ]
    stored |= calibrated_costs(name, stored, gaps, references, strangers)
    taken, by_fold = set(benchmark_queries(domains)), collections.defaultdict(list)
    for at, domain in enumerate(domains):
        if data_of.is_held_out(fold_of(domain[0])) and domain not in taken:
            by_fold[fold_of(domain[0])].append(at)
    queries = [at for own in by_fold.values() for at in rng.sample(own, round(len(own) ** 0.5))]
    stored |= chances(proteins, queries if name else queries[::2], rng)
    save(name, stored)
    print(name, {key: np.round(value, 3).tolist() for key, value in stored.items() if np.size(value) < 10})


if __name__ == "__main__":
    options = common.arguments(__doc__, *data_of.MODELS, "other")
    if not options.data:
        raise SystemExit(
            "the shipped maps are fitted on real references: give the folder with scop40-pairs.tsv"
        )
    for name in options.only:
        train(None if name == "other" else name, options.data, data_of.references(options.data))
