"""Seeded sequences and schemes for tests, each scheme with its twin for the oracle and for Biopython."""

import dataclasses
from pathlib import Path

import oracle
from Bio import Align, SeqIO
from Bio.Align import substitution_matrices

import seqlattice as sl

ROOT = Path(__file__).parent.parent
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
MODES = ("global", "local", "overlap", "infix")
UNIT = sl.Scheme(sl.Matrix.uniform(1, -1), sl.Linear(1))


def globins():
    return list(SeqIO.parse(ROOT / "examples" / "globins.fa", "fasta"))


def sequence(rng, length, letters=AMINO_ACIDS):
    return "".join(rng.choices(letters, k=length))


def relative(rng, text, letters=AMINO_ACIDS, change=0.3, indel=0.03):
    """A copy with substitutions and with insertions and deletions of up to 12 letters."""
    out, at = [], 0
    while at < len(text):
        roll = rng.random()
        if roll < indel / 2:
            at += rng.randint(1, 12)
        elif roll < indel:
            out.append(sequence(rng, rng.randint(1, 12), letters))
        else:
            out.append(rng.choice(letters) if rng.random() < change else text[at])
            at += 1
    return "".join(out) or text[:1]


def gap(rng, kinds=(sl.Linear, sl.Affine, sl.Constant), size=1):
    kind = rng.choice(kinds)
    draw = {"open": rng.randint(0, 5) * size, "extend": rng.randint(0, 3) * size}
    return kind(*(draw.get(field.name, rng.randint(1, 4)) for field in dataclasses.fields(kind)))


def scheme(rng, letters="ACG", kinds=(sl.Linear, sl.Affine, sl.Constant), size=1):
    """An asymmetric matrix with gaps of the given kinds, half of the time with end gaps of their own."""
    scores = [[(rng.randint(-5, 3) + 3 * (x == y)) * size for y in letters] for x in letters]
    ends = sl.EndGaps(*(rng.choice([None, gap(rng, kinds, size)]) for _ in range(4)))
    return sl.Scheme(sl.Matrix(letters, scores), gap(rng, kinds, size), end_gap=rng.choice([None, ends]))


def _end_gaps(scheme):
    given = scheme.end_gap if isinstance(scheme.end_gap, sl.EndGaps) else [scheme.end_gap] * 4
    return {name: model for name, model in zip(oracle.ENDS, given, strict=True) if model}


def for_oracle(scheme, mode="global"):
    def cost(model):
        return getattr(oracle, type(model).__name__.lower())(*dataclasses.astuple(model))

    ends = {name: cost(model) for name, model in _end_gaps(scheme).items()}
    scores, row = scheme.matrix.scores.tolist(), scheme.matrix.letters.index
    return oracle.Scoring(lambda x, y: scores[row(x)][row(y)], cost(scheme.gap), ends, mode)


def for_biopython(scheme, mode="global"):
    """A `PairwiseAligner` for a scheme of linear, affine and constant gaps."""
    aligner = Align.PairwiseAligner(mode="local" if mode == "local" else "global")
    scores = scheme.matrix.scores.astype(float)
    aligner.substitution_matrix = substitution_matrices.Array(scheme.matrix.letters, 2, scores)
    ends = {} if mode == "local" else _end_gaps(scheme) | dict.fromkeys(oracle.FREE_ENDS[mode], sl.Linear(0))
    places = ("left_insertion", "right_insertion", "left_deletion", "right_deletion")
    if not hasattr(type(aligner), "insertion_score"):  # the names before Biopython 1.86
        places = ("target_left", "target_right", "query_left", "query_right")
    models = {"gap": scheme.gap} | {p: ends[e] for p, e in zip(places, oracle.ENDS, strict=True) if e in ends}
    for place, model in models.items():
        extend = getattr(model, "extend", 0)
        name = place + "_{}_gap_score" if place.startswith(("target", "query")) else "{}_" + place + "_score"
        setattr(aligner, name.format("open"), -getattr(model, "open", 0) - extend)
        setattr(aligner, name.format("extend"), -extend)
    return aligner


def gene_of(rng, protein):
    """A gene for the protein under the standard code, with random synonymous codons and no stop."""
    from Bio.Data.CodonTable import standard_dna_table

    table = standard_dna_table.forward_table
    return "".join(rng.choice([codon for codon in table if table[codon] == letter]) for letter in protein)
