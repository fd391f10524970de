"""What the fit and the benchmarks of embeddings share: references split by fold, and stored vectors."""

import csv
import functools
import hashlib
import os
import re
import tempfile
import zlib
from pathlib import Path

import common
import numpy as np
import reference_pairs
from accuracy_posterior import paired
from reference_pairs import Case
from search import fold_of

import seqlattice as sl
from seqlattice.embedding.weights import language_model
from seqlattice.scoring.sequences import FileRecord

MODELS = ("esm2-8m", "esm2-35m")
#: The language model's vectors are kept here, since all of SCOP takes an hour under the larger one.
STORE = Path(os.environ.get("SEQLATTICE_VECTORS", Path(tempfile.gettempdir(), "seqlattice-vectors")))


def raw_vectors(model, protein):
    file = STORE / model / f"{hashlib.sha1(protein.encode()).hexdigest()}.npy"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        np.save(file, language_model(model)[1](protein).astype(np.float16))
    return np.load(file)


def is_held_out(fold):
    """One fold in four is never fitted on."""
    return zlib.crc32(fold.encode()) % 4 == 0


@functools.cache
def domains(data):
    return dict(common.fasta(data / "scop40.fa"))


def scop_pairs(data):
    """(fold, [case]) for each structural alignment."""
    with open(data / "scop40-pairs.tsv") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            moves = "".join(move * int(count) for count, move in re.findall(r"(\d+)(\D)", row["cigar"]))
            rows = []
            for name, absent in (row["a"], "I"), (row["b"], "D"):
                letters = iter(domains(data)[name])
                rows.append(
                    "".join(
                        "-" if x == absent else next(letters).swapcase() if x != "P" else next(letters)
                        for x in moves
                    )
                )
            yield fold_of(row["a"]), [Case.of(rows)]


def with_folds(data, families):
    """PREFAB and BAliBASE state no folds. A family gets that of the SCOP domain that scores best with it."""
    names, targets = list(domains(data)), list(domains(data).values())
    queries = [text for family in families for text in family[0][:2]]
    scores = sl.score_matrix(queries, targets, mode="local", type="protein").reshape(len(families), 2, -1)
    return [
        (fold_of(names[at]), own) for at, own in zip(scores.max(axis=1).argmax(axis=1), families, strict=True)
    ]


def references(data):
    """For each set, its families of cases that are fitted on, and those that are held out."""
    sets = {"SCOP": list(scop_pairs(data))}
    for label, name in ("PREFAB", "prefab4"), ("BAliBASE", "balibase3"):
        sets[label] = with_folds(data, list(filter(None, reference_pairs.families(data, name, most=10))))
    return {
        label: [[family for fold, family in own if is_held_out(fold) == wanted] for wanted in (False, True)]
        for label, own in sets.items()
    }


@functools.cache
def embedded(model, protein, name="", fitted=True):
    """Without `fitted`, the vectors are passed off as those of an unknown model."""
    return sl.Embedded(FileRecord(name, protein), raw_vectors(model, protein), model if fitted else None)


def judged(proteins, cases):
    """For each case its Q under the posterior winner, and the confidence and truth of the judged columns."""
    shares, columns = [], []
    for pair, case in zip(proteins, cases, strict=True):
        found = sl.winner(*pair, rule="posterior")
        is_pair, i, j = paired(found)
        known, right = case.judge(i, j)
        shares.append(right.sum() / (case.partners >= 0).sum())
        columns.append([found.confidence()[is_pair][known], right[known]])
    return shares, np.hstack(columns)
