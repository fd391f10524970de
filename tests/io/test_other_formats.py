"""Files that look like sequences or tables and are something else, and ordinary files with odd habits."""

import csv
import io

import pytest

import seqlattice as sl

READ = "ACGTTGCAAGCTTGACCTGAGG"
OTHERS = {
    "IntelliGenetics": (
        ";Hemoglobin beta, human, 12 aa\nHBB\nVHLTPEEKSAVT1\n;Myoglobin, whale, 12 aa\nMYG\nVLSEGEWQLVLH1\n"
    ),
    "MASE": ";; a family\n;first\nHBB\nVHLTPEEKSAVTALWGKV\n;second\nMYG\nVLSEGEWQLVLHVWAKVE\n",
    "SAM": f"r1\t0\tchr1\t5\t60\t22M\t*\t0\t0\t{READ}\t*\n",
    "PDB": "ATOM      1  N   MET A 151      19.594  32.367  28.012  1.00 18.03           N\n",
    "XMFA": f"> 1:1-22 + a.fa\n{READ}\n> 2:1-22 + b.fa\n{READ}\n=\n",
    "mmCIF": "data_1A8O\n#\n_entry.id 1A8O\n",
    "HMM": "HMMER3/f [3.3.2 | Nov 2020]\nNAME  globins\n",
    "PSSM": "\nLast position-specific scoring matrix computed\n     A  R  N\n",
    "GFF": "##gff-version 3\nchr1\t.\tgene\t1\t90\t.\t+\t.\tID=a\n",
    "GTF": 'chr1\tsrc\texon\t1\t90\t.\t+\t.\tgene_id "ACGTA";\n',
    "MAF": f"a score=1\ns hg.chr1 0 22 + 100 {READ}\n",
    "UniProt XML": '<?xml version="1.0"?>\n<uniprot xmlns="x">\n',
    "GFA": f"H\tVN:Z:1.0\nS\t1\t{READ}\n",
    "PAF": "r\t22\t0\t22\t+\tchr\t99\t0\t22\t22\t22\t60\n",
    "BLAST": "MKVLA\tACGTA\t99.0\t20\t0\t0\t1\t20\t1\t20\t1e-5\t40.1\n",
    "BED": "chr1\t5\t20\n",
    "Newick": "((a:1,b:2),c);\n",
    "2bit": "\x43\x27\x41\x1a\0\0\0\0",
}


def read(text, **keywords):
    return [(each.id, str(each.seq)) for each in sl.read(io.BytesIO(text.encode()), **keywords)]


@pytest.mark.parametrize("name", OTHERS)
def test_other_formats_are_refused_by_name(name):
    with pytest.raises(sl.InputError, match=name):
        read(OTHERS[name])


def test_the_sequences_after_an_annotation_are_read():
    assert read(f"{OTHERS['GFF']}##FASTA\n>chr1\n{READ}\n") == [("chr1", READ)]


def test_old_illumina_qualities_are_told_from_good_ones():
    def qualities(text):
        (record,) = sl.read(io.StringIO(f"@r\nACGT\n+\n{text}\n"))
        return record.letter_annotations["phred_quality"]

    with pytest.warns(sl.Note, match=r"Phred\+64"):
        assert qualities("hfB@") == [40, 38, 2, 0]
    assert qualities("IIII") == [40] * 4 and qualities("~~hI") == [93, 93, 71, 40]


@pytest.mark.parametrize("form", ["id,sequence\ndimer,{}\n", ">dimer\n{}\n"])
def test_the_chains_of_a_complex_are_joined_with_a_note(form):
    with pytest.warns(sl.Note, match="chains"):
        assert read(form.format("MRILPISTIKGKLNEFVD:MPYTVRFTTT")) == [
            ("dimer", "MRILPISTIKGKLNEFVDMPYTVRFTTT")
        ]


@pytest.mark.parametrize(
    ("first", "name"),
    [
        ("ID   101MA          Unannotated; unspecified; UNC;     8 AA.", "101MA"),
        ("ID   MuDR-N273_OS repbase;    DNA;    ORY; 8 BP.", "MuDR-N273_OS"),
        ("ID   DI500001       STANDARD;      PRT;   8 AA.", "DI500001"),
    ],
)
def test_names_in_the_dialects_of_embl(first, name):
    assert read(f"{first}\nXX\nSQ   Sequence\n     ACGTACGT\n//\n") == [(name, "ACGTACGT")]


def test_an_accent_among_the_letters_of_embl_is_named():
    with pytest.raises(sl.InputError, match="'Ë' is no letter of a sequence"):
        read("ID   X1; SV 1; linear; DNA; STD; UNC; 8 BP.\nXX\nSQ   Sequence\n     ACGTËCGT\n//\n")


def test_the_habits_of_nexus():
    matrix = "a ACG\n'b c' .{AG}{ACGT-}\n\na TT\nb_c .A"
    head = "#NEXUS\nbegin data; dimensions ntax=2 nchar=5; format datatype=dna interleave;"
    text = f"{head}\nmatrix\n{matrix}\n;end;"
    assert read(text) == [("a", "ACGTT"), ("b c", "AR?TA")]
    assert "\n    16S_b " in sl.msa({"16S_b": "ACGT", "12": "ACGT"}).format("nexus")


def test_a_table_needs_no_setting_of_the_csv_module(monkeypatch):
    monkeypatch.setattr(csv, "field_size_limit", None)
    long = READ * 10_000
    assert read(f'name,sequence\n"a ""b"", c","{long}\n{READ}"\n') == [('a "b", c', long + READ)]


def test_dropped_annotation_of_columns_gets_a_note():
    with pytest.warns(sl.Note, match="#=GC"):
        read("# STOCKHOLM 1.0\na ACGT\nb AC-T\n#=GC SS_cons <..>\n//\n", aligned=True)
