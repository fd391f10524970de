"""Embedded proteins with made-up vectors, which need no language model."""

import io
import pickle
import random
import sys
import zipfile

import numpy as np
import pytest
from command import fasta, objects, run
from samples import MODES, sequence

import seqlattice as sl
from seqlattice.dp.embedding_odds import by_position, embedding_scores
from seqlattice.io import embeddings
from seqlattice.pairwise.alignment import parts_of

KINDS = pytest.mark.parametrize(("model", "width"), [("esm2-8m", 320), ("esm2-35m", 480), (None, 101)])


def family(model, width, count=2, length=40, seed=0):
    """Relatives that only their vectors show to be such, with the ancestor's position of each residue."""
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    ancestor, members, places = numbers.normal(size=(length, width)), [], []
    for _ in range(count):
        cut = rng.randrange(length // 4, 3 * length // 4)
        places.append([*range(cut), *range(cut + rng.randint(1, 3), length)])
        vectors = ancestor[places[-1]] + numbers.normal(size=(len(places[-1]), width)) / 4
        members.append(sl.Embedded(sequence(rng, len(vectors)), vectors, model))
    return members, places


def table_of(a, b):
    """The score of each pair, from the rounded vectors by plain arithmetic."""
    x, y, shift = parts_of(sl.align(a, b))[0].plan.scores.positions.vectors
    blosum = sl.Matrix.load("BLOSUM62")
    letters = np.array([[12 * blosum[p, q] for q in b.seq] for p in a.seq])
    return ((x.astype(int) @ y.T.astype(int) >> shift).clip(-800, 500) + letters) / 100


@KINDS
def test_the_scheme_is_its_table_of_scores_on_every_back_end(model, width, every_backend):
    (a, b), _ = family(model, width)
    own = sl.Scheme("embedding")
    as_array = sl.Scheme(sl.PairScores(table_of(a, b), 2), own.gap, end_gap=own.end_gap)
    assert np.array_equal(table_of(a, b), table_of(b, a).T)
    chances = []
    for _ in every_backend():
        for mode in MODES:
            found, expected = sl.align(a, b, mode=mode), sl.align(a.seq, b.seq, as_array, mode=mode)
            assert (found.rows, found.score) == (expected.rows, expected.score)
            assert found.score == sl.rescore(found, mode=mode) == sl.score_matrix([a], [b], mode=mode)[0, 0]
            assert np.array_equal(found.margins(), expected.margins())
        chances.append(sl.posterior(a, b).tobytes())
    assert len(set(chances)) == 1


def test_probabilities_are_those_of_all_alignments():
    (a, b), _ = family("esm2-8m", 320, length=7)
    model, (_, a_sites, b_sites) = embedding_scores(a.model, "global"), by_position(a, b)
    odds = np.exp(table_of(a, b) * 100 * model.nats + model.pairs[0, 0])

    def edge(i, j):
        return np.exp(model.anywhere) + (0 if i and j else np.exp(-model.ends[0].open) if i or j else 1)

    def onward(pairs, weight):
        i, j = pairs[-1]
        yield pairs, weight * edge(len(a) - 1 - i, len(b) - 1 - j)
        steps = [(x, j + 1) for x in range(i + 1, len(a))] + [(i + 1, y) for y in range(j + 2, len(b))]
        for x, y in (step for step in steps if step[0] < len(a) and step[1] < len(b)):
            length, sites = x - i + y - j - 2, b_sites[:, y] if y == j + 1 else a_sites[:, x]
            gap = sum(
                site * np.exp(-g.open - length * g.extend) for site, g in zip(sites, model.inner, strict=True)
            )
            yield from onward([*pairs, (x, y)], weight * odds[x, y] * (gap if length else 1))

    expected, total = np.zeros(odds.shape), 0
    for first in np.ndindex(odds.shape):
        for pairs, weight in onward([first], odds[first] * edge(*first)):
            expected[tuple(zip(*pairs, strict=True))] += weight
            total += weight
    assert sl.posterior(a, b) == pytest.approx(expected / total, abs=1e-5)


def test_vectors_align_what_letters_cannot():
    members, places = family(None, 64, count=6, length=60)
    found = sl.msa(members)
    assert found.method == "posterior" and found.confidence().mean() > 0.8
    rests = [iter(each.seq) for each in members]
    truth = [
        "".join(next(x) if at in own else "-" for at in range(60))
        for x, own in zip(rests, places, strict=True)
    ]
    assert (
        sl.compare(found.rows, truth).q
        > 0.97
        > 0.8
        > sl.compare(sl.msa([x.seq for x in members]).rows, truth).q
    )
    assert sl.compare(sl.msa(members[3:], add_to=sl.msa(members[:3])).rows, truth).q > 0.97
    a, b = members[:2]
    assert (
        sl.winner(a, b, rule="posterior").cigar
        == sl.align(a, b).cigar
        == sl.winner(a, b, ["embedding"] * 2).cigar
    )
    assert sl.align(a, b, "BLOSUM62").rows == sl.align(a.seq, b.seq, "BLOSUM62").rows != sl.align(a, b).rows
    panel = sl.winner(a, b, ["embedding", "BLOSUM62"], rule="minimax")
    assert panel.optima == (sl.score(a, b), sl.score(a.seq, b.seq, "BLOSUM62"))
    assert sl.Lattice(a, b).count() >= 1 and sl.local_hits(a, b)[0].evalue < 1e-4
    assert (
        sl.plot(sl.align(a, b), "posterior").axes
        and sl.plot(sl.align(a, b)).axes
        and sl.plot(sl.local_hits(a, b)).axes
    )


def test_unknown_residues_score_nothing():
    vectors = np.ones((30, 320)) + np.eye(30, 320)
    masked = sl.Embedded("X" * 20 + "MKWVTFISLL", vectors, "esm2-8m")
    assert sl.align(masked, masked).column_scores()[:20] == (0,) * 20


@KINDS
def test_a_stored_file_gives_the_same_proteins(model, width, tmp_path, monkeypatch):
    monkeypatch.setattr(embeddings, "_BLOCK_BYTES", 10_000)
    members = [
        *family(model, width, 7)[0],
        *family(model, width, 1, 700)[0],
        sl.Embedded("", np.zeros((0, width)), model),
    ]
    sl.save_embedded({f'é "{at}"': each for at, each in enumerate(members)}, file := tmp_path / "x.npz")
    found = pickle.loads(pickle.dumps(sl.read(file)))
    assert [(each.id, each.seq, each.model) for each in found] == [
        (f'é "{at}"', x.seq, model) for at, x in enumerate(members)
    ]
    assert np.array_equal(sl.score_matrix(found), sl.score_matrix(members))
    assert objects("align", file, "--all-pairs")[0]["scheme"].startswith("embedding")
    assert objects("msa", file)[0]["rows"] == list(sl.msa(found).rows)


def test_a_bad_file_names_its_fault(tmp_path):
    sl.save_embedded(family("esm2-8m", 320)[0], file := tmp_path / "x.npz")
    whole, arrays = file.read_bytes(), dict(np.load(file))
    changes = {
        "later": {"version": 2},
        "the model 'esm3'": {"model": "esm3"},
        "damaged": {"residues_0": np.zeros((3, 3))},
    }
    for cause, change in {**changes, "damaged.*[Oo]bject": {"records_0": np.array([print])}}.items():
        np.savez(file, **arrays | change)
        with pytest.raises(sl.InputError, match=cause):
            sl.read(file)
    for content in whole[:20], whole[: len(whole) // 2], whole[:-1], whole[:900] + b"?" + whole[901:]:
        file.write_bytes(content)
        with pytest.raises(sl.InputError, match="damaged or cut short"):
            sl.read(file)
    np.savez(file, mine=np.zeros(3))
    with pytest.raises(sl.InputError, match="not a file of embeddings"):
        sl.read(file)
    with pytest.raises(sl.InputError, match="not embedded"):
        sl.save_embedded(["MKV"], file)
    assert zipfile.ZipFile(io.BytesIO(file.read_bytes())).namelist() == ["mine.npy"]


@KINDS
@pytest.mark.filterwarnings("ignore:the E-values are those")
def test_a_search_ranks_relatives_first_whatever_the_order(model, width):
    (query, *relatives), _ = family(model, width, 4, 80)
    targets = {f"t{seed}": family(model, width, 1, 80, seed)[0][0] for seed in range(1, 40)}
    targets |= {f"r{at}": each for at, each in enumerate(relatives)}
    hits = sl.search(query, targets, evalue=50, top=3)
    assert sorted(hit.names[1] for hit in hits) == ["r0", "r1", "r2"] and hits.heuristic == bool(model)
    assert ("heuristic" in str(hits[0])) == bool(model)
    again = sl.search(query, dict(reversed(targets.items())), evalue=50, top=3, threads=1)
    assert [(x, x.evalue) for x in again] == [(x, x.evalue) for x in hits]
    assert [x.score for x in sl.search(query, targets, top=2)] == sorted(
        sl.score_matrix([query], targets)[0]
    )[:-3:-1]


def test_what_cannot_be_embedded_or_mixed_is_refused(tmp_path):
    pytest.importorskip("safetensors.numpy", exc_type=ImportError)
    (a, b), (other, _) = family("esm2-8m", 320)[0], family("esm2-35m", 480)[0]
    calls = {
        "not embedded": [
            lambda: sl.align(a, b.seq),
            lambda: sl.posterior(a.seq, b),
            lambda: sl.msa([a, b.seq]),
            lambda: sl.search(a, [b.seq]),
            lambda: sl.search(a.seq, [b]),
            lambda: sl.align("MKV", "MKV", "embedding"),
        ],
        "one model": [lambda: sl.score(a, other), lambda: sl.msa([a, other]), lambda: sl.search(a, [other])],
        "nucleotides": [
            lambda: sl.embed(["ACGTTGCAAGCTTGACCTGA"]),
            lambda: sl.Embedded("ACGTTGCAAGCTTGACCTGA", np.eye(20)),
        ],
        "start and end tokens": [lambda: sl.Embedded("MKV", np.eye(5))],
        r"\(3, 320\)": [lambda: sl.Embedded("MKV", np.eye(3), "esm2-8m")],
        "NaN": [lambda: sl.Embedded("MKV", np.full((3, 3), np.nan))],
        "one round": [lambda: sl.search(a, [b], iterations=2)],
        "or a folder": [lambda: sl.embed(["MKV"], "esm9")],
        "weights": [lambda: sl.embed(["MKV"], tmp_path)],
    }
    for cause, own in calls.items():
        for call in own:
            with pytest.raises(sl.InputError, match=cause):
                call()
    (tmp_path / "model.safetensors").write_bytes(b"cut")
    done = run("align", fasta(tmp_path / "p.fa", a=a.seq, b=b.seq), "--embed-model", tmp_path)
    assert done.status == 1 and "checksum" in done.err


@pytest.mark.parametrize(
    ("module", "advice"), [("safetensors.numpy", "'embed' extra"), (None, "give its folder")]
)
def test_without_the_extra_or_the_network_one_line_says_what_to_do(module, advice, monkeypatch, tmp_path):
    pytest.importorskip("safetensors.numpy", exc_type=ImportError)

    def offline(*arguments):
        raise ConnectionError

    if module:
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *arguments: None)
    monkeypatch.setattr("huggingface_hub.hf_hub_download", offline)
    done = run("embed", fasta(tmp_path / "p.fa", a="MKVLE"), "-o", tmp_path / "p.npz")
    assert done.status == 1 and done.err.count("\n") == 1 and advice in done.err
    assert [file.name for file in tmp_path.iterdir()] == ["p.fa"]
