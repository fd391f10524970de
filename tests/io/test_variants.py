"""Variants rebuild the read, and pysam, samtools and bcftools take the files as they are."""

import io
import random
import shutil
import subprocess
from itertools import pairwise

import pytest
import samples
from Bio.Seq import Seq
from hypothesis import given
from hypothesis import strategies as st

import seqlattice as sl
from seqlattice.io.result import report_of
from seqlattice.io.write import document

pysam = pytest.importorskip("pysam")  # which Windows lacks

pytestmark = pytest.mark.filterwarnings("ignore:the other strand")
SCHEMES = [None, samples.UNIT, sl.Scheme(sl.Matrix.uniform(1, -9), sl.Linear(1))]


def applied(reference, variants):
    for position, ref, alt in reversed(variants):
        assert reference[position - 1 :].startswith(ref)
        reference = reference[: position - 1] + alt + reference[position - 1 + len(ref) :]
    return reference


def other_strand(text):
    return str(Seq(text).reverse_complement())


def save(path, alignments):
    path.write_text("".join(document(map(report_of, alignments), path.suffix[1:])))
    return str(path)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


def shell(command, folder):
    return subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True, check=True)


@pytest.mark.parametrize(
    ("reference", "read", "expected"),
    [
        ("GGCAAAAGTCCTGA", "GGCAAAGTCGTGA", [(3, "CA", "C"), (11, "C", "G")]),
        ("AACGTTGCAGT", "ACGTTGCAGT", [(1, "AA", "A")]),
        ("ACGTTGCAGT", "TTTACGTTGCAGT", [(1, "A", "TTTA")]),
        ("GGTCACACAGGTT", "GGTCACACACAGGTT", [(3, "T", "TCA")]),
        ("ggcaUUgucc", "GGCATTGACC", [(8, "U", "A")]),
        ("MKVLEFWTU", "MKVIEFWTT", [(4, "L", "I"), (9, "U", "T")]),
    ],
)
def test_known_variants(reference, read, expected):
    assert sl.align(reference, read).variants() == expected


@given(
    st.text("AAC", min_size=1, max_size=14),
    st.text("AACG", min_size=1, max_size=14),
    st.sampled_from(SCHEMES),
    st.sampled_from([(), "gaps-right"]),
)
def test_variants_rebuild_the_read_and_are_normalized(reference, read, scheme, prefer):
    found = sl.align(reference, read, scheme, prefer=prefer).variants()
    assert applied(reference, found) == read
    assert all(x.position + len(x.ref) <= y.position for x, y in pairwise(found))
    for position, ref, alt in found:
        is_shortest = min(len(ref), len(alt)) == 1
        assert ref[-1] != alt[-1] or (position == 1 and is_shortest)
        assert ref[0] != alt[0] or is_shortest


def test_variants_of_reads_on_a_circle():
    rng = random.Random(4)
    for _ in range(200):
        reference = samples.sequence(rng, 40, "ACGT")
        read = samples.relative(rng, (reference * 2)[rng.randrange(40) :][:30], "ACGT", 0.05, 0.05)
        found = sl.align(other_strand(read), reference, mode="infix", strand="-", circular=True)
        changed = applied(reference, found.variants())
        start, end = found.span[1]
        assert read in changed * 2 and len(changed) == 40 - (end - start) + len(read)


def reads_of_a_circle():
    rng = random.Random(6)
    reference, text = samples.sequence(rng, 200, "ACGT"), ""
    for number in range(60):
        read = samples.relative(rng, (reference * 2)[rng.randrange(200) :][:80], "ACGT", 0.04, 0.02)
        read = other_strand(read) if number % 2 else read
        text += f"@read{number}\n{read}\n+\n{samples.sequence(rng, len(read), '!+5?I')}\n"
    reads = sl.read(io.StringIO(text))
    pairs = [(read, reference) for read in reads]
    return reference, reads, list(sl.align_many(pairs, mode="infix", strand="both", circular=True))


def test_sam_and_paf_of_both_strands_of_a_circle(tmp_path):
    reference, reads, alignments = reads_of_a_circle()
    with pysam.AlignmentFile(save(tmp_path / "x.sam", alignments)) as file:
        lines = list(file)
    assert len(reads) < len(lines) and {line.flag for line in lines} == {0, 16, 2048, 2064}
    for read, found in zip(reads, alignments, strict=True):
        own = [line for line in lines if line.query_name == read.id]
        assert [line.is_supplementary for line in own] == [False, True][: len(own)]
        pairs = {}
        for line in own:
            assert line.get_forward_sequence() == read.seq and line.is_reverse == (found.strand == "-")
            assert list(line.get_forward_qualities()) == read.letter_annotations["phred_quality"]
            assert (
                line.get_reference_sequence().upper() == reference[line.reference_start : line.reference_end]
            )
            for i, j in line.get_aligned_pairs(matches_only=True):
                pairs[len(read) - 1 - i if line.is_reverse else i] = j
        assert found.map_position(range(len(read))).tolist() == [pairs.get(i) for i in range(len(read))]
        for line, other in zip(own, own[::-1], strict=True) if len(own) > 1 else ():
            assert (
                line.get_tag("SA")
                == f"b,{other.pos + 1},{found.strand},{other.cigarstring},255,{other.get_tag('NM')};"
            )

    rows = [row.split("\t") for row in "".join(document(map(report_of, alignments), "paf")).splitlines()]
    for row, line in zip(rows, lines, strict=True):
        length, start, end = line.query_length, line.query_alignment_start, line.query_alignment_end
        query = (length - end, length - start, "-") if line.is_reverse else (start, end, "+")
        counts = line.get_cigar_stats()[0]
        columns = counts[pysam.CEQUAL] + line.get_tag("NM")
        target = "b", 200, line.reference_start, line.reference_end, counts[pysam.CEQUAL], columns
        assert row[:11] == list(map(str, [line.query_name, length, *query, *target]))


@needs("samtools")
def test_samtools_takes_both_strands_of_a_circle(tmp_path):
    reference, reads, alignments = reads_of_a_circle()
    (tmp_path / "b.fa").write_text(f">b\n{reference}\n")
    save(tmp_path / "x.sam", alignments)
    assert shell("samtools calmd x.sam b.fa", tmp_path).stderr == ""
    assert shell("samtools fastq x.sam", tmp_path).stdout == "".join(read.format("fastq") for read in reads)


def test_vcf_has_each_variant_once_with_its_reads(tmp_path):
    reference = "GGCAAAAGTCCTGA"
    reads = {"one;x=1": "GGCAAAGTCGTGA", "two": "GGCAAAAGTCGTRA"}
    alignments = sl.align_many({"ref": reference, name: read} for name, read in reads.items())
    with pysam.VariantFile(save(tmp_path / "x.vcf", alignments)) as file:
        found = [(x.chrom, x.pos, *x.alleles, *x.filter, x.info["COUNT"], x.info["READS"]) for x in file]
    assert found == [
        ("ref", 3, "CA", "C", "PASS", 1, ("one%3Bx%3D1",)),
        ("ref", 11, "C", "G", "PASS", 2, ("one%3Bx%3D1", "two")),
        ("ref", 13, "G", "N", "ambiguous", 1, ("two",)),
    ]


@needs("bcftools")
@pytest.mark.parametrize("scheme", SCHEMES)
def test_bcftools_finds_nothing_to_change_and_rebuilds_the_reads(tmp_path, scheme):
    rng = random.Random(8)
    references = {
        f"r{n}": samples.sequence(rng, 40, rng.choice(["AAC", "ACGT", "ACGTACGTN"])) for n in range(60)
    }
    reads = [samples.relative(rng, text, "ACGT", 0.1, 0.08) for text in references.values()]
    (tmp_path / "ref.fa").write_text("".join(f">{name}\n{text}\n" for name, text in references.items()))
    pairs = ({name: text, "read": read} for (name, text), read in zip(references.items(), reads, strict=True))
    save(tmp_path / "x.vcf", sl.align_many(pairs, scheme, prefer="gaps-right", type="nucleotide"))
    ours = shell("bcftools view -H x.vcf", tmp_path).stdout
    assert ours and shell("bcftools norm -f ref.fa x.vcf | bcftools view -H", tmp_path).stdout == ours
    rebuilt = shell(
        "bcftools view -Oz -o x.gz x.vcf && bcftools index x.gz && bcftools consensus -f ref.fa x.gz",
        tmp_path,
    )
    assert [record.seq for record in sl.read(io.StringIO(rebuilt.stdout))] == reads


def test_what_vcf_cannot_hold_is_refused():
    with pytest.raises(sl.InputError, match="VCF holds nucleotides"):
        sl.align("MKVLE", "MKLE").format("vcf")
    with pytest.raises(sl.InputError, match="two sequences"):
        sl.msa(["ACGT", "AGT", "ACT"]).format("vcf")
