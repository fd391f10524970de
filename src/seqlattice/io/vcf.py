"""Writes variants as VCF: those of pairwise alignments, and the calls from mapped reads."""

import re
from collections.abc import Iterable, Iterator, Sequence

from seqlattice import __version__
from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.io.placements import References, as_bases, read_name, spool, take_until_failure
from seqlattice.io.variants import Variant, edits_of
from seqlattice.view.report import Placement

_MEANINGS = {
    "ambiguous": "The read or the reference has N or another ambiguity code here",
    "end": "A gap at an end of the alignment or beside N, where a part may just not have been sequenced",
    "low_quality": "It rests on bases of a quality below 20",
    "minority": "So few of the reads that cover it show it that sequencing errors explain them",
}
_COUNT = '##INFO=<ID=COUNT,Number=1,Type=Integer,Description="How many reads have the variant">\n'
DEPTH = '##INFO=<ID=DP,Number=1,Type=Integer,Description="How many reads cover its place">\n'


def header(
    references: References, filters: Sequence[str], more: str = "", named: str = "Their names"
) -> Iterator[str]:
    yield f"##fileformat=VCFv4.3\n##source=seqlattice {__version__}\n"
    yield from (
        f"##contig=<ID={_chromosome(name)},length={length}>\n" for name, length in references.lengths.items()
    )
    yield from (f'##FILTER=<ID={name},Description="{_MEANINGS[name]}">\n' for name in filters)
    yield f'{_COUNT}{more}##INFO=<ID=READS,Number=.,Type=String,Description="{named}">\n'
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


def line(reference: str, variant: Variant, verdict: str, counts: str, reads: Iterable[str]) -> str:
    """Characters with a meaning in INFO are percent-encoded."""
    names = ",".join(re.sub("[%:;=,]", lambda found: f"%{ord(found[0]):02X}", name) for name in reads)
    position, ref, alt = variant
    return f"{_chromosome(reference)}\t{position}\t.\t{ref}\t{alt}\t.\t{verdict}\t{counts};READS={names}\n"


def _chromosome(name: str) -> str:
    """A line that starts with # would be taken for a part of the header."""
    return "_" + name if name.startswith("#") else name


def as_vcf_bases(text: str) -> str:
    """VCF has no ambiguity code but N."""
    return re.sub("[^ACGT]", "N", as_bases(text))


def vcf(results: Iterable[Sequence[Placement]], references: References) -> Iterator[str]:
    """A line for each distinct variant, in the order of the references. They wait in a database on disk."""
    count = 0

    def add(placements: Sequence[Placement]) -> None:
        nonlocal count
        count += 1
        for placement in placements:
            found = edits_of(placement, as_vcf_bases)
            if not all(each.variant.ref and each.variant.alt for each in found):
                names = f"{excerpt(placement.read[0])} or {excerpt(placement.reference[0])}"
                raise InputError(f"{names} is empty, and VCF cannot hold a variant without a base; use tsv")
            shared = references.name(placement.reference), count, read_name(placement)
            rows = [(*shared, *each.variant, each.is_at_end) for each in found]
            database.executemany("INSERT OR IGNORE INTO variants VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    with spool(
        "CREATE TABLE variants (reference, read, name, position, ref, alt, is_at_end,"
        " PRIMARY KEY (reference, position, ref, alt, read)) WITHOUT ROWID"
    ) as database:
        failure = take_until_failure(results, add)
        has_ends = database.execute("SELECT 1 FROM variants WHERE is_at_end").fetchone()
        yield from header(references, ["ambiguous", "end"] if has_ends else ["ambiguous"])
        grouped = (
            "SELECT position, ref, alt, min(is_at_end), group_concat(name, ' ') FROM variants"
            " WHERE reference = ? GROUP BY position, ref, alt ORDER BY position, ref, alt"
        )
        for reference in references.lengths:
            for position, ref, alt, is_at_end, names in database.execute(grouped, [reference]):
                verdict = "ambiguous" if "N" in ref + alt else "end" if is_at_end else "PASS"
                reads = names.split(" ")
                yield line(reference, Variant(position, ref, alt), verdict, f"COUNT={len(reads)}", reads)
        if failure:
            raise failure
