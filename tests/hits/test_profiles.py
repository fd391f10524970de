"""Profiles of families, their E-values, and searches in rounds."""

import functools
import io
import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import samples
from Bio import AlignIO
from Bio.Seq import reverse_complement
from samples import AMINO_ACIDS, globins, relative, sequence

import seqlattice as sl
from seqlattice.cli.main import main

#: Amino acids about as often as proteins have them.
NATURAL = AMINO_ACIDS + "AAALLLGGGVVVEEESSKKDDIITTRRPNFQ" * 2
ROWS = ["MKWVTF--SLLHE", "MKWITFLGSLLHD", "MRWVSF--SLIHE", "MKWVTY--ALLHE"]


def column(profile, position):
    return dict(zip(profile.letters, profile.scores[position], strict=True))


def test_conserved_columns_score_high_and_the_familys_gaps_are_cheap():
    profile = sl.Profile.from_alignment(ROWS)
    assert profile.consensus == "MKWVTFSLLHE"
    assert column(profile, 3)["I"] > column(profile, 3)["M"] > column(profile, 3)["D"] > -np.inf
    assert profile.gap.insertion.open.argmin() == 6
    deleting = sl.Profile.from_alignment(["MKWVTFSLL", "MRWITYALI", "MKW--FSLL"]).gap.deletion
    assert deleting.open.argmin() == 3
    assert deleting.extend[3] < deleting.extend[0]


def test_copies_and_unknown_letters_change_no_score():
    expected = sl.Profile.from_alignment(ROWS)
    assert sl.Profile.from_alignment(ROWS * 3) == expected
    assert sl.Profile.from_alignment([*ROWS, "X" * 13, "-" * 13]) == expected
    assert sl.Profile.from_alignment([row.lower().replace("-", ".") for row in ROWS]) == expected
    assert np.abs(sl.Profile.from_alignment([*ROWS, *ROWS[:1] * 50]).scores - expected.scores).max() <= 1.5
    assert sl.score(expected, "X" * 30, mode="local") == 0


def test_fragments_neither_delete_columns_nor_make_gaps_cheap():
    whole = ["MKWVTFSLLHEDCA", "MRWITYALIHDDCA"]
    profile = sl.Profile.from_alignment([*whole, *["-----FSLL-----"] * 40, "----SYGLM-----"])
    assert len(profile) == 14
    assert np.ptp(profile.gap.deletion.open) <= 1


def test_a_nucleotide_profile_finds_both_strands():
    rng = random.Random(0)
    root = sequence(rng, 80, "ACGT")
    family = sl.msa([relative(rng, root, "ACGT", 0.2, 0.01) for _ in range(12)], method="posterior")
    profile, member = sl.Profile.from_alignment(family), relative(rng, root, "ACGT", 0.2, 0.01)
    targets = {"plus": "T" * 9 + member, "minus": reverse_complement(member) + "N" * 90, "none": "N" * 200}
    hits = sl.search(profile, targets, evalue=1e-4, strand="both")
    assert {hit.names[1]: hit.strand for hit in hits} == {"plus": "+", "minus": "-"}
    first, second = (row.replace("-", "") for row in hits.format("a3m").upper().split()[3::2])
    assert first == second


@pytest.mark.parametrize("letters", [NATURAL, "ACGT"], ids=["protein", "nucleotide"])
def test_evalues_of_a_profile_count_its_hits_by_chance(letters):
    rng, found = random.Random(letters), 0
    targets = [sequence(rng, rng.randint(40, 500), letters) for _ in range(400)]
    for length in 30, 60, 100, 150, 250:
        root = sequence(rng, length, letters)
        family = sl.msa([relative(rng, root, letters, 0.4, 0.02) for _ in range(8)], method="posterior")
        found += len(sl.search(sl.Profile.from_alignment(family), targets, evalue=8, top=None))
    assert 10 <= found <= 80  # 40 are expected


@pytest.mark.parametrize("rows", [[], ["ACDE", "ACD"], ["XXX", "X-X"], [[1, 2], [1, None]], "ACDE"])
def test_what_is_no_alignment_is_refused(rows):
    with pytest.raises(sl.InputError):
        sl.Profile.from_alignment(rows, type="protein")


def test_profiles_serve_the_batch_calls_on_threads_and_processes():
    proteins = globins()
    profiles = [
        sl.Profile.from_alignment(sl.msa(part, method="posterior")) for part in (proteins[:3], proteins[3:])
    ]
    assert pickle.loads(pickle.dumps(profiles)) == profiles
    expected = [[sl.align(profile, target) for target in proteins] for profile in profiles]
    pairs = [(profile, target) for profile in profiles for target in proteins]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for where in {"threads": 2}, {"executor": pool}:
            assert sl.score_matrix(profiles, proteins, **where).tolist() == [
                [x.score for x in row] for row in expected
            ]
            assert list(sl.align_many(pairs, **where)) == expected[0] + expected[1]
            assert [each.rows for each in sl.winner_many(pairs, **where)] == [
                x.rows for x in expected[0] + expected[1]
            ]
            assert sl.search(profiles[0], proteins, top=1, **where) == [
                max(expected[0], key=lambda x: x.score)
            ]
            rounds = sl.search(proteins[0], proteins, iterations=3, **where)
            assert rounds.format("tsv") == sl.search(proteins[0], proteins, iterations=3, threads=1).format(
                "tsv"
            )


def chain_of_relatives(rng, length=120):
    """A family whose members drift ever further from the first, but for some conserved positions."""
    root = sequence(rng, length)
    kept, members = rng.sample(range(length), length // 8), [root]
    for _ in range(14):
        text = members[-1]
        members.append(
            "".join(
                x if at in kept or rng.random() > 0.2 else rng.choice(AMINO_ACIDS)
                for at, x in enumerate(text)
            )
        )
    return members


def test_later_rounds_find_further_relatives_and_no_strangers():
    rng = random.Random(1)
    members = chain_of_relatives(rng)
    targets = {f"member{number}": text for number, text in enumerate(members)}
    targets |= {f"stranger{number}": sequence(rng, 150) for number in range(300)}
    once = {hit.names[1] for hit in sl.search(members[0], targets, evalue=1e-3, top=None)}
    hits = sl.search(members[0], targets, evalue=1e-3, iterations=9)
    assert len(once) < 15
    assert {hit.names[1] for hit in hits} == set(list(targets)[:15])
    assert [hit.round for hit in sorted(hits, key=lambda hit: int(hit.names[1][6:]))][:3] == [1, 1, 1]
    last = max(hit.round for hit in hits)
    assert 1 < last < 8
    assert hits.format("tsv") == sl.search(members[0], targets, evalue=1e-3, iterations=last + 1).format(
        "tsv"
    )
    assert all(hit.sequences[0] == members[0] for hit in hits)
    assert sl.search(members[0], targets, evalue=1e-3, top=1)[0].round is None


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("bridge", ["low complexity", "a neighbouring domain"])
def test_rounds_do_not_drift_into_another_family(bridge, seed):
    rng = random.Random(seed)
    own, other, tail = (sequence(rng, 110, NATURAL) for _ in range(3))
    relative = functools.partial(samples.relative, letters=NATURAL)

    def simple():
        return "".join(rng.choices("QQQQQPPSN", k=60))

    if bridge == "low complexity":
        query, relatives = own + simple(), [relative(rng, own) + simple() for _ in range(15)]
        strangers = [relative(rng, other) + simple() for _ in range(40)]
    else:  # a hit runs on from the shared domain into the next, which the query lacks
        query, relatives = own + tail, [relative(rng, own) + relative(rng, other) for _ in range(40)]
        strangers = [relative(rng, other) for _ in range(40)]
    hits = sl.search(query, relatives + strangers, evalue=0.01, iterations=6)
    assert {hit.sequences[1] for hit in hits} == set(relatives)


def test_hits_are_written_as_an_alignment_to_the_query(tmp_path):
    proteins = globins()
    hits = sl.search(proteins[0], proteins[1:], iterations=2, evalue=0.01)
    (tmp_path / "hits.a3m").write_text(hits.format("a3m"))
    stockholm = AlignIO.read(io.StringIO(hits.format("stockholm")), "stockholm")
    assert [str(each.seq).upper() for each in sl.read(tmp_path / "hits.a3m", aligned=True)] == [
        x.seq for x in stockholm
    ]
    assert len(stockholm) == 7
    for hit, row in zip(hits, stockholm[1:], strict=True):
        (start, end), (first, last) = hit.span
        assert row.id == f"{hit.names[1]}/{first + 1}-{last}"
        columns = [pair for pair in zip(stockholm[0], row, strict=True) if pair != ("-", "-")]
        assert columns[start : len(columns) - len(hit.sequences[0]) + end] == list(
            zip(*hit.rows, strict=True)
        )


def test_the_command_searches_with_profiles_and_in_rounds(tmp_path, capsys):
    proteins, targets = globins(), tmp_path / "targets.fa"
    targets.write_text("".join(f">{each.description}\n{each.seq}\n" for each in proteins))
    files = [tmp_path / "first.fa", tmp_path / "second.sto"]
    families = [sl.msa(part, method="posterior") for part in (proteins[:3], proteins[3:6])]
    for file, family, name in zip(files, families, ("fasta", "stockholm"), strict=True):
        file.write_text(family.format(name))
    assert main(["search", "--profile", *map(str, files), str(targets), "-f", "blast6"]) == 0
    profiles = [
        sl.Profile.from_alignment(each, name=file.stem) for each, file in zip(families, files, strict=True)
    ]
    expected = [sl.search(each, proteins, evalue=10, top=None).format("blast6") for each in profiles]
    assert capsys.readouterr().out == "".join(expected)

    assert (
        main(["search", str(targets), str(targets), "--iterations", "3", "--shard", "2/7", "-f", "a3m"]) == 0
    )
    assert capsys.readouterr().out == sl.search(proteins[1], proteins, iterations=3).format("a3m")
    assert main(["search", "--profile", str(targets), str(targets)]) == 1
    assert "targets.fa" in capsys.readouterr().err


def test_flags_for_insertions_and_deletions(capsys):
    for flags, score in (
        (["--insertion-gap", "linear:1"], 19),
        (["-s", "NUC.4.4", "--deletion-gap", "linear:1"], 4),
    ):
        assert main(["align", "-a", "ACGT", "-b", "ACCGT", "-f", "tsv", *flags]) == 0
        assert capsys.readouterr().out.splitlines()[1].split("\t")[2] == str(score)
