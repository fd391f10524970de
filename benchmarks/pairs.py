"""One pair at a time, from Python with strings in, on one thread: scores, alignments and winners."""

import random

import common
import numpy as np
import parasail
import pyopal
from Bio import Align
from Bio.Align import substitution_matrices

import seqlattice as sl

SCHEME = "BLOSUM62:11,1"
HONG_TEWFIK = [(8, 1, "blosum62"), (12, 2, "blosum50"), (20, 4, "pam120"), (12, 1, "pam250")]


def protein_pairs(data):
    rng = random.Random(0)
    chosen = [sequence for _, sequence in common.domains(data) if 250 <= len(sequence) <= 400]
    return [rng.sample(chosen, 2) for _ in range(200)]


def score_and_cigar(result):
    """A parasail alignment is traced only when its CIGAR is asked for; ours is spelled out to match."""
    return result.score if result.cigar else None


def parasail_functions(pattern):
    """parasail's 16-bit vector functions for a job: each method, on each instruction set that it has here."""
    sets = ["", "_sse41_128"] if parasail.can_use_sse41() else [""]
    names = [f"{pattern}_{method}{isa}_16" for method in ("scan", "striped", "diag") for isa in sets]
    return {f"parasail {name}": getattr(parasail, name) for name in names if hasattr(parasail, name)}


def scorers():
    import stringzilla
    import stringzillas

    biopython = Align.PairwiseAligner(
        substitution_matrix=substitution_matrices.load("BLOSUM62"), open_gap_score=-12, extend_gap_score=-1
    )
    opal = pyopal.Aligner("BLOSUM62", gap_open=12, gap_extend=1)
    matrix, classes = sl.Matrix.load("BLOSUM62"), np.zeros(256, dtype=np.uint8)
    classes[list(matrix.letters.encode())] = range(len(matrix.letters))
    costs = np.pad(matrix.scores, (0, 32 - len(matrix.letters))).astype(np.int8)
    zilla = stringzillas.NeedlemanWunschScores(classes, costs, open=-12, extend=-1)
    one_thread = stringzillas.DeviceScope(cpu_cores=1)
    return {
        "seqlattice": lambda a, b: sl.score(a, b, SCHEME),
        "StringZilla": lambda a, b: zilla(stringzilla.Strs([a]), stringzilla.Strs([b]), one_thread)[0, 0],
        **{
            name: lambda a, b, f=f: f(a, b, 12, 1, parasail.blosum62).score
            for name, f in parasail_functions("nw").items()
        },
        "Biopython": biopython.score,
        "pyopal": lambda a, b: opal.align(a, pyopal.Database([b]), algorithm="nw")[0].score,
    }


def aligners():
    biopython = scorers()["Biopython"].__self__
    return {
        "seqlattice": lambda a, b: score_and_cigar(sl.align(a, b, SCHEME)),
        **{
            name: lambda a, b, f=f: score_and_cigar(f(a, b, 12, 1, parasail.blosum62))
            for name, f in parasail_functions("nw_trace").items()
        },
        "Biopython": lambda a, b: biopython.align(a, b)[0].score,
    }


def local_scorers():
    return {
        "seqlattice": lambda a, b: sl.score(a, b, SCHEME, mode="local"),
        **{
            name: lambda a, b, f=f: f(a, b, 12, 1, parasail.blosum62).score
            for name, f in parasail_functions("sw").items()
        },
    }


def winners():
    def optima(rule):
        return lambda a, b: (w := sl.winner(a, b, "hong-tewfik", rule=rule)).alignment.cigar and w.optima

    schemes = [(open, extend, getattr(parasail, name)) for open, extend, name in HONG_TEWFIK]
    return {
        "seqlattice sum": optima("sum"),
        "seqlattice vote": optima("vote"),
        **{
            f"4 x {name}": lambda a, b, f=f: tuple([score_and_cigar(f(a, b, *scheme)) for scheme in schemes])
            for name, f in parasail_functions("nw_trace").items()
            if "scan" in name
        },
    }


def dna_contenders(traced):
    import pywfa

    scheme = sl.Scheme(sl.Matrix.uniform(2, -4), sl.Affine(4, 2))
    wfa = pywfa.WavefrontAligner(
        match=-2,
        mismatch=4,
        gap_opening=4,
        gap_extension=2,
        span="end-to-end",
        scope="full" if traced else "score",
    )
    if not traced:
        return {"seqlattice": lambda a, b: sl.score(a, b, scheme), "pywfa": wfa.wavefront_align}
    return {
        "seqlattice": lambda a, b: score_and_cigar(sl.align(a, b, scheme)),
        "pywfa": lambda a, b: (wfa.wavefront_align(a, b), wfa.cigarstring)[0],
    }


def compare(job, functions, pairs):
    """Rows for seqlattice and for each peer's fastest function that gives the same answers."""
    contenders = {name: lambda f=f: [f(a, b) for a, b in pairs] for name, f in functions.items()}
    times, answers = common.race(contenders, rounds=1)
    ours = [name for name in functions if name.startswith("seqlattice")]
    fastest = {}
    for name in sorted(set(functions) - set(ours), key=times.get):
        if answers[name] == answers[ours[0]]:
            fastest.setdefault(name.removeprefix("4 x ").split()[0], name)
        else:
            print(f"{job}: {name} gives other answers and is left out")
    peers = list(fastest.values())
    times, answers = common.race({name: contenders[name] for name in ours + peers}, rounds=9)
    common.require_equal(answers)
    micros = {name: seconds / len(pairs) * 1e6 for name, seconds in times.items()}
    return [
        [
            job + own.removeprefix("seqlattice"),
            f"{micros[own]:.1f}",
            peer,
            f"{micros[peer]:.1f}",
            f"{ratio:.2f}",
        ]
        for own in ours
        for peer in peers
        for ratio in [micros[peer] / micros[own]]
    ]


if __name__ == "__main__":
    pairs = protein_pairs(common.arguments(__doc__).data)
    short = [(a[at : at + 30], b[at : at + 30]) for a, b in pairs for at in range(0, 150, 30)]
    rng = random.Random(0)
    reads = [common.random_sequence(rng, 60, "ACGT") for _ in range(1000)]
    reads = [(read[:30], common.relative(rng, read, 0.1, 0.02, "ACGT")[:30]) for read in reads]
    rows = [
        *compare("score", scorers(), pairs),
        *compare("align", aligners(), pairs),
        *compare("local score", local_scorers(), pairs),
        *compare("winner,", winners(), pairs),
        *compare("score, 30 residues", scorers(), short),
        *compare("align, 30 residues", aligners(), short),
        *compare("score, 30 similar bases", dna_contenders(traced=False), reads),
        *compare("align, 30 similar bases", dna_contenders(traced=True), reads),
    ]
    common.table("Microseconds a pair", ["Job", "seqlattice", "Peer", "Peer's time", "Times faster"], rows)
