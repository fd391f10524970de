"""`seqlattice map` beside minimap2 with bcftools: false and missed variants on simulated truth, and time."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from Bio.Seq import reverse_complement
from common import arguments, fasta, random_sequence, table

OURS = f"{sys.executable} -m seqlattice map -t 1"
ADAPTER = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"


def run(command):
    return subprocess.run(command, shell=True, check=True, capture_output=True, text=True).stdout


def dna(rng, length):
    return random_sequence(rng, length, "ACGT")


def mutant(rng, reference, spacing, longest):
    """A descendant, and its variants as (position from 1, ref, alt). A third of them are gaps."""
    pieces, variants, done = [], [], 0
    while (at := done + rng.randint(40, 2 * spacing)) < len(reference) - longest - 300:
        ref, length, kind = reference[at], round(longest ** rng.random()), rng.randrange(6)
        alt = (
            ref + dna(rng, length) if kind == 0 else ref if kind == 1 else rng.choice("ACGT".replace(ref, ""))
        )
        ref = reference[at : at + 1 + length * (kind == 1)]
        pieces += reference[done:at], alt
        variants.append((at + 1, ref, alt))
        done = at + len(ref)
    return "".join(pieces) + reference[done:], variants


def with_errors(rng, text, rates):
    return "".join(
        rng.choice("ACGT".replace(x, "")) if rng.random() < rate else x
        for x, rate in zip(text, rates, strict=True)
    )


def read_of(rng, name, source, length, poor_end):
    """As FASTQ. A fifth have a poor end, and a tenth run into an adapter."""
    start = rng.randrange(max(len(source) - length, 0) + 1)
    text = source[start : start + length]
    text = reverse_complement(text) if rng.random() < 0.5 else text
    if rng.random() < 0.1:
        text = (text[: -rng.randint(5, 34)] + ADAPTER)[:length]
    poor = rng.randint(poor_end // 4, poor_end) if rng.random() < 0.2 else 0
    qualities = [rng.choice([37, 37, 37, 30, 25]) for _ in text[poor:]] + [
        rng.randint(2, 12) for _ in range(poor)
    ]
    text = with_errors(rng, text, [10 ** (-quality / 10) + 0.001 for quality in qualities])
    return f"@{name}\n{text}\n+\n{bytes(33 + each for each in qualities).decode()}\n"


def partial(rng, genome):
    """Without its ends, with poor bases at those that are left, and with runs of N."""
    text = genome[rng.randint(0, 150) : -rng.randint(1, 150)]
    text = with_errors(rng, text, [0.25 * (min(at, len(text) - at) < 25) for at in range(len(text))])
    for _ in range(4):
        start, length = rng.randrange(200, len(text) - 1200), rng.randint(10, 1000)
        text = text[:start] + "N" * length + text[start + length :]
    return text


def normalized(folder, vcf):
    lines = run(
        f"cd {folder}; {vcf} | bcftools norm -f reference.fa -m -any -Ou | bcftools view -H -f PASS,."
    )
    return {
        (int(cells[1]), cells[3], cells[4])
        for cells in map(str.split, lines.splitlines())
        if "N" not in cells[4]
    }


def errors(folder, variants, reads, preset, calling):
    """The false and the missed variants of each. Those that runs of N hide are missed by both."""
    lines = "".join(f"reference\t{position}\t.\t{ref}\t{alt}\t.\t.\t.\n" for position, ref, alt in variants)
    header = "##fileformat=VCFv4.2\n##contig=<ID=reference>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
    Path(folder, "true.vcf").write_text(header + lines)
    true = normalized(folder, "cat true.vcf")
    peer = (
        f"minimap2 -a -x {preset} reference.fa {reads} | samtools sort | bcftools mpileup -f "
        f"reference.fa {calling}"
    )
    found = (normalized(folder, each) for each in (f"{OURS} reference.fa {reads} -f vcf", peer))
    return [len(true), *(count for own in found for count in (len(own - true), len(true - own)))]


def write_reference(folder, text):
    Path(folder, "reference.fa").write_text(f">reference\n{text}\n")
    run(f"samtools faidx {folder}/reference.fa")


def accuracy(folder, genome):
    rng, rows = random.Random(0), []
    write_reference(folder, genome)
    call = "-d 1000 - | bcftools call -mv --ploidy 1"
    kinds = {"Reads of 150, depth 30": (150, 30, 40, "sr"), "Reads of 250, depth 8": (250, 8, 60, "sr")}
    kinds["Reads of 3,000, depth 15"] = 3000, 15, 200, "map-hifi"
    for name, (length, depth, poor_end, preset) in kinds.items():
        totals = []
        for _ in range(3):
            sample, variants = mutant(rng, genome, 400, 1000)
            reads = (
                read_of(rng, f"r{n}", sample, length, poor_end) for n in range(depth * len(sample) // length)
            )
            Path(folder, "reads.fq").write_text("".join(reads))
            totals.append(errors(folder, variants, "reads.fq", preset, call))
        rows.append([name, *map(sum, zip(*totals, strict=True))])
    totals = []
    for _ in range(20):
        sample, variants = mutant(rng, genome, 400, 1000)
        Path(folder, "genome.fa").write_text(f">genome\n{partial(rng, sample)}\n")
        totals.append(errors(folder, variants, "genome.fa", "asm5", f"-B -m 1 -F 0 -Q 0 {call}"))
    rows.append(["Partial genomes, one at a time", *map(sum, zip(*totals, strict=True))])
    table("Variants", ["", "True", "False", "Missed", "The peers' false", "The peers' missed"], rows)


def speed(folder, genome):
    rng, rows = random.Random(1), []

    def timed(name, reads, preset):
        commands = [f"{OURS} reference.fa {reads} -f {kind}" for kind in ("sam", "vcf")]
        times = [float("inf")] * 3
        for at, command in 3 * list(
            enumerate([*commands, f"minimap2 -t 1 -a -x {preset} reference.fa {reads}"])
        ):
            start = time.perf_counter()
            run(f"cd {folder}; {command} > out")
            times[at] = min(times[at], time.perf_counter() - start)
        rows.append([name, *(f"{each:.2f}" for each in times), f"{times[0] / times[2]:.2f}"])

    write_reference(folder, genome[:400])
    amplicons = [genome[:400], *(mutant(rng, genome[:750], 80, 20)[0][:400] for _ in range(4))]
    Path(folder, "reads.fq").write_text(
        "".join(read_of(rng, f"r{n}", rng.choice(amplicons), 250, 60) for n in range(50_000))
    )
    timed("50,000 amplicon reads of 250", "reads.fq", "sr")
    write_reference(folder, genome)
    genomes = [partial(rng, mutant(rng, genome, 600, 30)[0]) for _ in range(50)]
    Path(folder, "genomes.fa").write_text("".join(f">g{n}\n{genomes[n % 50]}\n" for n in range(1000)))
    timed("1,000 genomes of 30 kb", "genomes.fa", "asm5")
    bacterium = dna(rng, 5_000_000)
    write_reference(folder, bacterium)
    Path(folder, "reads.fq").write_text(
        "".join(read_of(rng, f"r{n}", bacterium, 150, 40) for n in range(50_000))
    )
    timed("50,000 reads of 150 on 5 Mb", "reads.fq", "sr")
    table("Seconds on one thread", ["", "To SAM", "To VCF", "minimap2 to SAM", "Ours over minimap2's"], rows)


if __name__ == "__main__":
    options = arguments(__doc__, "accuracy", "speed")
    genome = dna(random.Random(2), 30_000)
    if options.data:
        genome = fasta(options.data / "long-dna" / "SARS-CoV-2.fa")[0][1]
    with tempfile.TemporaryDirectory() as folder:
        for section in options.only:
            {"accuracy": accuracy, "speed": speed}[section](folder, genome)
