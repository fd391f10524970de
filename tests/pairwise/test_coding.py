"""A protein against DNA, and two genes, under `translate`."""

import itertools
import json
import pickle
import random
import shutil
import subprocess

import pytest
from Bio.Seq import reverse_complement, translate
from samples import MODES, gene_of, globins, sequence

import seqlattice as sl
from seqlattice.dp import codons
from seqlattice.scoring.genetic_code import amino_acids, code_names

BLOSUM = sl.Matrix.load("BLOSUM62")
FRAMESHIFT, STOP = 23, 12
GAPS = [sl.Affine(3, 1), sl.Linear(2), sl.Restricted(2, 2, 2), sl.Constant(4)]


def by_enumeration(protein, dna, gap, end_gap, mode, protein_is_a):
    """The best score of all lists of columns. Each has an amino acid or none, and up to three bases."""
    m, n = len(protein), len(dna)

    def gap_cost(length, at_an_end, in_a):
        is_free = at_an_end and (mode == "overlap" or (mode == "infix" and in_a))
        return 0 if is_free else (end_gap if at_an_end and mode != "local" else gap).cost(length)

    def onward(i, j, last, run):
        if mode == "local" or (i, j) == (m, n):
            yield 0
        for residues, bases in itertools.product((0, 1), range(4)):
            if not residues + bases or i + residues > m or j + bases > n:
                continue
            kind, letter = (residues, bases), translate(dna[j : j + 3]) if bases == 3 else ""
            length, is_overhang = run * (kind == last) + 1, not residues and i in (0, m)
            score = -STOP * (letter == "*" and j + 6 <= n and not is_overhang)
            if bases in (1, 2):
                score -= FRAMESHIFT * (0 < j < n - bases)
            elif kind == (1, 3):
                score += BLOSUM[protein[i], letter]
            else:
                place = (is_overhang, protein_is_a) if bases else (j in (0, n), not protein_is_a)
                score -= gap_cost(length, *place) - (gap_cost(length - 1, *place) if length > 1 else 0)
            yield score + max(onward(i + residues, j + bases, kind, length))

    starts = itertools.product(range(m + 1), range(n + 1)) if mode == "local" else [(0, 0)]
    return max(max(onward(i, j, None, 0)) for i, j in starts)


@pytest.mark.parametrize("mode", MODES)
def test_the_recurrence_against_enumeration(mode):
    rng = random.Random(mode)
    for _ in range(40):
        protein = sequence(rng, rng.randint(1, 3), "WFLE")
        dna = "".join(rng.choices(["TGG", "TTT", "TAA", "GA", "C"], k=rng.randint(1, 4)))[:9]
        gap, end_gap, is_a = rng.choice(GAPS), rng.choice(GAPS), rng.random() < 0.5
        scheme = sl.Scheme("BLOSUM62", gap, end_gap=end_gap if mode == "global" else None)
        found = sl.align(*(protein, dna)[:: 2 * is_a - 1], scheme, mode=mode, strand="+", translate=True)
        expected = by_enumeration(protein, dna, gap, end_gap if mode == "global" else gap, mode, is_a)
        assert found.score == expected == sum(found.column_scores()), (protein, dna, scheme, is_a)


@pytest.mark.parametrize("mode", MODES)
def test_the_columns_add_up_to_the_score_whatever_the_size_of_the_blocks(mode, monkeypatch):
    rng = random.Random(1)
    for _ in range(25):
        protein = sequence(rng, rng.randint(20, 60), "WCHYFEL")
        dna = list(sequence(rng, rng.randrange(30), "ACGT") + gene_of(rng, protein) + "TAAC")
        for _ in range(3):
            at = rng.randrange(len(dna))
            dna[at : at + rng.choice([0, 1, 2, 12])] = rng.choice(["", "A", "TAG", sequence(rng, 13, "ACGT")])
        pair, scheme = (
            (protein, "".join(dna))[:: rng.choice([1, -1])],
            sl.Scheme("BLOSUM62", rng.choice(GAPS)),
        )
        found = sl.align(*pair, scheme, mode=mode, translate=True)
        with monkeypatch.context() as patch:
            patch.setattr(codons, "_BLOCK_CELLS", 1)
            assert (
                sl.align(*pair, scheme, mode=mode, translate=True)
                == found
                == pickle.loads(pickle.dumps(found))
            )
        assert sum(found.column_scores()) == found.score and {len(row) for row in found.rows} == {len(found)}


def test_every_code_translates_as_in_biopython():
    triples = list(map("".join, itertools.product("ACGTRYN", repeat=3)))
    for code in set(code_names()) - {27, 28, 31}:  # these have codons that are both a stop and not
        expected = translate("".join(triples), code).translate(str.maketrans("BZJ", "XXX"))
        assert amino_acids("".join(triples).lower().replace("t", "u"), code)[::3].decode() == expected


@pytest.fixture(scope="module")
def broken():
    """Myoglobin, its gene, and a piece of a genome in which that lacks base 200 and has one more at 350."""
    rng, protein = random.Random(0), str(globins()[4].seq)
    gene = gene_of(rng, protein)
    flanks = sequence(rng, 500, "ACGT"), sequence(rng, 301, "ACGT")
    return protein, gene, (gene[:200] + gene[201:350] + "A" + gene[350:]).join(flanks)


def test_a_protein_lies_on_either_strand_in_either_order(broken):
    protein, gene, dna = broken
    span, turned = (500, 500 + len(gene)), reverse_complement(dna)
    found = sl.align(protein, dna, mode="infix", translate=True)
    assert (found.strand, found.span) == ("+", ((0, len(protein)), span))
    assert found.frameshifts == pytest.approx((700, 849), abs=3)
    assert found.core().translated().rows[1].count("X") == 2 and found.rows[1].replace("-", "") == dna
    assert (found.map_position(1), found.map_position(504, to="a")) == (503, 1)
    other = sl.align(turned, protein, mode="local", translate=True)
    assert (other.strand, other.span[0], other.score) == ("-", (301, 301 + len(gene)), found.score)
    assert other.frameshifts == pytest.approx((len(dna) - 850, len(dna) - 701), abs=3)
    assert sl.score(protein, turned, mode="local", strand="+", translate=True) < 50
    aligner = pickle.loads(pickle.dumps(sl.Aligner(mode="local", translate=True)))
    assert list(aligner.align_many([(turned, protein)])) == [other]
    assert " V  L  S  E " in str(found) and json.loads(found.format("json"))["b_frameshifts"] == [
        *found.frameshifts
    ]


@pytest.mark.skipif(not shutil.which("exonerate"), reason="needs exonerate")
def test_exonerate_finds_the_same_place_and_frameshifts(broken, tmp_path):
    protein, _, dna = broken
    (tmp_path / "p").write_text(f">p\n{protein}\n"), (tmp_path / "d").write_text(f">d\n{dna}\n")
    words = "exonerate -m protein2dna p d -n 1 --showalignment no --verbose 0".split()  # noqa: SIM905
    vulgar = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.split()
    (hit,) = sl.search(protein, [dna], translate=True, evalue=1e-3)
    assert hit.span == (tuple(map(int, vulgar[2:4])), tuple(map(int, vulgar[6:8])))
    assert vulgar[10::3].count("F") == len(hit.frameshifts) == 2


def test_the_changes_of_a_protein_are_written_as_people_write_them():
    old = "ATG GTT AAT TGG CAT GTC TCT GGG ACC TGG TAC TGT --- --- CCG TTT GAA CAA TGG ATC GAT TAA"
    new = "ATG GTC TAT TGG --- --- TCT GGG ACC TGG TAC TGT GAG CCA CCG TTT NNN CAA TGG ATC GAT TAA"
    genes = [text.replace(" ", "").replace("-", "") for text in (old, new)]
    found = sl.align(*genes, "BLOSUM62:5,1", translate=True)
    fields = json.loads(found.format("json"))
    assert (fields["changes"], fields["silent_changes"]) == (["N3Y", "H5del", "V6del", "ins12EP"], ["V2="])
    assert found.rows == (old.replace(" ", ""), new.replace(" ", ""))
    assert found.cigar.startswith("5=2X5=6D") and len(found.confidence()) == len(found.margins()) == len(
        found
    )
    assert "N3Y" in str(found) and "N3Y" in found.format("tsv") and " M  V  Y " in found.format("html")


@pytest.mark.parametrize("order", [1, -1])
def test_the_broken_one_of_two_genes_gets_the_frameshift(broken, order):
    protein, gene, _ = broken
    other = gene_of(random.Random(5), protein[:60] + protein[63:])
    pair = (gene[1:410] + gene[411:], other)[::order]
    with pytest.warns(sl.Note, match=f"frameshift was found in '{'ab'[order < 0]}'"):
        found = sl.align(*pair, translate=True)
    assert found.frameshifts == pytest.approx((409,), abs=4)
    assert [row.replace("-", "") for row in found.rows] == list(pair)
    assert found.translated().identity > 0.95 and "fs" in str(found)


def test_a_gene_on_the_other_strand_is_turned_or_named(broken):
    _, gene, _ = broken
    changed = gene[:100] + "ACGT"[gene[100] == "A"] + gene[101:]
    for pair in (gene, reverse_complement(changed)), (reverse_complement(gene), changed):
        with pytest.warns(sl.Note, match="coding strand"):
            assert sl.align(*pair, translate=True).strand == "+"
        found = sl.align(*pair, translate=True, strand="both")
        assert (found.strand, found.rows) == ("-", (gene, changed))
        assert [each.position for each in found.variants()] == [101 if pair[0] == gene else len(gene) - 100]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("MKELF", "MKELF"), {}, "both proteins"),
        (("MKELF", "ATGAAACCCGGGTTTAA!C"), {}, "'!' at position 18"),
        (("MKELF", "ATGAAA"), {"translate": 7}, "genetic codes"),
        (("MKELF", "ATGAAA"), {"circular": True}, "circle"),
        (("MKELF", "ATGAAA"), {"prefer": "shortest"}, "ties"),
        (("MKELF", "ATGAAA", "NUC.4.4"), {}, "scored as proteins"),
        (("MKELF", "ATGAAA", sl.Scheme("BLOSUM62", sl.Limited(1, 1, 2))), {}, "limit the length"),
        ((["a"], ["b"]), {}, "translation"),
        (("MKELF" * 10**5, "ATG" * 10**6), {}, "passes the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_translated_is_refused(arguments, options, message):
    with pytest.raises(sl.SeqlatticeError, match=message):
        sl.align(*arguments, **{"translate": True, **options})


def test_a_protein_with_dna_gets_a_pointer_to_translate(broken):
    protein, gene, _ = broken
    for call in sl.align, lambda a, b: sl.search(a, [b], evalue=1), lambda a, b: sl.score(a, b, "BLOSUM62"):
        with pytest.warns(sl.Note, match="translate=True"):
            call(protein, gene)
    with pytest.raises(sl.InputError, match="translate=True"):
        sl.align(gene, gene).translated()
