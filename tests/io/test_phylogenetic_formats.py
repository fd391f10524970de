"""NEXUS, MEGA and PHYLIP, in the forms that their writers give them."""

import io
import random
import shutil
import subprocess

import pytest
from Bio import AlignIO
from test_read import ROWS as LONG_ROWS
from test_read import written

from seqlattice.base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = [("one", "ACGTTA"), ("two", "AC-CTA")]
TAXA = "begin taxa; dimensions ntax=2; taxlabels one 'two'; end;"


def data(matrix, form="datatype=dna", dimensions="ntax=2 nchar=6"):
    return f"#NEXUS\nbegin data;\ndimensions {dimensions};\nformat {form};\nmatrix\n{matrix}\n;\nend;\n"


NEXUS_FORMS = {
    "plain": data("one ACGTTA\ntwo AC-CTA"),
    "on one line": data("one ACGTTA two AC-CTA").replace("\n", " "),
    "a title": data("one ACGTTA\ntwo AC-CTA").replace("\n", "\nmy primates\n", 1),
    "wrapped": data("one\nACG\nTTA\ntwo\nAC- CTA"),
    "interleaved": data("one ACG\ntwo AC-\n\none TTA\ntwo CTA", "datatype=DNA interleave=yes"),
    "interleaved without saying so": data("one ACG\ntwo AC-\none TTA\ntwo CTA"),
    "said to be interleaved": data("one ACG\nTTA\ntwo AC-\nCTA", "datatype=dna interleave"),
    "blocks in another order": data("one ACG\ntwo AC-\n\ntwo CTA\none TTA", "interleave"),
    "matches": data("one ACG\ntwo ..-\n\none TTA\ntwo C..", "datatype=dna matchchar=. interleave"),
    "own symbols": data(
        "one ACGTTA\ntwo **.C**", "DataType = DNA GAP = . MatchChar = '*' symbols=\"A C G T\""
    ),
    "comments": data("[  1\n  10]\none [it's; here] ACG[&x]TTA [6]\n[three ACGTTA]\ntwo AC-CTA"),
    "taxa and characters": f"#nexus\n{TAXA}\nBEGIN CHARACTERS; TITLE 'a;b'; DIMENSIONS NCHAR=6;\n"
    "FORMAT DATATYPE=NUCLEOTIDE; CHARSTATELABELS 1 a; MATRIX\none ACGTTA\ntwo AC-CTA;\nENDBLOCK;",
    "no labels": data("ACG\nTTA\nAC-\nCTA", "datatype=dna nolabels").replace("\n", f"\n{TAXA}", 1),
    "transposed": data("c1 AA\nc2 CC\nc3 G-\nc4 TC\nc5 TT\nc6 AA", "transpose").replace("\n", f"\n{TAXA}", 1),
    "other blocks": data("one ACGTTA\ntwo AC-CTA")
    + "begin trees; tree t = [&U] (one,two); end; begin distances; matrix one 0 two 1 0; end;"
    + data("one 01\ntwo 10", "datatype=standard", "ntax=2 nchar=2")[6:],
    "partitions": data("one ACGTTA\ntwo AC-CTA", "datatype=mixed(DNA:1-3,DNA:4-6)"),
}
MEGA_FORMS = {
    "plain": "#MEGA\n!Title demo;\n#one\nACGTTA\n#two\nAC-CTA\n",
    "old": '#mega\nTITLE: clone #3 [1993\n\n"a comment"\n#one ACGTTA\n#two ..-C..\n',
    "wrapped": "#mega\n!Title a\n!Description on\ntwo lines;\n#one ACG\nTTA\n#two\nAC-\nCTA\n",
    "interleaved": "#MEGA\n!Format NSeqs=2 NSites=6;\n[ 123 ]\n#one ACG [3]\n#two ..-\n\n"
    "#one TTA\n#two C..\n",
    "genes and groups": "#MEGA\n!Gene=a Domain=Exon1;\n#one_{Mammal} ACG\n#two{Aves} AC-\n!Label _a_;\n"
    "!Gene=b;\n#one TTA\n#two CTA\n",
    "own symbols": "#MEGA !Title a;\n!Format DataType=DNA\n Identical = * Indel = .\n ;\n"
    "#one ACGTTA\n#two **.C**",
    "a title with ;": "#MEGA\n!Title two; or more\n#one AC\nGTTA\n#two AC-CTA\n",
    "words after a name": "#MEGA\n#one Homo sapiens\nACGTTA\n#two mouse\nAC-CTA\n",
}
PHYLIP_FORMS = {
    "dots": "2 6\none ACGTTA\ntwo ..-C..\n",
    "dots, interleaved": "2 6 I\none       ACG\ntwo       ..-\n\n          TTA\n          C..\n",
    "dots, sequential": "2 6\none\nACG TTA\ntwo\n..- C..\n",
    "dots as gaps": "2 7\none ACGTTA.\ntwo AC.CTA.\n",
    "names in every block": "2 6\none ACG\ntwo AC-\n\none TTA\ntwo CTA\n",
}


@pytest.mark.parametrize("form", NEXUS_FORMS)
def test_nexus(load, form):
    assert load(NEXUS_FORMS[form], aligned=True) == ROWS


@pytest.mark.parametrize("form", MEGA_FORMS)
def test_mega(load, form):
    assert load(MEGA_FORMS[form], aligned=True) == ROWS


@pytest.mark.parametrize("form", PHYLIP_FORMS)
def test_phylip(load, form):
    end = "-" * (form == "dots as gaps")
    assert load(PHYLIP_FORMS[form], aligned=True) == [(name, row + end) for name, row in ROWS]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            data("'Homo sapiens [1]' ACGTTA\n'it''s; me' ACGTTA"),
            [("Homo sapiens [1]", "ACGTTA"), ("it's; me", "ACGTTA")],
        ),
        (data("HIV-1/5'LTR ACGTTA\n2 ACGTTA"), [("HIV-1/5'LTR", "ACGTTA"), ("2", "ACGTTA")]),
        (data("a A{AG}(C T)?n{ACGT}\nb acgtta"), [("a", "ARY?nN"), ("b", "acgtta")]),
        (
            data("a MU{DN}{KR}X*\nb MJOBZX", "datatype=protein missing=X").replace("*", "W"),
            [("a", "MUBXXW"), ("b", "MJOBZX")],
        ),
        (data("a AC0\nb ACG", "missing=0", "ntax=2 nchar=3"), [("a", "AC?"), ("b", "ACG")]),
        ("#NEXUS begin unaligned; matrix a ACG T,\n'b c' AC;end;", [("a", "ACGT"), ("b c", "AC")]),
        ("#MEGA\n#a ACGT\n#a ACGA\n#b AC?\n", [("a", "ACGT"), ("a", "ACGA"), ("b", "AC?")]),
        ("2 4\nH. SapiensACGT\nStrain 12 ...A\n", [("H. Sapiens", "ACGT"), ("Strain 12", "ACGA")]),
        ("2 4\nStrain 1\nACGT\nStrain 2\nACGA\n", [("Strain 1", "ACGT"), ("Strain 2", "ACGA")]),
        ("2 4\n1\nACGT\n2\nACGA\n", [("1", "ACGT"), ("2", "ACGA")]),
    ],
)
def test_names_and_letters(load, content, expected):
    assert load(content) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (data("one ACGTTA"), "1 rows instead of 2"),
        (data("one ACG\ntwo ACGTTA"), "has 0 columns instead of 6"),
        (data("one ACGTTAA\ntwo ACGTTA"), "'one' has 7 columns instead of 6"),
        (data("one ACG\ntwo ACG\none TTA", "interleave"), "cut short"),
        (data("one ACG\ntwo ACG\none TTA\nsix TTA", "interleave"), "block 2 has other names"),
        (data("one ACG.TA\ntwo ...C.."), "'one' has '.' in column 4"),
        (data("one .CGTTA\ntwo ...C..", "matchchar=."), "first row has '.'"),
        (data("one 010101\ntwo 010111", "datatype=standard"), "datatype is 'standard'"),
        (data("one ACGTTA", dimensions="ntax=1"), "nchar are missing"),
        (data("one ACGTTA", dimensions="ntax=x nchar=6"), "ntax must be a number"),
        (data("one ACGTTA\ntwo ACGTTA")[:-10], "cut short"),
        (data("one [ACGTTA\ntwo ACGTTA"), "never closed"),
        ("#NEXUS\nbegin trees; tree t = (a,b); end;", "no data or characters block"),
        ("#MEGA\n!Format DataType=Distance;\n#a\n#b\n0.1\n", "DataType is 'Distance'"),
        ("#MEGA\n#a ACG\n#b ACG\n#a TTA\n", "cut short"),
        ("#MEGA\n!Format NSites=4;\n#a ACGT\n#b ACG\n", "'b' has 3 columns instead of 4"),
        ("#MEGA\n!Format NSeqs=3;\n#a ACGT\n#b ACGT\n", "do not fill blocks of 3"),
        ("#MEGA\n#CYC YEAST\nMKVLATG\n#CYC WHEAT\nMKVLATG\n", "a name with a blank"),
        ("#MEGA\nACGTACGTACGTACGTACGT\n#a ACGT\n", "expected # and a name"),
        ("2 4\none A.-T\ntwo ....\n", "first row has dots"),
    ],
)
def test_bad_files_name_the_cause(load, content, message):
    with pytest.raises(InputError, match=f"input.txt, line 1: .*{message}"):
        load(content)


@pytest.mark.parametrize("width", [1, 70, 71, 1001, 1400])
def test_nexus_agrees_with_biopython(load, width):
    rng = random.Random(width)
    names = ["plain", "with blank", "it's", "a-b(c)", "x_1", "7"]
    text = written("nexus", [(name, "".join(rng.choices("ACGTRN-?", k=width))) for name in names])
    theirs = [(row.id, str(row.seq)) for row in AlignIO.read(io.StringIO(text), "nexus")]
    assert [row for _, row in load(text, aligned=True)] == [row for _, row in theirs]
    assert [name for name, _ in load(text, aligned=True)] == names


@pytest.mark.skipif(not shutil.which("seqret"), reason="EMBOSS is not installed")
@pytest.mark.parametrize("form", ["mega", "meganon", "nexus", "nexusnon", "phylip", "phylipnon", "msf"])
def test_what_emboss_writes(load, form):
    fasta = "".join(f">{name}\n{row}\n" for name, row in LONG_ROWS)
    command = ["seqret", "-filter", "-osformat", form]
    text = subprocess.run(command, input=fasta, capture_output=True, text=True, check=True).stdout
    assert load(text, aligned=True) == LONG_ROWS
