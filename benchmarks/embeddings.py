"""Alignment by embeddings beside that by letters: pairs, families and the search, on one thread.

The language model's vectors are computed once and kept, so the times are those with the vectors at hand. The
speed of the model itself is measured by tests/checks/language_model.py.
"""

import collections
import functools
import shutil
import tempfile
from pathlib import Path
from statistics import mean
from unittest import mock

import embedding_data as data_of
import numpy as np
import search
from common import arguments, table
from msa_common import cpu_timed, families
from reference_pairs import by_tenths

import seqlattice as sl
from seqlattice.cli.embeddings import MOST_EMBEDDED
from seqlattice.embedding import stream

#: Each model, and the smaller one's vectors passed off as those of an unknown model.
KINDS = {"8M": ("esm2-8m", True), "35M": ("esm2-35m", True), "8M, unfitted": ("esm2-8m", False)}
LONGEST, LARGEST_FAMILY = 400, 1500


def winners(proteins):
    for a, b in proteins:
        sl.winner(a, b, rule="posterior")


def pairs(data):
    """Those of the folds that were not fitted on. Some of them set the sharpness of the probabilities."""
    rows = []
    for label, (_, held_out) in data_of.references(data).items():
        cases = [case for own in held_out for case in own if max(len(case.a), len(case.b)) <= LONGEST]
        sides = {"letters": lambda text: text}
        sides |= {
            name: functools.partial(data_of.embedded, kind[0], fitted=kind[1]) for name, kind in KINDS.items()
        }
        for name, side in sides.items():
            proteins = [(side(case.a), side(case.b)) for case in cases]
            shares, columns = data_of.judged(proteins, cases)
            error = max(abs(stated - right) for stated, right in filter(None, by_tenths(*columns)))
            seconds = min(cpu_timed(winners, proteins)[1] for _ in range(1 if "unfitted" in name else 5))
            figures = mean(shares), np.quantile(shares, 0.1), error, 1000 * seconds / len(cases)
            rows.append([label, len(cases), name, *(f"{each:.3f}" for each in figures)])
    header = [
        "Set",
        "Pairs",
        "Scored by",
        "Q",
        "Q of the worst tenth, at most",
        "Worst tenth of confidence",
        "ms",
    ]
    table("The posterior winner on folds that were not fitted on", header, rows)


def stored_model(model):
    return model, functools.partial(data_of.raw_vectors, model)


def family_set(data, name, models):
    """`most` is what the command does with a large family."""
    cases = [each for each in families(data, name) if len(each[0]) <= LARGEST_FAMILY]
    ways = {"letters": lambda sequences: sequences}
    for model in models:
        for most in (None, MOST_EMBEDDED if name == "homfam" else 30):
            label = f"{model}, {most or 'all'} embedded"
            ways[label] = functools.partial(sl.embed, model=model, most=most, threads=1)
    rows, plain = [], None
    for label, prepare in ways.items():
        results = []
        for sequences, reference in cases:
            with mock.patch.object(stream, "language_model", stored_model):
                proteins = prepare(sequences)
            found, seconds = cpu_timed(sl.msa, proteins, method="posterior", threads=1)
            agreement = sl.compare(found.rows, reference)
            results.append((agreement.q, agreement.tc, seconds))
        q, tc, seconds = np.transpose(results)
        plain = q if plain is None else plain
        rows.append(
            [label, f"{q.mean():.3f}", f"{tc.mean():.3f}", f"{min(q - plain):+.3f}", f"{sum(seconds):.1f}"]
        )
    header = ["Scored by", "Q", "TC", "Worst change of a family's Q", "CPU seconds"]
    table(f"{len(cases)} families of {name}", header, rows)


def homologs(data, folder, models):
    database = list(data_of.domains(data).items())
    queries = search.benchmark_queries(database)
    sizes = collections.Counter(search.superfamily_of(name) for name, _ in database)
    held_out = [each for each in queries if data_of.is_held_out(search.fold_of(each[0]))]
    results = {}
    for model in models:
        files = folder / "queries.npz", folder / "targets.npz"
        for file, records in zip(files, (queries, database), strict=True):
            sl.save_embedded((data_of.embedded(model, text, name) for name, text in records), file)
        results[model] = search.timed([*search.OURS, "search", "-t", "1", "-f", "blast6", *map(str, files)])
    if shutil.which("jackhmmer"):
        files = search.write_fasta(folder / "q.fa", queries), search.write_fasta(folder / "t.fa", database)
        results["jackhmmer, three rounds"] = search.jackhmmer(files)
    rows = [
        [
            name,
            *search.judge(lines, queries, sizes),
            *search.judge(lines, held_out, sizes)[::2],
            f"{seconds:.1f}",
        ]
        for name, (lines, seconds) in results.items()
    ]
    header = ["", "Found", *(f"False at E <= {level}" for level in search.LEVELS)]
    header += [f"Found by the {len(held_out)} of held-out folds", "Their false at E <= 1", "CPU seconds"]
    table(f"{len(queries)} queries against {len(database):,} domains", header, rows)


if __name__ == "__main__":
    options = arguments(__doc__, "pairs", "balifam100", "homfam", "search", "search-35m")
    if not options.data:
        print("Skipped: a language model tells nothing about simulated proteins.")
        raise SystemExit
    if "pairs" in options.only:
        pairs(options.data)
    if "balifam100" in options.only:
        family_set(options.data, "balifam100", data_of.MODELS)
    if "homfam" in options.only:
        family_set(options.data, "homfam", data_of.MODELS[:1])
    searches = zip(data_of.MODELS, ("search", "search-35m"), strict=True)
    if models := [model for model, section in searches if section in options.only]:
        with tempfile.TemporaryDirectory() as name:
            homologs(options.data, Path(name), models)
