"""The compiled parts and the guide tree, each against a plain version of itself."""

import itertools
import random

import numpy as np
import pytest
from simulate import evolve

import seqlattice as sl
from seqlattice.dp import anchors
from seqlattice.dp.odds import built_in_model
from seqlattice.engine import containers
from seqlattice.multiple.posterior import neighbours, similarity
from seqlattice.multiple.posterior._sparse import heaviest_path, product, side_by_side, weighted_sum
from seqlattice.multiple.posterior.library import LEAST_CHANCE, Library
from seqlattice.multiple.posterior.tree import GuideTree


def library_of(texts, kind="protein"):
    return Library([built_in_model(kind).alphabet.encode(text, "x") for text in texts], kind, sharpened=False)


def dense(matrix):
    rows, columns, values = matrix.arrays()
    table = np.zeros((matrix.height, matrix.width))
    np.add.at(table, (rows, columns), values)
    return table


def random_matrices(seed, *pairs):
    """Unrelated sequences have many entries in some rows and none in others."""
    rng = random.Random(seed)
    texts = ["".join(rng.choices("AGSTLVW", k=rng.randint(1, 45))) for _ in range(4)]
    return library_of(texts).support(pairs)


@pytest.mark.parametrize("kind", ["protein", "nucleotide"])
def test_support_is_the_root_of_the_posterior(kind):
    texts = evolve(0, 2, 70, 0.8, kind=kind).sequences
    chances, support = sl.posterior(*texts, type=kind), dense(library_of(texts, kind).support([(0, 1)])[0])
    assert np.allclose(support[support > 0] ** 2, chances[support > 0], atol=1e-4)
    assert chances[support == 0].max() < LEAST_CHANCE


@pytest.mark.parametrize("seed", range(20))
def test_sums_and_products_are_those_of_numpy(seed):
    a, b, c = random_matrices(seed, (0, 1), (0, 2), (3, 1))
    assert np.array_equal(dense(a.transposed()), dense(a).T)
    assert np.array_equal(dense(side_by_side([a, b, a])), np.hstack([dense(a), dense(b), dense(a)]))
    exact = 0.5 * dense(a) @ dense(c).T
    assert np.allclose(dense(product(a, c.transposed(), 0.5, 0.1)), exact * (exact > 0.1), atol=1e-5)

    rng, terms, expected = np.random.default_rng(seed), [], np.zeros((50, 60))
    for matrix, weight in (a, 0.25), (b, 2), (c, 1):
        rows, columns = (
            np.sort(rng.choice(size, count, replace=False)).astype(np.int32)
            for size, count in ((50, matrix.height), (60, matrix.width))
        )
        expected[np.ix_(rows, columns)] += weight * dense(matrix)
        terms.append((matrix, weight, rows, columns))
    kept = (expected > 0.3 * expected.max(axis=1, keepdims=True)) & (expected > 0.1)
    assert np.allclose(dense(weighted_sum(terms, 50, 60, 0.3, 0.1)), expected * kept, atol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_the_heaviest_path_is_that_of_the_full_table(seed):
    direct, left, right = random_matrices(seed, (0, 1), (0, 2), (1, 2))
    for profiles, scores in (
        ((), dense(direct)),
        ((left, right), dense(direct) + dense(left) @ dense(right).T),
    ):
        best = np.zeros((direct.height + 1, direct.width + 1))
        for (i, j), score in np.ndenumerate(scores):
            best[i + 1, j + 1] = max(best[i, j] + score, best[i, j + 1], best[i + 1, j])
        partners, total = heaviest_path(direct, *profiles)
        rows = np.flatnonzero(partners >= 0)
        assert (np.diff(partners[rows]) > 0).all()
        assert scores[rows, partners[rows]].sum() == pytest.approx(best[-1, -1]) == total


@pytest.mark.parametrize("seed", range(10))
def test_every_sequence_inside_another_is_found(seed):
    rng = random.Random(seed)
    sequences = list(dict.fromkeys(bytes(rng.choices(range(2), k=rng.randint(1, 14))) for _ in range(60)))
    for index, (part, host, start) in enumerate(zip(sequences, *containers(sequences, 5, 4, 2), strict=True)):
        inside = [number for number, other in enumerate(sequences) if part in other and other != part]
        assert host == (inside[0] if inside and index >= 5 and len(part) >= 4 else -1)
        assert host < 0 or sequences[host].find(part) == start


@pytest.mark.parametrize(("distance", "most_cells"), [(0.1, 2**24), (0.5, 0)], ids=["k-mers", "path"])
def test_cutting_a_long_pair_keeps_its_sure_pairs(distance, most_cells, monkeypatch):
    a, b = evolve(1, 2, 1500, distance, kind="nucleotide").sequences
    texts = a[200:], b[:-150]
    monkeypatch.setattr(anchors, "_MOST_CELLS", most_cells)
    library = library_of(texts, "nucleotide")
    assert len(anchors.anchors(*library.sequences, "nucleotide")) > 3
    found, chances = dense(library.support([(0, 1)])[0]) ** 2, sl.posterior(*texts)
    assert found[chances > 0.95].mean() > 0.97
    assert chances[found > 0.95].mean() > 0.95


def linkage(library):
    tree = GuideTree(library.weights, neighbours.links(library, 1), np.arange(len(library)))
    assert sorted(tree.members(tree.root)) == list(range(len(library)))
    assert tree.weights().sum() == pytest.approx(1)
    return [fork.similarity for fork in tree.forks]


def test_seeds_find_nearly_the_tree_of_all_pairs_from_far_fewer(monkeypatch):
    texts = list(evolve(2, 700, 40, 1.5).sequences)
    random.Random(0).shuffle(texts)
    library, compared, scores = library_of(texts), [], similarity.plan_scores

    def counting(*arguments):
        compared.append(found := scores(*arguments))
        return found

    monkeypatch.setattr(similarity, "plan_scores", counting)
    by_seeds = linkage(library)
    assert sum(each.size for each in compared) < 700 * 100
    monkeypatch.setattr(neighbours, "CLUSTER_SIZE", 700)
    assert 0.99 * sum(linkage(library)) < sum(by_seeds)


def test_sequences_that_all_tie_still_split_into_clusters():
    texts = ["".join(letters) for letters in itertools.islice(itertools.product("XBZJ", repeat=5), 600)]
    assert len(linkage(library_of([f"WWW{text}" for text in texts]))) == 599
