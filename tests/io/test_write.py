"""Every format is read back by a reader that is not ours."""

import csv
import io
import json
import random

import pytest
import samples
from Bio import Align, AlignIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import seqlattice as sl
from seqlattice.io.atomic import replacing
from seqlattice.io.result import report_of
from seqlattice.io.write import FORMATS, document

READERS = {"fasta": "fasta", "clustal": "clustal", "stockholm": "stockholm", "emboss": "emboss"}
READERS["nexus"] = "nexus"
READERS["phylip"] = "phylip-relaxed"
HOSTILE = [
    "=cmd|' /C calc'!A0",
    "<script>alert(1)</script>",
    "a\tb\nc\r\x1b[2J\x07\x9b\u202e",
    "#x",
    "//",
    '"q',
    "@:,",
]


def named(name, text):
    return SeqRecord(Seq(text), id=name)


def pairs(count=8):
    rng = random.Random(3)
    for _ in range(count):
        core = samples.sequence(rng, rng.choice([9, 50, 60, 130]))
        before, after = (samples.sequence(rng, rng.choice([0, 4, 70])) for _ in range(2))
        yield named("z", before + core), named("a", samples.relative(rng, core) + after)


def read_back(text, kind):
    return [(record.id, str(record.seq)) for record in AlignIO.read(io.StringIO(text), READERS[kind])]


@pytest.mark.parametrize("mode", samples.MODES)
@pytest.mark.parametrize("kind", READERS)
def test_rows_and_names_come_back(kind, mode):
    for a, b in pairs():
        alignment = sl.align(a, b, mode=mode)
        text = alignment.format(kind)
        expected = list(zip("za", alignment.rows, strict=True))
        assert read_back(text, kind) == expected
        assert [(row.id, row.seq) for row in sl.read(io.StringIO(text), aligned=True)] == expected


@pytest.mark.parametrize("kind", ["clustal", "stockholm", "phylip", "emboss"])
def test_many_alignments_in_one_file(kind):
    alignments = [sl.align(a, b) for a, b in pairs(3)]
    text = "".join(document(map(report_of, alignments), kind))
    found = AlignIO.parse(io.StringIO(text), READERS[kind])
    assert [tuple(str(row.seq) for row in each) for each in found] == [each.rows for each in alignments]
    with pytest.warns(UserWarning, match="gaps"):
        assert [row.seq for row in sl.read(io.StringIO(text))] == [t for x in alignments for t in x.sequences]


@pytest.mark.parametrize("kind", READERS)
def test_multiple_alignment_comes_back(kind):
    family = sl.msa([*samples.globins(), named("empty", "")], method="star")
    assert read_back(family.format(kind), kind) == list(zip(family.names, family.rows, strict=True))


def test_fractions_stay_exact_in_json():
    family = sl.msa(["abc", "acb", "cba"], sl.Costs.uniform(7, 9), objective="per-pair")
    found = json.loads(family.format("json"))
    assert (found["cost"], found["cost_exact"], found["optimal"]) == (15.25, "61/4", True)
    assert "61/4 (15.25)" in str(family) and "\t15.25\t" in family.format("tsv")
    with pytest.raises(sl.InputError, match="two sequences"):
        family.format("sam")


def test_emboss_has_positions_score_and_its_own_gap_convention():
    alignment = sl.align("WWWHEAGAWGHEE", "PPHEAGWGHEEKK", "BLOSUM62:11,1", mode="local")
    found = Align.read(io.StringIO(alignment.format("emboss")), "emboss")
    assert found.coordinates.tolist() == alignment.coordinates.tolist()
    expected = {"Matrix": "BLOSUM62", "Gap_penalty": 12, "Extend_penalty": 1, "Score": alignment.score}
    assert found.annotations == {**expected, "Identity": 9, "Similarity": 9, "Gaps": 1}


@pytest.mark.parametrize("kind", ["clustal", "stockholm", "phylip", "nexus"])
def test_names_stay_distinct(kind):
    def names(first, second):
        text = sl.align(named(first, "ACGT"), named(second, "AGT")).format(kind)
        return [name for name, _ in read_back(text, kind)]

    assert names("Escherichia_1", "Escherichia_2") == ["Escherichia_1", "Escherichia_2"]
    assert names("x" * 60 + "1", "x" * 60 + "2") == ["x" * 60 + "1", "x" * 60 + "2"]
    assert names("same", "same") == ["same", "same_2"]


def test_nexus_quotes_names_and_states_the_type():
    names = ["it's [1];", "HIV-1", "hiv-1", "7", "end"]
    text = sl.msa([named(name, "ACGU") for name in names]).format("nexus")
    assert [row.id for row in sl.read(io.StringIO(text))] == ["it's_[1];", "HIV-1", "hiv-1_2", "7", "end"]
    assert "datatype=rna" in text
    assert "datatype=dna" in sl.align("ACGT", "AGT").format("nexus")
    assert "datatype=protein" in sl.align("ACGT", "AGT", type="protein").format("nexus")


def test_nexus_holds_many_alignments_under_one_header():
    alignments = [sl.align(a, b) for a, b in pairs(3)]
    text = "".join(document(map(report_of, alignments), "nexus"))
    assert text.count("#NEXUS") == 1
    with pytest.warns(UserWarning, match="gaps"):
        assert [row.seq for row in sl.read(io.StringIO(text))] == [t for x in alignments for t in x.sequences]


def test_a3m_has_the_first_row_as_its_match_columns():
    family = sl.MultipleAlignment.from_rows({"q": "-mKV--LATG", "h": "-MKVQELA-G", "i": "WM-V-ELATG"})
    assert family.format("a3m") == ">q\nMKVLATG\n>h\nMKVqeLA-G\n>i\nwM-VeLATG\n"
    for a, b in pairs():
        alignment = sl.align(a, b)
        rows = sl.read(io.StringIO(alignment.format("a3m")), aligned=True)
        assert tuple(row.seq.upper() for row in rows) == alignment.rows


@pytest.mark.parametrize("kind", ["nexus", "a3m"])
def test_punctuation_is_refused_where_it_has_a_meaning(kind):
    with pytest.raises(sl.InputError, match="cannot hold"):
        sl.msa(["a;b", "ab"], sl.Costs.uniform()).format(kind)


def test_a_name_with_blanks_is_not_repeated_as_its_description():
    a, b = sl.read(io.StringIO("name,sequence,description\nHomo sapiens,MKV,\nMus musculus,MKI,a mouse\n"))
    assert sl.align(a, b).format("fasta") == ">Homo_sapiens\nMKV\n>Mus_musculus a mouse\nMKI\n"


def test_short_names_make_strict_phylip():
    text = sl.align(named("ten_letter", "ACGT"), named("b", "AGT")).format("phylip")
    assert [(row.id, row.seq) for row in AlignIO.read(io.StringIO(text), "phylip")] == [
        ("ten_letter", "ACGT"),
        ("b", "A-GT"),
    ]


def paired(alignment):
    alignment = alignment.to_biopython() if isinstance(alignment, sl.Alignment) else alignment
    return [column for column in alignment.indices.T.tolist() if -1 not in column]


@pytest.mark.parametrize("kind", ["fasta", "clustal", "emboss"])
@pytest.mark.parametrize("width", [0, 7, 100])
def test_any_width_is_read_back(kind, width):
    alignment = sl.align(*samples.globins()[:2])
    text, (row, _) = alignment.format(kind, width=width), alignment.rows
    assert tuple(row for _, row in read_back(text, kind)) == alignment.rows
    assert row[: width or None] in text and (not width or row[: width + 1] not in text)


def test_width_of_text():
    alignment = sl.align("HEAGAWGHEE", "PAWHEAE")
    assert "a  1 HEAG 4\n" in alignment.format("text", width=4)
    with pytest.raises(sl.InputError, match="json does not break rows"):
        alignment.format("json", width=4)
    with pytest.raises(sl.InputError, match="width"):
        alignment.format("text", width=-1)


@pytest.mark.parametrize("kind", ["fasta", "stockholm"])
@pytest.mark.parametrize(
    "call", [lambda records: sl.align(*records), lambda records: sl.winner(*records), sl.msa]
)
def test_descriptions_are_kept(kind, call):
    records = sl.read(io.StringIO(">one first globin [Homo sapiens]\nMKVLA\n>two\nMKLA\n"))
    one, two = AlignIO.read(io.StringIO(call(records).format(kind)), kind)
    assert (one.id, two.id) == ("one", "two") and one.description.endswith("first globin [Homo sapiens]")


def test_json_and_tsv():
    alignment = sl.align(named("z", "TTACGTACG"), named("a", "ACGACGCC"), samples.UNIT, mode="local")
    assert json.loads(alignment.format("json")) == {
        "names": ["z", "a"],
        "rows": ["ACGTACG", "ACG-ACG"],
        "score": 5,
        "scheme": "match 1, mismatch -1, gap cost n * 1",
        "mode": "local",
        "detected": None,
        "identity": 6 / 7,
        "cigar": "3=1D3=",
        "coordinates": [[2, 5, 6, 9], [0, 3, 3, 6]],
        "strand": "+",
        "span": [[2, 9], [0, 6]],
        "core_identity": 6 / 7,
        "counts": {"matches": 6, "mismatches": 0, "insertions": 0, "deletions": 1, "gaps": 1},
        "format_version": 1,
    }
    (row,) = csv.DictReader(io.StringIO(alignment.format("tsv")), delimiter="\t")
    assert " ".join(f"{key}={value}" for key, value in row.items()) == (
        "a=z b=a score=5 identity=0.8571 columns=7 a_start=3 a_end=9 b_start=1 b_end=6 cigar=3=1D3= type= "
        "scheme=match 1, mismatch -1, gap n * 1 strand=+ core_identity=0.8571 core_a_start=3 core_a_end=9 "
        "core_b_start=1 core_b_end=6 matches=6 mismatches=0 insertions=0 deletions=1 gaps=1"
    )


@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text(name):
    alignment = sl.align(named(name, "ACGT"), named(name, "AGT"))
    for kind in FORMATS:
        assert alignment.format(kind).replace("\n", "").replace("\t", "").isprintable()
    for kind in READERS:
        assert tuple(row for _, row in read_back(alignment.format(kind), kind)) == alignment.rows
    heading, line = csv.reader(io.StringIO(alignment.format("tsv")), delimiter="\t")
    assert len(heading) == len(line) and line[0][0] not in "=+-@"
    assert json.loads(alignment.format("json"))["names"] == [name, name]
    assert Align.read(io.StringIO(alignment.format("sam")), "sam").query.seq == "AGT"
    assert "<script" not in alignment.format("html") + alignment._repr_html_()


def test_an_empty_sequence_lies_nowhere():
    assert sl.align("", "ACG").format("paf") == ""
    with pytest.raises(sl.InputError, match="VCF cannot hold a variant without a base"):
        sl.align("", "ACG").format("vcf")


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind not in ("paf", "vcf")])
def test_empty_sequences(kind):
    assert sl.align("", "", samples.UNIT).format(kind).endswith("\n")
    assert kind == "tsv" or "ACG" in sl.align("", "ACG", samples.UNIT).format(kind).upper()


def test_refusals():
    alignment = sl.align("a b", "a>b", samples.UNIT)
    with pytest.raises(sl.InputError, match="FASTA cannot hold"):
        alignment.format("fasta")
    with pytest.raises(sl.InputError, match="one of text, fasta"):
        alignment.format("bam")


def test_file_is_replaced_only_when_complete(tmp_path):
    target = tmp_path / "out"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(target) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert target.read_text() == "old" and list(tmp_path.iterdir()) == [target]
    with replacing(target) as draft:
        draft.write_text("new")
    assert target.read_text() == "new" and list(tmp_path.iterdir()) == [target]


@pytest.mark.posix
def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    target, link = tmp_path / "out", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    with replacing(link) as draft:
        draft.write_text("new")
    assert (target.read_text(), target.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)
