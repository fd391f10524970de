"""Alignment by translation: families of genes, the placing of frameshifts, and a search beside tblastn."""

import collections
import random
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from statistics import mean

from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import reverse_complement
from common import arguments, domains, race, random_sequence, references, relative, table, ungapped
from msa_common import cpu_timed, true_alignment
from search import OURS, write_fasta

import seqlattice as sl

CODONS = collections.defaultdict(list)
for codon, amino_acid in standard_dna_table.forward_table.items():
    CODONS[amino_acid].append(codon)
#: A change of this share of the residues leaves about 60% identical.
CHANGE, INDEL = 0.4, 0.01


def gene_of(rng, row):
    return "".join("---" if letter == "-" else rng.choice(CODONS.get(letter, ["NNN"])) for letter in row)


def broken(rng, gene):
    """The gene with one or two bases more or fewer at any place, and that place."""
    at, size = rng.randrange(3, len(gene) - 3), rng.choice([1, 1, 2])
    return gene[:at] + rng.choice([random_sequence(rng, size, "ACGT") + gene[at:], gene[at + size :]]), at


def families(data):
    lines = []
    for name in ("bali2dna", "bali2dnaf") if data else ("simulated",):
        if data:
            cases = [[row.replace("!", "-") for row in rows] for rows in references(data, f"{name}/ref")]
        else:
            rng = random.Random(0)
            cases = [[gene_of(rng, row) for row in true_alignment(rng, 6, 150, 0.25, 0.02)] for _ in range(9)]
        sl.msa(map(ungapped, cases[0]), translate=True)
        for label, options in {
            "translated": {"translate": True},
            "as bases": {"method": "posterior"},
        }.items():
            found, seconds = zip(
                *(cpu_timed(sl.msa, list(map(ungapped, rows)), threads=1, **options) for rows in cases),
                strict=True,
            )
            q = [sl.compare(each.rows, rows).q for each, rows in zip(found, cases, strict=True)]
            shifts = sum(len(each.frameshifts) for each in found)
            figures = (f"{each:.3f}" for each in (mean(q), mean(q[1::2]), min(q)))
            lines.append(
                [name, label, *figures, f"{shifts} in {sum(map(len, cases))}", f"{sum(seconds):.2f}"]
            )
    header = [
        "Families",
        "Aligned",
        "Q",
        "Every second one",
        "The worst",
        "Frameshifts in genes",
        "CPU seconds",
    ]
    table("Families of genes", header, lines)


def frameshifts(data, count=600):
    """Each gene meets one relative. A whole gene runs from ATG to a stop codon, and a part is cut
    anywhere."""
    rng, lines = random.Random(0), []
    proteins = [text for _, text in domains(data) if len(text) >= 100]
    for kind in "whole", "a part":
        placed = false = 0
        for protein in rng.choices(proteins, k=count):
            gene, other = (
                gene_of(rng, f"M{text}") + "TAA" for text in (protein, relative(rng, protein, CHANGE, INDEL))
            )
            gene = gene if kind == "whole" else gene[rng.randrange(3, 30) : -rng.randrange(3, 30)]
            false += bool(sl.msa([gene, other], translate=True, threads=1).frameshifts)
            gene, at = broken(rng, gene)
            found = sl.msa([gene, other], translate=True, threads=1).frameshifts
            placed += any(row == 0 and abs(position // 3 - at // 3) <= 3 for row, position in found)
        lines.append([kind, f"{placed / count:.1%}", f"{100 * false / count:.1f}"])
    header = ["Genes", "Frameshifts placed within three codons", "False ones in 100 intact genes"]
    table(f"{count} genes, each with a relative of 60% identity", header, lines)


def genome(folder):
    """Whole commands, from a FASTA file. The gene is a relative of the query, on the minus strand."""
    rng = random.Random(0)
    protein, dna = random_sequence(rng, 500), random_sequence(rng, 5_000_000, "ACGT")
    gene = reverse_complement(gene_of(rng, relative(rng, protein, CHANGE, INDEL)))
    dna = dna[:3_000_000] + gene + dna[3_000_000:]
    query, target = write_fasta(folder / "p.fa", [("p", protein)]), write_fasta(folder / "g.fa", [("g", dna)])

    def run(*words):
        return lambda: subprocess.run(words, capture_output=True, text=True, check=True).stdout.split()[6:11]

    contenders = {
        "sl.search": lambda: (
            sl.search(protein, [dna], translate=True, evalue=1e-3, threads=1)[0]
            .format("blast6")
            .split()[6:11]
        ),
        "seqlattice search": run(
            *OURS, "search", query, target, "--translate", "--evalue", "1e-3", "-t", "1", "-f", "blast6"
        ),
    }
    if shutil.which("tblastn"):
        run("makeblastdb", "-in", target, "-dbtype", "nucl")()
        peer = "tblastn", "-query", query, "-evalue", "1e-3", "-outfmt", "6"
        contenders["tblastn -subject"] = run(*peer, "-subject", target)
        contenders["tblastn with its database made beforehand"] = run(*peer, "-db", target)
    seconds, answers = race(contenders)
    lines = [[name, *answers[name], f"{seconds[name]:.3f}"] for name in contenders]
    header = ["", "From", "To", "From base", "To base", "E-value", "Seconds"]
    table("A protein of 500 residues in a genome of 5 Mb", header, lines)


if __name__ == "__main__":
    options = arguments(__doc__, "families", "frameshifts", "genome")
    warnings.simplefilter("ignore", sl.Note)
    if "families" in options.only:
        families(options.data)
    if "frameshifts" in options.only:
        frameshifts(options.data)
    if "genome" in options.only:
        with tempfile.TemporaryDirectory() as name:
            genome(Path(name))
