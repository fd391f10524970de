"""Text formats that are not read, but are known well enough to be refused by name."""

import re
from collections.abc import Sequence

_NO_SEQUENCES = "which holds no sequences"
_TO_FASTA = "convert it to FASTA"

#: A line that only such a file has, and what to say of it.
_BY_LINE = [
    (
        r"@(HD|SQ|RG|PG)\t|\S+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t\S+\t\d+\t-?\d+\t",
        "a SAM file; convert it with `samtools fasta`",
    ),
    (r"##fileformat=VCF|#CHROM\tPOS\tID", "a VCF file, which lists variants and not sequences"),
    (r"(.*>)?\s*<uniprot[ >]", "UniProt XML; download the entries as FASTA or as text"),
    (
        r"HEADER    .{40}\d\d-\w{3}-\d\d|(ATOM  |HETATM)[ \d]{5} .{20,}\d\.\d{3}|SEQRES[ \d]{4} |CRYST1 ",
        f"a PDB structure; {_TO_FASTA}",
    ),
    (r"data_\S+\s*$|_(entry|atom_site)\.\w+", f"an mmCIF structure; {_TO_FASTA}"),
    (r"HMMER[23]|HHsearch \d|INFERNAL1", "a profile HMM; give the alignment that it was made from"),
    (
        r"Last position-specific scoring|PssmWithParameters",
        "a PSSM of PSI-BLAST; give the alignment that it was made from",
    ),
    (r"##maf\b|s +\S+ +\d+ +\d+ +[+-] +\d+ +\S+$", f"a MAF file of aligned blocks; {_TO_FASTA}"),
    (r"#FormatVersion Mauve", f"an XMFA file of aligned blocks; {_TO_FASTA}"),
    (r"H\tVN:Z:|S\t\S+\t[A-Za-z*]+\t\w\w:[AifZ]:", f"a GFA assembly graph; {_TO_FASTA}"),
    (r"AS \d+ \d+\s*$|BEGIN_SEQUENCE ", f"an ACE or PHD file of an assembler; {_TO_FASTA}"),
    (r"\S+(\t\d+){3}\t[+-]\t\S+(\t\d+){6}", f"a PAF file, {_NO_SEQUENCES}"),
    (r"\S+\t\S+\t[\d.]+(\t\d+){7}\t[\d.e+-]+\t *[\d.]+$|T?BLAST[NPX] \d", f"a BLAST report, {_NO_SEQUENCES}"),
    (r"psLayout version|chain \d+ \S+ \d+ [+-] ", f"a PSL or chain file, {_NO_SEQUENCES}"),
    (r"\d+( \S+ \d+ \d+){2} [+-] \d+$", f"an AXT file of aligned blocks; {_TO_FASTA}"),
    (r"\S+\t\d+\t[ACGTNacgtn]\t\d+\t\S*[.,]\S*\t\S+$", f"a pileup, {_NO_SEQUENCES}"),
]
_PATTERNS = [(re.compile(pattern), what) for pattern, what in _BY_LINE]
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]")

#: These may go on with FASTA records, or be tables with sequences, and so count only if nothing else fits.
_GFF = re.compile(r"##gff-version|(\S+\t){2}\S+\t\d+\t\d+\t\S+\t[+.?-]\t[012.]\t")
_LAST_RESORTS = [
    (re.compile(r"\S+\t\d+\t\d+(\t|$)|track (name|type)="), f"a BED file, {_NO_SEQUENCES}"),
    (re.compile(r"\(.*[,:].*\).*;\s*$"), f"a Newick tree, {_NO_SEQUENCES}"),
    (re.compile(r'\s*(\[\s*)?\{\s*("|$)'), f"JSON; {_TO_FASTA}"),
]


def by_line(line: str) -> str | None:
    """What the file is, if one of its first lines gives it away."""
    return next((what for pattern, what in _PATTERNS if pattern.match(line[:2000])), None)


def without_records(first: Sequence[str]) -> str | None:
    """What a file with these first lines is, if it is no table and has no header of a format that is read."""
    filled = [line.strip() for line in first if line.strip()]
    if filled and _MARKUP.match(filled[0]):
        return "HTML or XML, perhaps from a download that failed"
    if any(map(_GFF.match, filled)):
        return "a GFF or GTF annotation without a ##FASTA part; give the sequences that it is about"
    rest = [line for line in filled if not line.startswith(";")]
    has_name = (
        len(rest) > 1
        and re.fullmatch(r"[^\s;,]{1,30}", rest[0])
        and re.fullmatch("[A-Za-z*?-]+[12]?", rest[1])
    )
    if has_name and filled[0].startswith(";") and (len(rest[0]) < len(rest[1]) or rest[1][-1] in "12"):
        return f"in the format of IntelliGenetics or MASE; {_TO_FASTA}"
    return None


def as_last_resort(first: Sequence[str]) -> str | None:
    line = next((line for line in first if line.strip() and not line.startswith("#")), "")
    return next((what for pattern, what in _LAST_RESORTS if pattern.match(line[:100_000])), None)
