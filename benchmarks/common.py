"""What the benchmarks share: the data folder, simulated stand-ins for it, timing and tables."""

import argparse
import platform
import random
import time
from pathlib import Path

import pictures
from Bio import SeqIO

import seqlattice as sl

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def arguments(description, *sections):
    """Parses `[DATA] [--only SECTION ...] [--pictures FOLDER]` and prints the machine."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", nargs="?", type=Path, help="the data folder; simulated sequences without it")
    if sections:
        parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="draw the manual's plots there")
    options = parser.parse_args()
    pictures.folder = options.pictures
    print(f"{machine()}; {'real' if options.data else 'simulated'} sequences")
    return options


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, Python {platform.python_version()}, {sl.backend()}"


def fasta(path):
    """(name, sequence in upper case) for each record."""
    return [(record.id, str(record.seq).upper()) for record in SeqIO.parse(path, "fasta")]


def random_sequence(rng, length, letters=AMINO_ACIDS):
    return "".join(rng.choices(letters, k=length))


def evolve(rng, text, change, indel, letters=AMINO_ACIDS):
    """The two rows of a true alignment of the text with a descendant."""
    columns, at = [], 0
    while at < len(text):
        roll, length = rng.random(), 1 + int(rng.expovariate(1 / 3))
        if roll < indel / 2:
            columns += [(letter, "-") for letter in text[at : at + length]]
            at += length
        elif roll < indel:
            columns += [("-", letter) for letter in random_sequence(rng, length, letters)]
        else:
            columns.append((text[at], rng.choice(letters) if rng.random() < change else text[at]))
            at += 1
    return ["".join(row) for row in zip(*columns, strict=True)]


def relative(rng, text, change, indel, letters=AMINO_ACIDS):
    return evolve(rng, text, change, indel, letters)[1].replace("-", "")


def domains(data):
    """(name, sequence) of the SCOP domains that have only the standard letters.

    A name is `domain/class.fold.superfamily.family`.
    """
    if data:
        return [each for each in fasta(data / "scop40.fa") if set(each[1]) <= set(AMINO_ACIDS)]
    rng = random.Random(0)
    roots = [random_sequence(rng, int(rng.lognormvariate(5, 0.55)) + 20) for _ in range(1000)]
    return [
        (f"d{family}_{member}/a.{family // 2}.1.{family}", relative(rng, root, rng.uniform(0.3, 0.55), 0.03))
        for family, root in enumerate(roots)
        for member in range(5)
    ]


def references(data, name):
    """Reference alignments as lists of rows, in which upper case marks the trusted core."""
    if data:
        files = sorted((data / name).iterdir())
        return [[str(each.seq).replace(".", "-") for each in SeqIO.parse(path, "fasta")] for path in files]
    rng = random.Random(name)
    return [evolve(rng, random_sequence(rng, rng.randint(80, 400)), 0.75, 0.04) for _ in range(200)]


def ungapped(row):
    return row.replace("-", "").upper()


def residue_pairs(rows, core_only=False):
    """The pairs of positions that two rows align."""
    pairs, i, j = set(), 0, 0
    for x, y in zip(*rows, strict=True):
        if x != "-" and y != "-" and (not core_only or (x.isupper() and y.isupper())):
            pairs.add((i, j))
        i, j = i + (x != "-"), j + (y != "-")
    return pairs


def race(contenders, rounds=5):
    """The best time in seconds of each function, taking turns, and what each returned."""
    times, answers = dict.fromkeys(contenders, float("inf")), {}
    for _ in range(rounds):
        for name, function in contenders.items():
            start = time.perf_counter()
            answers[name] = function()
            times[name] = min(times[name], time.perf_counter() - start)
    return times, answers


def require_equal(answers):
    """Stops the benchmark unless all contenders gave the same answer."""
    (first, expected), *others = answers.items()
    for name, answer in others:
        if answer != expected:
            raise SystemExit(f"{name} and {first} disagree")


def table(title, header, rows):
    """Prints a Markdown table."""
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
