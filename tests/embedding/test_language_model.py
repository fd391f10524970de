"""The smaller language model on real proteins. These tests are skipped where it cannot be downloaded."""

import random

import numpy as np
import pytest
from command import GLOBINS, MYOGLOBIN, objects, run
from samples import globins, sequence

import seqlattice as sl
from seqlattice.embedding import esm
from seqlattice.hits import embedding_search

MODEL = "--embed-model", "esm2-8m"


@pytest.fixture(scope="module")
def proteins(esm2):
    return sl.embed(globins(), "esm2-8m")


def test_the_vectors_are_those_of_the_published_model(esm2):
    """The values are from `EsmModel` of transformers. tests/checks/language_model.py compares many more."""
    assert esm2("MKTAYIAKQRJ")[[0, 5, 10], [0, 100, 319]] == pytest.approx(
        [0.291, -0.2606, -0.0535], abs=2e-3
    )


def test_a_long_protein_goes_in_windows(esm2, monkeypatch):
    text = str(globins()[0].seq) * 3
    monkeypatch.setattr(esm, "WINDOW", 200)
    monkeypatch.setattr(esm, "_OVERLAP", 60)
    found = esm2(text)
    assert len(found) == len(text) and np.array_equal(found[:120], esm2(text[:200])[:120])
    assert np.array_equal(found[-120:], esm2(text[-200:])[-120:])


def test_own_vectors_threads_and_company_change_nothing(proteins, esm2):
    first = globins()[0]
    assert (
        proteins[0]
        == sl.Embedded(first, esm2(str(first.seq)), "esm2-8m")
        == sl.embed([first], "esm2-8m", threads=1)[0]
    )


def test_the_conserved_residues_of_distant_globins_are_paired(proteins):
    """The phenylalanine CD1 and the histidine F8, which binds the haem, are in all globins."""
    by_name = {each.id: each for each in proteins}
    whale, lupine = by_name["MYG_PHYCA"], by_name["LGB2_LUPLU"]
    found = sl.winner(whale, lupine, rule="posterior")
    assert [(whale.seq[at], lupine.seq[found.map_position(at)]) for at in (42, 92)] == [
        ("F", "F"),
        ("H", "H"),
    ]
    assert found.confidence().mean() > sl.winner(whale.seq, lupine.seq, rule="posterior").confidence().mean()
    for family in sl.msa(proteins), sl.msa(sl.embed(globins(), "esm2-8m", most=3)):
        column = [at for at, letter in enumerate(family[whale.id]) if letter != "-"][92]
        assert family[:, column] == "H" * 7


def test_a_long_insertion_is_not_paired_with_unrelated_tails(esm2):
    rng, (first, *others) = random.Random(0), [str(each.seq) for each in globins()]

    def noise(length):
        return "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=length))

    family = [first[:80] + noise(150) + first[80:], *(each + noise(180) for each in others)]
    rows = sl.msa(sl.embed(family, "esm2-8m")).rows
    column = [at for at, letter in enumerate(rows[0]) if letter != "-"][150 + 91]
    assert [row[column] for row in rows] == ["H"] * 7


def test_a_search_finds_distant_relatives_and_fragments(proteins, monkeypatch):
    rng = random.Random(0)
    query = next(each for each in proteins if "LGB2" in each.id)
    others = {f"s{at}": "".join(rng.sample(query.seq, len(query))) for at in range(12)}
    others["long"] = sequence(rng, 300) + query.seq[10:] + sequence(rng, 300)
    others["fragment"] = query.seq[40:70]
    targets = [*sl.embed(others, "esm2-8m"), *proteins]
    hits = sl.search(query, targets, evalue=1, top=None)
    assert {hit.names[1] for hit in hits if hit.evalue < 0.005} == {
        "long",
        "fragment",
        *(each.id for each in proteins),
    }
    monkeypatch.setattr(embedding_search, "CANDIDATES", 1)  # the letters show that the fragment is related
    fewer = sl.search(query, targets, evalue=1, top=None)
    assert "fragment" in [hit.names[1] for hit in fewer] and len(fewer) < len(hits)


@pytest.mark.parametrize("repeat", ["Q" * 60, "GPP" * 20, "SEEDS" * 12])
def test_a_shared_stretch_of_low_complexity_is_no_hit(esm2, repeat):
    rng, (first, *_, last) = random.Random(0), (str(each.seq) for each in globins())
    texts = {f"s{at}": sequence(rng, 150) + repeat for at in range(5)} | {"relative": repeat + last}
    query, *targets = sl.embed({"query": repeat + first, **texts}, "esm2-8m")
    assert [hit.names[1] for hit in sl.search(query, targets, evalue=0.01)] == ["relative"]
    assert sl.local_hits(query, targets[0], evalue=0.01) == []


def test_related_proteins_have_no_further_hits_of_chance(proteins):
    assert [len(sl.local_hits(proteins[0], other)) for other in proteins[1:]] == [1] * 6


def test_the_command_embeds_the_plain_side_with_the_model_of_the_stored_one(proteins, tmp_path):
    file = tmp_path / "globins.npz"
    assert run("embed", GLOBINS, *MODEL, "-o", file).status == 0
    assert sl.read(file) == proteins
    stored, direct = (
        run("search", MYOGLOBIN, *words, "--evalue", "1") for words in ([file], [GLOBINS, *MODEL])
    )
    assert stored == direct and "heuristic" in stored.err and stored.out.count("\n") == 8
    assert objects("msa", GLOBINS, *MODEL)[0]["rows"] == list(sl.msa(proteins).rows)
    assert len(objects("msa", MYOGLOBIN, "--add-to", GLOBINS.replace(".fa", ".aln"), *MODEL)[0]["rows"]) == 7
    assert objects("winner", MYOGLOBIN, file, "-s", "embedding", "-s", "BLOSUM62", "--confidence")[0][
        "losses"
    ]
    assert objects("align", MYOGLOBIN, file, "--count", "--gap", "affine:4,0.2")[0]["scheme"].startswith(
        "embedding"
    )
    assert "by esm2-8m" in run("align", MYOGLOBIN, file, "--embed-model", "esm2-35m").err
