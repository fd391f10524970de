"""SAM against its specification, as pysam and samtools read it."""

import io
import random
import shutil
import subprocess

import pytest
import samples

import seqlattice as sl
from seqlattice.io.result import report_of
from seqlattice.io.write import document

pysam = pytest.importorskip("pysam")  # which Windows lacks


def written(path, alignments):
    path.write_text("".join(document(map(report_of, alignments), "sam")))
    with pysam.AlignmentFile(path) as file:
        return list(file)


def reads_of_a_reference(letters):
    rng = random.Random(5)
    reference = samples.sequence(rng, 300, letters)
    starts = rng.choices(range(240), k=30)
    return reference, [samples.relative(rng, reference[at : at + 60], letters, 0.1) for at in starts]


@pytest.mark.parametrize("mode", samples.MODES)
def test_pairs_of_bases_are_those_of_the_alignment(tmp_path, mode):
    reference, reads = reads_of_a_reference("ACGT")
    order = -1 if mode == "infix" else 1
    alignments = [sl.align(*(reference, read)[::order], mode=mode) for read in reads]
    for ours, read, line in zip(alignments, reads, written(tmp_path / "x.sam", alignments), strict=True):
        pairs = [pair[::-order] for pair in ours.to_biopython().indices.T.tolist() if -1 not in pair]
        assert list(map(list, line.get_aligned_pairs(matches_only=True))) == pairs
        assert (line.query_sequence, line.get_tag("AS")) == (read, ours.score)
        assert line.get_reference_sequence().upper() == reference[line.reference_start : line.reference_end]


@pytest.mark.parametrize(
    ("a", "b", "mode", "expected"),
    [
        ("ACG", "TTACGTT", "infix", ["a", "0", "b", "3", "255", "3="]),
        ("TTTACG", "ACGCC", "overlap", ["b", "0", "a", "4", "255", "3=2S"]),
        ("ACGCC", "TTTACG", "overlap", ["b", "0", "a", "1", "255", "3S3="]),
        ("AAAA", "CCCC", "local", ["b", "4", "*", "0", "0", "*"]),
    ],
)
def test_free_ends_are_clipped(a, b, mode, expected):
    assert sl.align(a, b, samples.UNIT, mode=mode).format("sam").splitlines()[-1].split("\t")[:6] == expected


def test_u_is_t_and_n_differs_from_n(tmp_path):
    (line,) = written(tmp_path / "x.sam", [sl.align("ACGTNACGT", "acguNACGU")])
    assert (line.query_sequence, line.cigarstring) == ("ACGTNACGT", "4=1X4=")
    assert (line.get_tag("NM"), line.get_tag("MD")) == (1, "4N4")


@pytest.mark.skipif(not shutil.which("samtools"), reason="needs samtools")
def test_samtools_finds_nm_and_md_right(tmp_path):
    reference, reads = reads_of_a_reference("ACGTACGTACGTacgtN")
    (tmp_path / "b.fa").write_text(f">b\n{reference}\n")
    alignments = [sl.align(read.replace("T", "U"), reference, mode="infix") for read in reads]
    ours = written(tmp_path / "x.sam", alignments)
    done = subprocess.run(
        ["samtools", "calmd", "x.sam", "b.fa"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")  # it reports each tag that it has to change
    assert done.stdout.count("MD:Z:") == len(ours) and any(line.get_tag("NM") for line in ours)


@pytest.mark.parametrize("mode", ["local", "infix", "global"])
def test_the_query_of_a_search_is_the_read_and_has_one_primary_line(tmp_path, mode):
    (read,) = sl.read(io.StringIO("@read\nACGTTGCA\n+\n!#5?IIII\n"))
    hits = sl.search(read, {"far": "TTACGATGCATT", "near": "GGACGTTGCAGG"}, mode=mode)
    lines = written(tmp_path / "x.sam", hits[::-1])
    assert [(line.query_name, line.reference_name, line.flag) for line in lines] == [
        ("read", "far", 256),
        ("read", "near", 0),
    ]
    assert list(lines[1].query_qualities) == [0, 2, 20, 30, 40, 40, 40, 40]


def test_proteins_are_refused():
    for scheme in None, "BLOSUM62", samples.UNIT:
        with pytest.raises(sl.InputError, match="SAM holds nucleotides"):
            sl.align("MKVLE", "MKLE", scheme).format("sam")
