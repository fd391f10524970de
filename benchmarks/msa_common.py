"""What the benchmarks of multiple alignment share: families, costs and the peers."""

import csv
import random
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from common import AMINO_ACIDS, evolve, fasta, random_sequence, references, ungapped

import seqlattice as sl

_PAM250 = sl.Matrix.load("PAM250")

#: The usual model of exact aligners: 17 - PAM250, and 30 for a residue against a gap.
PAM_COSTS = sl.Costs(
    AMINO_ACIDS, [[17 - _PAM250[a, b] for b in AMINO_ACIDS] + [30] for a in AMINO_ACIDS] + [[30] * 20 + [0]]
)


def true_alignment(rng, size, length, change, indel, letters=AMINO_ACIDS):
    """The rows of sequences that descend from one ancestor along a balanced tree."""
    order = [float(column) for column in range(length)]
    family = [dict(zip(order, random_sequence(rng, length, letters), strict=True))]

    def descendant(parent):
        child, columns, last = {}, iter(parent), -1.0
        upcoming = next(columns, float(length))
        for old, new in zip(*evolve(rng, "".join(parent.values()), change, indel, letters), strict=True):
            if old == "-":
                last += (upcoming - last) * rng.uniform(0.05, 0.15)
            else:
                last, upcoming = upcoming, next(columns, float(length))
            if new != "-":
                child[last] = new
        return child

    while len(family) < size:
        parent = family.pop(0)
        family += [descendant(parent), descendant(parent)]
    order = sorted(set().union(*family))
    return ["".join(member.get(column, "-") for column in order) for member in family]


def simulated(rng, size, length, change, indel):
    return [row.replace("-", "") for row in true_alignment(rng, size, length, change, indel)]


def small_families(data):
    """{name: (sequences, the listed optimum or None, whether PA-Star proved it)}"""
    if not data:
        rng = random.Random(0)
        shapes = [(size, length) for size in (3, 4, 5) for length in (60, 120, 300)]
        return {f"{size}x{n}": (simulated(rng, size, n, 0.3, 0.02), None, True) for size, n in shapes}
    with open(data / "balibase-ref1-optima.tsv") as listing:
        return {
            row["family"]: (
                [text for _, text in fasta(data / "balibase-ref1" / f"{row['family']}.fasta")],
                int(row["optimum"]) if row["optimum"].isdigit() else None,
                row["optimum"] != "unknown",
            )
            for row in csv.DictReader(listing, delimiter="\t")
        }


def reference_families(data):
    if data:
        return references(data, "balibase3")
    rng = random.Random(1)
    return [true_alignment(rng, rng.randint(3, 10), rng.randint(80, 400), 0.3, 0.02) for _ in range(20)]


def families(data, name):
    """(sequences, reference rows) of each family of a set. A reference may have only some of them."""
    if not data:
        rng = random.Random(name)
        size = int(name.removeprefix("balifam")) if "balifam" in name else 8
        letters, change = ("ACGT", 0.15) if "dna" in name else (AMINO_ACIDS, 0.6 / size.bit_length())
        truths = [
            true_alignment(rng, size, rng.randint(60, 200), change, change / 15, letters) for _ in range(4)
        ]
        return [(list(map(ungapped, truth)), truth[:: 1 + size // 50]) for truth in truths]
    folder = name if name == "balibase3" else f"{name}/ref"
    trusted = references(data, folder)
    if not (data / name / "in").exists():
        return [(list(map(ungapped, rows)), rows) for rows in trusted]
    files = sorted((data / name / "in").iterdir())
    return [([text for _, text in fasta(path)], rows) for path, rows in zip(files, trusted, strict=True)]


def cpu_timed(function, *arguments, **keywords):
    """The answer and the processor's seconds, those of other programs that the function runs included."""

    def now():
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = now()
    answer = function(*arguments, **keywords)
    return answer, now() - start


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    answer = function(*arguments, **keywords)
    return answer, time.perf_counter() - start


def command(template):
    def align(sequences):
        with tempfile.TemporaryDirectory() as folder:
            source, target = Path(folder, "in.fa"), Path(folder, "out.fa")
            source.write_text("".join(f">{number}\n{text}\n" for number, text in enumerate(sequences)))
            words = [word.format(source=source, target=target) for word in template.split()]
            printed = subprocess.run(words, check=True, capture_output=True).stdout
            if not target.exists():
                target.write_bytes(printed)
            return [row for _, row in sorted(fasta(target), key=lambda record: int(record[0]))]

    return align


def _famsa(sequences):
    import pyfamsa

    named = [pyfamsa.Sequence(str(number).encode(), text.encode()) for number, text in enumerate(sequences)]
    aligned = pyfamsa.Aligner(threads=1).align(named)
    return [each.sequence.decode() for each in sorted(aligned, key=lambda each: int(each.id))]


#: Each takes proteins and gives their rows in the same order, on one thread.
PEERS = {
    "MAFFT L-INS-i": command("mafft --amino --localpair --maxiterate 1000 --quiet {source}"),
    "MUSCLE 5": command("muscle -align {source} -output {target} -threads 1"),
    "Clustal Omega": command("clustalo -i {source} -o {target} --seqtype Protein --threads 1"),
    "FAMSA": _famsa,
}
