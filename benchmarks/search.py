"""The search for homologs beside ssearch36, jackhmmer and lalign36: relatives found, false hits, and time."""

import collections
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import AMINO_ACIDS, arguments, domains, fasta, random_sequence, relative, table

import seqlattice as sl

LEVELS = (0.1, 1, 10)
SENSITIVE = "PFASUM31-ROUNDED:13,2"
FIBRONECTIN = slice(14534, 14630)
OURS = [sys.executable, "-m", "seqlattice"]


def fold_of(name):
    return name.partition("/")[2].rsplit(".", 2)[0]


def superfamily_of(name):
    return name.partition("/")[2].rsplit(".", 1)[0]


def benchmark_queries(database):
    """Every 50th domain that has a relative in its superfamily."""
    sizes = collections.Counter(superfamily_of(name) for name, _ in database)
    return [each for each in database if sizes[superfamily_of(each[0])] > 1][::50]


def write_fasta(path, records):
    path.write_text("".join(f">{name}\n{text}\n" for name, text in records))
    return str(path)


def timed(command):
    """The cells of each line that the command prints, and its CPU seconds."""
    before = os.times()
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return [line.split("\t") for line in lines], seconds


def judge(lines, queries, sizes):
    """The mean share of relatives above the first hit from another fold, and such hits per query."""
    hits = collections.defaultdict(dict)
    for query, target, *_, evalue, _ in lines:
        if target != query:
            hits[query].setdefault(target, float(evalue))
    found, false = 0, []
    for query, _ in queries:
        strangers = [target for target in hits[query] if fold_of(target) != fold_of(query)]
        ranked = list(hits[query])
        above = ranked[: ranked.index(strangers[0])] if strangers else ranked
        family = superfamily_of(query)
        found += sum(superfamily_of(target) == family for target in above) / (sizes[family] - 1)
        false += [hits[query][target] for target in strangers]
    counts = (sum(evalue <= level for evalue in false) for level in LEVELS)
    return [f"{found / len(queries):.3f}", *(f"{count / len(queries):.3g}" for count in counts)]


def homologs(database, folder):
    sizes = collections.Counter(superfamily_of(name) for name, _ in database)
    queries = benchmark_queries(database)
    files = write_fasta(folder / "queries.fa", queries), write_fasta(folder / "targets.fa", database)
    commands = {
        f"seqlattice, {scheme}": [*OURS, "search", "-t", "1", "-f", "blast6", "-s", scheme, "--unknown", "X"]
        for scheme in ("BLOSUM62:11,1", "BLOSUM50:10,2", SENSITIVE)
    }
    if shutil.which("ssearch36"):
        peer = ["ssearch36", "-q", "-p", "-T", "1", "-m", "8", "-E", "10 0"]
        commands |= {"ssearch36, BLOSUM62:11,1": [*peer, "-s", "BP62"], "ssearch36, BLOSUM50:10,2": peer}
    rows = []
    for name, command in commands.items():
        lines, seconds = timed([*command, *files])
        rows.append([name, *judge(lines, queries, sizes), f"{seconds:.1f}"])
    header = ["", "Found", *(f"False at E <= {level}" for level in LEVELS), "CPU seconds"]
    table(f"{len(queries)} queries against {len(database):,} domains", header, rows)


def jackhmmer(files):
    """Three rounds, as `timed` would give them of a table like BLAST's."""
    peer = ["jackhmmer", "-N", "3", "--cpu", "0", "--noali", "-o", os.devnull, "--tblout", "/dev/stdout"]
    lines, seconds = timed([*peer, *files])
    cells = (line[0].split() for line in lines if not line[0].startswith("#"))
    return [[query, target, evalue, bits] for target, _, query, _, evalue, bits, *_ in cells], seconds


def iterated(database, folder):
    """Three rounds, beside jackhmmer's. The profiles were tuned on other queries."""
    sizes = collections.Counter(superfamily_of(name) for name, _ in database)
    queries = benchmark_queries(database)
    files = write_fasta(folder / "queries.fa", queries), write_fasta(folder / "targets.fa", database)
    lines, seconds = timed([*OURS, "search", "-t", "1", "-f", "blast6", "--iterations", "3", *files])
    rows = [["seqlattice", *judge(lines, queries, sizes), f"{seconds:.1f}"]]
    if shutil.which("jackhmmer"):
        lines, seconds = jackhmmer(files)
        rows.append(["jackhmmer", *judge(lines, queries, sizes), f"{seconds:.1f}"])
    header = ["", "Found", *(f"False at E <= {level}" for level in LEVELS), "CPU seconds"]
    table(f"{len(queries)} queries against {len(database):,} domains, in three rounds", header, rows)


def shuffled(database, folder):
    """Each small database meets many queries, as each query meets few targets."""
    rng, rows = random.Random(0), []
    for size, queries, repeats in ((10, 100, 12), (100_000, 100, 1)):
        evalues = []
        for _ in range(repeats):
            targets = [
                (number, "".join(rng.sample(text, len(text))))
                for number, (_, text) in enumerate(rng.choices(database, k=size))
            ]
            files = (
                write_fasta(folder / "queries.fa", rng.sample(database, queries)),
                write_fasta(folder / "targets.fa", targets),
            )
            lines, _ = timed([*OURS, "search", "-t", "1", "-f", "blast6", "--type", "protein", *files])
            evalues += [float(line[10]) for line in lines]
        counts = (sum(evalue <= level for evalue in evalues) for level in LEVELS)
        rows.append(
            [f"{size:,}", queries * repeats, *(f"{count / queries / repeats:.3g}" for count in counts)]
        )
    header = ["Shuffled domains", "Searches", *(f"Hits at E <= {level}" for level in LEVELS)]
    table("Hits per query by chance", header, rows)


def repeats(data, folder):
    """The hits of one fibronectin type III domain of titin in the whole protein."""
    if data:
        ((_, protein),) = fasta(data / "long-protein" / "titin_human.fa")
        domain = protein[FIBRONECTIN]
    else:
        rng = random.Random(0)
        domain = random_sequence(rng, 95)
        protein = "".join(relative(rng, domain, 0.6, 0.02) + random_sequence(rng, 150) for _ in range(130))
    sl.local_hits(domain, AMINO_ACIDS, "BLOSUM62:11,1")  # calibrates the scheme
    start = time.process_time()
    hits = sl.local_hits(domain, protein, "BLOSUM62:11,1")
    rows = [["seqlattice", len(hits), "", f"{time.process_time() - start:.3f}"]]
    if shutil.which("lalign36"):
        files = [
            write_fasta(folder / f"{name}.fa", [(name, text)])
            for name, text in (("a", domain), ("b", protein))
        ]
        lines, seconds = timed(["lalign36", "-q", "-p", "-s", "BP62", "-K", "1000", "-E", "0.001", *files])
        theirs = [int(line[0].split()[2].rstrip(";")) for line in lines if "Waterman-Eggert score" in line[0]]
        same = sum(hit.score == score for hit, score in zip(hits, theirs, strict=False))
        rows.append(["lalign36", len(theirs), same, f"{seconds:.3f}"])
    header = ["", "Hits at E <= 0.001", "With our score at the same rank", "CPU seconds"]
    table(f"A domain of {len(domain)} residues in a protein of {len(protein):,}", header, rows)


if __name__ == "__main__":
    options = arguments(__doc__, "homologs", "iterated", "shuffled", "repeats")
    database = fasta(options.data / "scop40.fa") if options.data else domains(None)
    with tempfile.TemporaryDirectory() as name:
        if "homologs" in options.only:
            homologs(database, Path(name))
        if "iterated" in options.only:
            iterated(database, Path(name))
        if "shuffled" in options.only:
            shuffled(database, Path(name))
        if "repeats" in options.only:
            repeats(options.data, Path(name))
