"""`seqlattice map`, and what the other commands do with reads and references."""

import gzip
import random
import threading

import pytest
from Bio.Seq import reverse_complement
from command import PAIR, fasta, objects, run
from samples import sequence

import seqlattice as sl
from seqlattice.io import placements

GENOME = sequence(random.Random(0), 3000, "ACGT")
OTHER = sequence(random.Random(1), 500, "ACGT")


def changed(text, at):
    return text[:at] + "ACGT"["ACGT".index(text[at]) - 1] + text[at + 1 :]


def fastq(path, *records):
    path.write_text(
        "".join(f"@{name}\n{text}\n+\n{marks or 'I' * len(text)}\n" for name, text, marks in records)
    )
    return path


def calls(done):
    rows = [line.split("\t") for line in done.out.splitlines() if not line.startswith("#")]
    return [(int(row[1]), row[6], *row[7].split(";")[:-1]) for row in rows]


@pytest.fixture
def reference(tmp_path):
    return fasta(tmp_path / "reference.fa", **{"unused": OTHER, "ring circular=true": GENOME})


def test_vcf_counts_reads_and_filters_what_errors_explain(reference, tmp_path):
    clone = changed(GENOME, 200)[100:400]
    reads = [(f"r{n}", clone, "") for n in range(18)] + [("wrong", changed(clone, 50), "")]
    reads.append(("poor", changed(clone, 250), "I" * 250 + "#" + "I" * 49))
    assert calls(run("map", reference, fastq(tmp_path / "r.fq", *reads), "-f", "vcf")) == [
        (151, "minority", "COUNT=1", "DP=20"),
        (201, "PASS", "COUNT=20", "DP=20"),
        (351, "low_quality", "COUNT=1", "DP=20"),
    ]


def test_each_genome_keeps_its_variants_and_lists_what_it_lacks(reference, tmp_path):
    genomes = {f"g{n}": GENOME[20:1000] + "N" * 1000 + GENOME[2000:2950] for n in range(15)}
    genomes["g0"] = reverse_complement(changed(genomes["g0"], 500))
    file = fasta(tmp_path / "g.fa", **genomes)
    assert calls(run("map", reference, file, "-f", "vcf")) == [(521, "PASS", "COUNT=1", "DP=15")]
    first = objects("map", reference, file)[0]
    assert first["not_covered"] == ["1-20", "1001-2000", "2951-3000"] and len(first["variants"]) == 1
    for name in "text", "html":
        out = run("map", reference, file, "-f", name).out
        assert "1 variant, and 64.3% of the reference is covered" in out and "g14" in out


def test_sam_is_valid_and_its_shards_share_one_header(reference, tmp_path):
    pysam = pytest.importorskip("pysam")
    reads = [
        ("p 1:N:0", GENOME[:100], ""),
        ("p 2:N:0", reverse_complement(GENOME[200:300]), ""),
        ("q", "ACGT" * 20, ""),
    ]
    reads += [("q", GENOME[-60:] + GENOME[:80], "")]
    file, headers = fastq(tmp_path / "r.fq", *reads), set()
    for words in (
        ("map", reference, file),
        ("search", file, reference, "--evalue", "1e-9", "--strand", "both", "--circular"),
    ):
        assert run(*words, "-o", tmp_path / "x.sam.gz").status == 0
        with pysam.AlignmentFile(tmp_path / "x.sam.gz") as sam:
            assert [(each["SN"], each.get("TP")) for each in sam.header.to_dict()["SQ"]][1] == (
                "ring",
                "circular",
            )
            lines = [line for line in sam if not line.is_supplementary]
        assert [line.flag for line in lines] == [65, 129 + 16, 4, 0]
        assert len({(line.query_name, line.is_read2) for line in lines}) == 4
        for shard in "1/4", "3/4":
            headers.add(
                tuple(
                    line.split("\t")[1]
                    for line in run(*words, "-f", "sam", "--shard", shard).out.splitlines()
                    if line.startswith("@SQ")
                )
            )
    assert headers == {("SN:unused", "SN:ring")}
    assert run("map", reference, file, "-f", "paf").out.count("\ttp:A:P\n") == 4


def test_no_reads_and_no_hits_still_have_a_header(reference, tmp_path):
    (empty := tmp_path / "empty.fq").touch()
    for name, start in ("sam", "@HD"), ("vcf", "##fileformat"), ("tsv", "read\t"), ("text", "all reads"):
        done = run("map", reference, empty, "-f", name)
        assert done.status == 0 and done.out.startswith(start)
    words = "search", reference, "-f", "tsv", "--evalue", "1e-9", "-a"
    assert run(*words, "ACGT" * 9).out == run(*words, GENOME[:60]).out.splitlines(True)[0]


def test_compressed_vcf_can_be_indexed(tmp_path):
    pysam = pytest.importorskip("pysam")
    files = fasta(tmp_path / "a.fa", **{"#1": GENOME}), fasta(tmp_path / "b.fa", b=changed(GENOME, 99))
    target = tmp_path / "x.vcf.gz"
    assert run("map", *files, "-o", target).status == 0
    pysam.tabix_index(str(target), preset="vcf")
    assert [each.pos for each in pysam.VariantFile(target).fetch("_#1")] == [100]
    assert gzip.decompress(target.read_bytes()).startswith(b"##fileformat")


def test_ends_that_were_not_sequenced_never_pass():
    done = run("align", "-a", "ACGTTGCAAGCTTGACCTGA", "-b", "TTGCAAGCTTGAC", "-f", "vcf")
    assert [verdict for _, verdict, _ in calls(done)] == ["end", "end"]


@pytest.mark.parametrize("end", range(200, 230))
def test_a_missing_end_does_not_pass_where_a_tie_or_a_run_of_n_lies_beyond_it(end):
    for read in GENOME[end - 190 : end], "NNN" + GENOME[end - 190 : end] + "NN":
        lines = sl.align(GENOME[:260], read).format("vcf").splitlines()
        assert {line.split("\t")[6] for line in lines if line[0] != "#"} <= {"end", "ambiguous"}


def test_the_best_of_a_reads_lines_in_paf_is_primary(tmp_path):
    references = fasta(tmp_path / "references.fa", poor=GENOME[300:400], right=GENOME[:100])
    done = run("align", "-a", GENOME[20:70], references, "--mode", "infix", "-f", "paf")
    assert [line[-6:] for line in done.out.splitlines()] == ["tp:A:S", "tp:A:P"]


def test_other_commands_point_to_circular(reference):
    assert "--circular" in run("search", "-a", GENOME[:50], reference, "--evalue", "1").err
    assert "--circular" in run("find", "-a", GENOME[:20], reference).err


def test_thresholds_with_ambiguity_codes_and_short_overlaps():
    infix = "--mode", "infix", "--iupac"
    kept = run(
        "align",
        "-a",
        "GTGARATGGTCATGTGTGGCGG",
        "-b",
        "TTTTGTGAAATGGTCATGTGTGGCGGTTTT",
        *infix,
        "--min-identity",
        "100%",
    )
    assert "0 of 1 alignments fell short" in kept.err
    assert (
        "run of N"
        in run("align", "-a", "GACCCCAAAATCAGCGAAAT", "-b", "TTGACCCCAAAATCAGCGAAGTTT" + "N" * 23, *infix).err
    )
    overlap = "align", "-a", "WAAAAAAAAC", "-b", "CDDDDDDDDD", "--mode", "overlap", "--min-identity", "90%"
    assert "--min-length" in run(*overlap).err and not run(*overlap, "--min-length", "5").out


def test_the_tree_has_the_names_of_the_phylip_file(tmp_path):
    file = fasta(tmp_path / "f.fa", **{"chr1:1-20": "ACGTACGTAA", "clone=3": "ACGTACGTAC", "c": "ACGTTCGTAC"})
    out = run("msa", file, "-f", "phylip", "--tree", tmp_path / "t.nwk").out
    assert all(f"{line.split()[0]}:" in (tmp_path / "t.nwk").read_text() for line in out.splitlines()[1:])


def test_a_full_disk_gives_one_line(reference, tmp_path, monkeypatch):
    usual = placements.spool
    for module in "seqlattice.io.sam", "seqlattice.cli.map":
        monkeypatch.setattr(
            f"{module}.spool", lambda *statements: usual("PRAGMA max_page_count = 8", *statements)
        )
    reads = fasta(tmp_path / "r.fa", **{f"read{n}" * 9: changed(GENOME[:200], 100) for n in range(2000)})
    for words in ("map", reference, reads, "-f", "vcf"), ("align", reads, "-b", GENOME[:200], "-f", "sam"):
        done = run(*words)
        assert done.status == 1 and done.err.count("\n") == 1 and "disk is full" in done.err


def test_a_thread_that_cannot_start_gives_one_line(reference, tmp_path, monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = run("map", reference, fasta(tmp_path / "r.fa", **{f"r{n}": GENOME for n in range(300)}), "-t", "2")
    assert done.status == 1 and done.err.count("\n") == 1 and "--threads 1" in done.err


def test_a_picture_that_fails_costs_no_result(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise MemoryError

    monkeypatch.setattr("seqlattice.plots.plot.plot", refuse)
    assert run("align", *PAIR, "-o", tmp_path / "x.tsv", "--plot", tmp_path / "x.png").status == 1
    assert [file.name for file in tmp_path.iterdir()] == ["x.tsv"]
