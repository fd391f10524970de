"""Homologs and local hits on the command line, and what they are written as."""

import io
import random
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from Bio import SearchIO
from command import GLOBINS, HEMOGLOBIN, MYOGLOBIN, PAIR, fasta, objects, run

import seqlattice as sl
from seqlattice.cli import search
from seqlattice.scoring.nucleotides import reverse_complement
from seqlattice.view.values import bits_text, evalue_text

RNG = random.Random(0)
GENE, FLANK = ("".join(RNG.choices("ACGT", k=length)) for length in (90, 30))


def test_biopython_reads_the_table():
    done = run("search", GLOBINS, GLOBINS, "-f", "blast6")
    results = list(SearchIO.parse(io.StringIO(done.out), "blast-tab"))
    globins = sl.read(GLOBINS)
    assert (done.err, [each.id for each in results]) == ("", [each.id for each in globins])
    for result, query in zip(results, globins, strict=True):
        hits = sl.search(query, globins, mode="local", evalue=10)
        for hsp, hit in zip(result.hsps, hits, strict=True):
            assert (hsp.hit_id, (hsp.query_range, hsp.hit_range)) == (hit.names[1], hit.span)
            assert hsp.evalue == pytest.approx(hit.evalue, rel=0.3, abs=0)
            assert hsp.bitscore == pytest.approx(hit.bits, rel=0.01)


def test_the_columns_are_those_of_blast(tmp_path):
    """blastp gives the first ten of the protein's line."""
    lines = run("search", MYOGLOBIN, GLOBINS, "-f", "blast6").out.splitlines()
    assert ["MYG_PHYCA", "HBA_HUMAN", "25.170", "147", "104", "1", "1", "147", "1", "141"] in [
        each.split()[:10] for each in lines
    ]
    query = fasta(tmp_path / "q.fa", **{"#read": reverse_complement(GENE[:40] + GENE[43:], "")})
    target = fasta(tmp_path / "t.fa", gene=FLANK + GENE)
    cells = run("search", query, target, "--strand", "both", "-f", "blast6").out.split("\t")
    assert cells[:10] == ["_read", "gene", "96.667", "90", "0", "1", "1", "87", "120", "31"]
    texts = [evalue_text(each) for each in (1e-200, 3.126e-13, 0.0123, 0.24, 4.44, 25.2)]
    assert texts == ["0.0", "3.13e-13", "0.012", "0.24", "4.4", "25"]
    assert [bits_text(each) for each in (52.04, 306.9, 123456)] == ["52.0", "306", "1.235e+05"]


def test_evalue_implies_a_local_search_for_all_hits(tmp_path):
    many = tmp_path / "many.fa"
    many.write_text(Path(GLOBINS).read_text() * 3)
    found = objects("search", MYOGLOBIN, many, "--evalue", "1e-5")
    assert len(found) == 18 and all(each["mode"] == "local" and each["evalue"] <= 1e-5 for each in found)
    assert objects("search", MYOGLOBIN, many, "--evalue", "1e-5", "--top", "2") == found[:2]
    heading, line, *_ = run("search", MYOGLOBIN, many, "--evalue", "1e-5", "-f", "tsv").out.splitlines()
    assert float(line.split("\t")[heading.split("\t").index("evalue")]) == found[0]["evalue"]
    assert "\tevalue\tbits\t" in heading
    assert "E-value" in run("search", MYOGLOBIN, many, "--mode", "local", "--alignments").out
    assert "1 query has no hit" in run("search", "-a", "MKWCHDE", many, "--evalue", "1e-5").err


def test_the_default_has_one_note():
    assert run("search", GLOBINS, GLOBINS).err.count("--evalue") == 1
    assert run("search", GLOBINS, GLOBINS, "--mode", "global")[1:] == (
        run("search", GLOBINS, GLOBINS).out,
        "",
    )


def test_shards_and_batches_change_nothing(monkeypatch):
    words = "search", GLOBINS, GLOBINS, "-f", "blast6"
    whole = run(*words).out
    assert sorted("".join(run(*words, "--shard", f"{part}/2").out for part in (1, 2)).splitlines()) == sorted(
        whole.splitlines()
    )
    monkeypatch.setattr(search, "_BATCH_LETTERS", 5000)
    assert run(*words).out == whole


def test_a_bad_query_comes_in_its_turn(tmp_path):
    queries = fasta(tmp_path / "q.fa", first=GENE, second=GENE + "E", third=GENE)
    done = run("search", queries, "-b", GENE, "-s", "NUC.4.4", "-f", "blast6")
    assert (done.status, [line.split()[0] for line in done.out.splitlines()]) == (1, ["first"])
    assert "'second'" in done.err


@pytest.mark.parametrize("mode", ["local", "global"])
def test_a_page_starts_with_its_hits(mode, tmp_path):
    targets = fasta(tmp_path / "t.fa", **{"<b>whole": GENE, "half": GENE[45:]})
    page = run("search", "-a", GENE, targets, "--mode", mode, "-f", "html").out
    start = page[: page.index('id="hit')]
    assert "<b>" not in page and start.count("<td>&lt;b&gt;whole</td>") == start.count("<td>half</td>") == 1
    links = ElementTree.fromstring(re.search("<svg.*</svg>", start, re.DOTALL)[0]).findall("a")
    assert all(f'id="{link.get("href")[1:]}"' in page for link in links)
    (left, width), half = ([float(link.find("rect").get(key)) for key in ("x", "width")] for link in links)
    assert half == pytest.approx([left + width / 2, width / 2], abs=width / 20)


def test_hits_of_a_pair(tmp_path):
    words = "align", "-a", GENE, "-b", FLANK + GENE + FLANK + GENE[:60], "--mode", "local", "--hits"
    found = objects(*words, "all")
    assert [(each["rank"], each["span"][1]) for each in found] == [(1, [30, 120]), (2, [150, 210])]
    assert objects(*words, "1") == objects(*words, "all", "--min-score", "400") == found[:1]
    assert len(SearchIO.read(io.StringIO(run(*words, "all", "-f", "blast6").out), "blast-tab").hsps) == 2
    assert "have no hit with an E-value" in run(*words, "all", "--evalue", "1e-99").err
    pytest.importorskip("matplotlib")
    assert run(*words, "all", "--plot", tmp_path / "dots.svg").status == 0
    assert (tmp_path / "dots.svg").stat().st_size


def test_dots_are_the_paths():
    pytest.importorskip("matplotlib")
    hits = sl.local_hits(GENE, GENE + reverse_complement(GENE[:50], "") + "N", strand="both")
    lines = sl.plot(hits, "dots").axes[0].collections[0].get_segments()
    assert [line.tolist() for line in lines] == [[[140, 0], [90, 50]], [[0, 0], [90, 90]]]
    with pytest.raises(sl.InputError, match="hits of one pair"):
        sl.plot([*hits, sl.align("ACGT", "ACGT")])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["search", "--evalue", "1", "--mode", "infix"], "are for local hits"),
        (["search", "--evalue", "0"], "a number above 0"),
        (["align", "--hits", "2"], "needs --mode local"),
        (["align", "--mode", "local", "-f", "blast6"], "--hits N"),
        (["align", "--mode", "local", "--hits", "2", "--count"], "does not go with --count"),
    ],
)
def test_refusals(words, message):
    done = run(*words, *PAIR)
    assert done.status == 2 and message in done.err


def test_only_hits_are_written_as_blast6():
    with pytest.raises(sl.InputError, match="hits with E-values"):
        sl.align("ACGT", "ACGT", mode="local").format("blast6")


def test_no_scheme_fits_an_unrelated_pair():
    words = "sweep", HEMOGLOBIN, "-b", "WCPNDYGRTCMIQWPNSCYDGRIEC"
    (found,) = objects(*words)
    assert min(each["p_value"] for each in found["significance"]) > 0.05 and found["best"] is None
    assert "best" not in run(*words).out and "may be unrelated" in run(*words).out
