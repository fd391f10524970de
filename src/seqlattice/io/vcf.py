"""Writes the variants of pairwise alignments as VCF."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing

from seqlattice import __version__
from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.io.placements import References, as_bases, placements_of, read_name, take_until_failure
from seqlattice.io.variants import variants
from seqlattice.view.report import Report

_FIELDS = """\
##FILTER=<ID=ambiguous,Description="The read or the reference has N or another ambiguity code here">
##INFO=<ID=COUNT,Number=1,Type=Integer,Description="How many reads have the variant">
##INFO=<ID=READS,Number=.,Type=String,Description="Their names">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
"""


def _escaped(name: str) -> str:
    """Characters with a meaning in INFO are percent-encoded."""
    return re.sub("[%:;=,]", lambda found: f"%{ord(found[0]):02X}", name)


def _as_vcf_bases(text: str) -> str:
    """VCF has no ambiguity code but N."""
    return re.sub("[^ACGT]", "N", as_bases(text))


def vcf(reports: Iterable[Report]) -> Iterator[str]:
    """A line for each distinct variant, in the order of the references. They wait in a database on disk."""
    import sqlite3  # slow to load

    references, count = References(), 0

    def add(report: Report) -> None:
        nonlocal count
        count += 1
        for placement in placements_of(report, "VCF"):
            found = variants(placement, _as_vcf_bases)
            if not all(each.ref and each.alt for each in found):
                names = f"{excerpt(placement.read[0])} or {excerpt(placement.reference[0])}"
                raise InputError(f"{names} is empty, and VCF cannot hold a variant without a base; use tsv")
            shared = references.name(placement), count, _escaped(read_name(placement))
            rows = [(*shared, *each) for each in found]
            database.executemany("INSERT OR IGNORE INTO variants VALUES (?, ?, ?, ?, ?, ?)", rows)

    with closing(sqlite3.connect("")) as database:
        database.execute(
            "CREATE TABLE variants (reference, read, name, position, ref, alt,"
            " PRIMARY KEY (reference, position, ref, alt, read)) WITHOUT ROWID"
        )
        failure = take_until_failure(reports, add)
        yield f"##fileformat=VCFv4.3\n##source=seqlattice {__version__}\n"
        yield from (f"##contig=<ID={name},length={length}>\n" for name, length in references.lengths.items())
        yield _FIELDS
        grouped = (
            "SELECT position, ref, alt, count(*), group_concat(name) FROM variants WHERE reference = ?"
            " GROUP BY position, ref, alt ORDER BY position, ref, alt"
        )
        for reference in references.lengths:
            for position, ref, alt, reads, names in database.execute(grouped, [reference]):
                verdict = "ambiguous" if "N" in ref + alt else "PASS"
                yield f"{reference}\t{position}\t.\t{ref}\t{alt}\t.\t{verdict}\tCOUNT={reads};READS={names}\n"
    if failure:
        raise failure
