"""Families of genes under `translate`."""

import json
import pickle
import random
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from Bio.Seq import reverse_complement, translate
from command import objects, run
from samples import ROOT, gene_of, globins, sequence

import seqlattice as sl

GENES = str(ROOT / "examples" / "genes.fa")
PROTEINS = [str(each.seq) for each in globins()]


@pytest.fixture(scope="module")
def genes():
    return [gene_of(random.Random(at), protein) for at, protein in enumerate(PROTEINS)]


def codons_of(row):
    return [row[at : at + 3] for at in range(0, len(row), 3)]


def test_genes_are_aligned_as_their_proteins_are(genes):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = sl.msa([each.lower().replace("t", "u") for each in genes], translate=True)
    proteins = sl.msa(PROTEINS, method="posterior")
    assert found.translated().rows == proteins.rows == tuple(translate(row, gap="-") for row in found.rows)
    assert (found.frameshifts, found.cost) == ((), proteins.cost)
    assert np.array_equal(found.confidence(), proteins.confidence().repeat(3))
    assert pickle.loads(pickle.dumps(found)) == found and len(found.consensus()) == len(found)
    trimmed, kept = found.trim(0.9, 0.5)
    assert trimmed.translated().rows == proteins.trim(0.9, 0.5)[0].rows
    assert trimmed.rows[0] == "".join(found.rows[0][at] for at in kept)
    assert found[1:3, 3:9].translated().rows == proteins[1:3, 1:3].rows and found[:, 1:5].frameshifts == ()
    assert sl.msa(genes[:3], "BLOSUM62", translate=True).translated() == sl.msa(PROTEINS[:3], "BLOSUM62")


def test_alignments_of_genes_are_merged_by_their_proteins(genes):
    parts = [sl.msa(some, translate=True) for some in (genes[:3], genes[3:])]
    found = sl.merge(parts)
    assert [row.replace("-", "") for row in found.rows] == genes
    assert found.translated().rows == tuple(translate(row, gap="-") for row in found.rows)
    assert found.translated().rows == sl.merge(part.translated() for part in parts).rows


@pytest.mark.parametrize("seed", range(6))
def test_faults_are_found_and_spoil_nothing_else(genes, seed):
    rng, given = random.Random(seed), list(genes)
    at, stop = rng.randrange(60, 380), 3 * rng.randrange(20, 120)
    given[0] = genes[0][:at] + rng.choice(["A" + genes[0][at:], genes[0][at + 1 :], genes[0][at + 2 :]])
    given[1] = genes[1][rng.choice([31, 32]) : -rng.choice([40, 41])]
    given[2] = genes[2][:stop] + "TAG" + genes[2][stop + 3 :]
    given[3] = genes[3][:100] + "N" * 61 + genes[3][161:] + "TGA"
    with pytest.warns(sl.Note) as notes:
        found = sl.msa(given, translate=True)
    assert [str(each.message)[-6:] for each in notes] == ["'seq1'", "'seq3'"]
    ((row, position),) = found.frameshifts
    assert (
        row == 0
        and abs(position - at) <= 9
        and json.loads(found.format("json"))["inner_stops"] == [[2, stop]]
    )
    assert [row.replace("-", "") for row in found.rows] == given
    own = [row.replace("-", "") for row in found.translated().rows]
    assert (
        own[0][:15] + own[0][-15:] == PROTEINS[0][:15] + PROTEINS[0][-15:]
        and own[1].strip("X") in PROTEINS[1]
    )
    for row, protein in zip(found.rows, found.translated().rows, strict=True):
        assert all(
            x == ("X" if 0 < c.count("-") < 3 else translate(c, gap="-"))
            for c, x in zip(codons_of(row), protein, strict=True)
        )
    with pytest.warns(sl.Note):
        assert sl.msa(given[::-1], translate=True, threads=1).rows == found.rows[::-1]


def test_a_gene_on_the_other_strand(genes):
    given = [reverse_complement(genes[0]), *genes[1:]]
    with pytest.warns(sl.Note, match="reverse complement of 'seq1'"):
        sl.msa(given, translate=True)
    found = sl.msa(given, translate=True, strand="both")
    assert found.rows == sl.msa(genes, translate=True).rows and found.strands == ("-", *"+" * 6)


def test_genes_are_added_by_codons(genes):
    rows = sl.msa(genes[:5], translate=True)
    new = genes[5][1:200] + genes[5][201:300] + "TGGTGGTGGTGG" + genes[5][300:]
    with pytest.warns(sl.Note, match="frameshift"):
        found = sl.msa([new], add_to=rows, translate=True)
    assert found[:5].trim(max_gaps=0.9)[0].rows == rows.rows and found.rows[5].replace("-", "") == new
    with pytest.warns(sl.Note, match="frameshift"), pytest.warns(sl.Note, match="left out"):
        kept = sl.msa([new], add_to=rows, translate=True, keep_length=True)
    assert kept.rows[:5] == rows.rows and kept.frameshifts == found.frameshifts
    with pytest.raises(sl.InputError, match="three columns for each codon"):
        sl.msa([new], add_to=[row + "-" for row in rows], translate=True)


def test_what_is_not_coding_or_needs_another_code_gets_a_note(genes):
    with pytest.warns(sl.Note, match="'seq8' may not be coding"):
        sl.msa([*genes, sequence(random.Random(0), 900, "ACGT")], translate=True, strand="both")
    mitochondrial = [
        "".join("TGA" if each[:2] in ("TG", "TT") else each for each in codons_of(g)) for g in genes
    ]
    with pytest.warns(sl.Note) as notes:
        sl.msa(mitochondrial, translate=True)
    assert any("5 (Invertebrate" in str(each.message) for each in notes)
    assert "*" not in "".join(sl.msa(mitochondrial, translate=5).translated().rows)
    with pytest.raises(sl.InputError, match="'seq1' is a protein"):
        sl.msa(PROTEINS, translate=True)


def test_genes_that_are_too_short_for_a_codon():
    assert [row.replace("-", "") for row in sl.msa(["", "A", "ATGA", "NNN"], translate=True)] == [
        "",
        "A",
        "ATGA",
        "NNN",
    ]
    assert sl.align("", "AT", translate=True).rows == ("---", "-AT")


def test_the_command(tmp_path):
    done = run("msa", GENES, "--translate", "-o", tmp_path / "genes.fa")
    assert "frameshift was found in 'beta_horse'" in done.err
    again = run("msa", tmp_path / "genes.fa", "--keep", "--code", "1", "--trim", "-f", "json")
    assert json.loads(again.out)["frameshifts"] == [[1, 249]]
    assert " M  V  H " in run("msa", GENES, "--translate", "-f", "html").out
    alleles = ROOT / "examples" / "alleles.fa"
    assert objects("align", alleles, "--translate", "--gap", "affine:9,1")[0]["changes"] == ["E7V", "V24del"]
    assert run("msa", GENES, "--translate", "--merge").status == 2


def test_the_translations_can_be_embedded(esm2):
    for command, file in ("msa", GENES), ("align", ROOT / "examples" / "alleles.fa"):
        words = command, file, "--translate", "--confidence", "-f", "json"
        plain, embedded = (json.loads(run(*words, *more).out) for more in ((), ("--embed-model", "esm2-8m")))
        assert [row.replace("-", "") for row in embedded["rows"]] == [
            row.replace("-", "") for row in plain["rows"]
        ]
        assert embedded["confidence"] != plain["confidence"]


@pytest.mark.skipif(not shutil.which("codeml"), reason="needs PAML")
def test_codeml_takes_the_alignment_and_the_tree(tmp_path):
    assert (
        run("msa", GENES, "--translate", "-o", tmp_path / "g.phy", "--tree", tmp_path / "g.nwk").status == 0
    )
    (tmp_path / "codeml.ctl").write_text(
        "seqfile = g.phy\ntreefile = g.nwk\noutfile = out\nseqtype = 1\nmodel = 0\nNSsites = 0\n"
    )
    subprocess.run(["codeml"], cwd=tmp_path, input=b"\n" * 9, capture_output=True, check=True)
    assert "omega (dN/dS) =" in (tmp_path / "out").read_text()


def open_gene(rng, codons):
    """Without a T inside, it has no inner stop in any frame of either strand."""
    return "ATG" + "".join(rng.choices("ACG", k=3 * codons)) + "TAA"


@pytest.mark.parametrize("seed", range(3))
def test_fragments_that_are_open_in_a_wrong_frame_do_not_confirm_each_other(seed):
    rng = random.Random(seed)
    gene = open_gene(rng, 200)
    starts, strands = [100, 103, 106, 109, 200, 203, 206, 209], "++++----"
    parts = [gene[start : start + 240] for start in starts]
    given = [reverse_complement(x) if strand == "-" else x for x, strand in zip(parts, strands, strict=True)]
    found = sl.msa([gene, *given], translate=True, strand="both")
    assert (found.strands, found.frameshifts) == (("+", *strands), ())
    assert found.rows == (
        gene,
        *(("-" * start + part).ljust(len(gene), "-") for start, part in zip(starts, parts, strict=True)),
    )


@pytest.mark.parametrize("seed", range(3))
def test_genes_with_neighbouring_frameshifts_are_judged_by_the_others(seed):
    rng = random.Random(seed)
    gene = open_gene(rng, 200)[3:-3]
    intact = [gene[:at] + "AC"[gene[at] == "A"] + gene[at + 1 :] for at in range(30, 400, 30)]
    broken = [gene[:at] + gene[at + 1 :] for at in (450, 462)]
    with pytest.warns(sl.Note, match="frameshift"):
        found = sl.msa([*broken, *intact], translate=True)
    assert [row for row, _ in found.frameshifts] == [0, 1]
    assert found.rows[2:] == tuple(intact)
