"""A search between proteins and DNA, as tblastn and blastx do it.

The frames of the DNA are cut into windows, which the kernel for many targets scores. Around each window with
a good score, the protein is aligned with the DNA itself, through frameshifts.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.text import excerpt
from seqlattice.batch.scores import plan_scores
from seqlattice.dp.codons import Found
from seqlattice.dp.optimum import optima
from seqlattice.engine import Problem
from seqlattice.engine.compiled import compile_scheme
from seqlattice.hits.ranking import Limits
from seqlattice.pairwise.aligner import align_records
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.coding import CodingAlignment, of_genes, of_protein_and_dna, with_statistics
from seqlattice.pairwise.first_frames import plain_reading
from seqlattice.pairwise.solve import Settings
from seqlattice.pairwise.translate import codon_aligner, is_protein, scheme_of, strands_of
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.parallel.streams import Outcome, until_error
from seqlattice.scoring.genetic_code import Reading, amino_acids, check_bases, on_strand
from seqlattice.scoring.sequences import Record
from seqlattice.statistics import unbiased_score
from seqlattice.statistics.calibration import Calibration
from seqlattice.statistics.evalues import HitStatistics, KnownChance
from seqlattice.view.report import Chance

if TYPE_CHECKING:
    from concurrent.futures import Executor

HEURISTIC = "only places where one frame scores well were aligned"
#: The codons of a window, and how many of them it shares with the next.
_WINDOW, _OVERLAP = 2048, 128
#: A window is aligned if its own E-value is within the one that was asked for, or within this.
_SEED_EVALUE = 2
#: Beyond the best alignment of one frame, a hit may take this many bases for each residue, and this many
#: more.
_ROOM, _FLANK = 4, 300
_CHUNK_LETTERS = 1 << 21


class _Window(NamedTuple):
    """A stretch of one strand, in bases along it."""

    strand: str
    start: int
    end: int


class _Seed(NamedTuple):
    #: The log of the number of such windows that the pair has by chance.
    log: float
    #: With its place among the targets.
    target: tuple[int, Record]
    window: _Window


class _Query(NamedTuple):
    record: Record
    #: What is aligned with the DNA of the targets; None if they are proteins and the query is the DNA.
    protein: str | None
    #: How it is read, if both it and the targets are DNA.
    reading: Reading | None = None


def search_translated(
    queries: list[Record],
    targets: Iterable[Record],
    settings: Settings,
    limits: Limits,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """`search_each` under `translate`. The first target shows whether the targets are proteins."""
    settings = settings._replace(read=0, notes=False)
    if settings.mode != "local":
        yield from _by_score(queries, targets, settings, limits.top, threads, executor)
        return
    parts = chunks(enumerate(targets), lambda each: len(each[1][1]) + 32, _CHUNK_LETTERS)
    first = next(parts, [])
    of_proteins = bool(first) and is_protein("".join(str(text[:1000]) for _, (_, text) in first[:100]))
    asked, refusal = until_error(lambda query: _query(query, of_proteins, settings), queries)
    calibration = HitStatistics(scheme_of(settings), "protein", 1).calibration()
    evalue, count, error = limits.evalue or 10, 0, None
    seeds: list[list[_Seed]] = [[] for _ in asked]
    try:
        while first and asked:
            count += len(first)
            limit = math.log(max(evalue, _SEED_EVALUE) / count)
            found = _seeds(asked, first, settings, calibration, limit, threads, executor)
            seeds = [
                [each for each in old + new if each.log <= limit]
                for old, new in zip(seeds, found, strict=True)
            ]
            first = next(parts, [])
    except SeqlatticeError as failure:
        error, executor = failure, None
    work = functools.partial(_hits, settings, calibration, evalue, count)
    for query, own in zip(asked, seeds, strict=True):
        regions = ((query, *each) for each in _regions(query, own))
        hits = [
            hit for part in ordered_map(work, regions, threads=threads, executor=executor) for hit in part
        ]
        hits.sort(key=lambda hit: (hit.evalue, -hit.score))
        yield Outcome(list(hits[: limits.top]), error)
    if refusal:
        raise refusal


def _by_score(
    queries: list[Record],
    targets: Iterable[Record],
    settings: Settings,
    top: int | None,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """Every pair is aligned."""
    best: list[list[Alignment]] = [[] for _ in queries]
    error, pairs = None, ((query, target) for target in targets for query in queries)
    try:
        for at, found in enumerate(align_records(pairs, settings, threads, executor)):
            own = best[at % len(queries)]
            own.append(found)
            if top and len(own) > 2 * top:
                own[:] = sorted(own, key=lambda each: -each.score)[:top]
    except SeqlatticeError as failure:
        error = failure
    return (Outcome(sorted(own, key=lambda each: -each.score)[:top], error) for own in best)


def _query(query: Record, of_proteins: bool, settings: Settings) -> _Query:
    assert settings.translate
    if of_proteins and is_protein(query[1]):
        raise InputError(
            f"{excerpt(query[0])} and the targets are proteins, so there is nothing to translate"
        )
    if of_proteins:
        return _Query(check_bases(query), None)
    if is_protein(query[1]) or settings.given_type == "protein":
        codon_aligner(query, 0, settings)  # a bad query is refused before any target
        return _Query(query, query[1])
    reading = plain_reading(check_bases(query)[1], "+-", settings.translate.code)
    return _Query(query, reading.protein, reading)


def _windows(dna: str, settings: Settings) -> Iterator[tuple[_Window, bytes]]:
    """Each with the codes of its translation."""
    assert settings.translate
    codes = compile_scheme(scheme_of(settings), "local").alphabet.ascii_codes
    for strand in strands_of(settings):
        letters = amino_acids(on_strand(dna, strand), settings.translate.code).translate(codes)
        for start in range(0, max(len(letters) - 3 * _OVERLAP, 1), 3 * (_WINDOW - _OVERLAP)):
            window = _Window(strand, start, min(start + 3 * _WINDOW + 2, len(dna)))
            yield from ((window, letters[start + frame : start + 3 * _WINDOW : 3]) for frame in range(3))


def _seeds(
    queries: list[_Query],
    targets: list[tuple[int, Record]],
    settings: Settings,
    calibration: Calibration,
    limit: float,
    threads: int | None,
    executor: "Executor | None",
) -> list[list[_Seed]]:
    alphabet, plan, *_ = compile_scheme(scheme_of(settings), "local")
    strands, records = len(strands_of(settings)), [target for _, target in targets]
    lengths = np.array([len(text) for _, text in records])
    found: list[list[_Seed]] = []
    if queries[0].protein is None:
        proteins = alphabet.encode_all(records)
        for (_, dna), *_ in queries:
            found.append([])
            for some in chunks(_windows(dna, settings), lambda each: 1, 96):
                scores = plan_scores(plan, [codes for _, codes in some], proteins, threads, executor)
                logs = _log_expected(calibration, scores, lengths, len(dna), strands)
                found[-1] += [
                    _Seed(logs[x, y], targets[y], some[x][0]) for x, y in np.argwhere(logs <= limit)
                ]
        return found
    cut = [
        (at, *each)
        for at, target in enumerate(records)
        for each in _windows(check_bases(target)[1], settings)
    ]
    owners, windows, frames = zip(*cut, strict=True)
    for group in chunks(queries, lambda each: 1, 16):
        proteins = [alphabet.encode(query.protein or "", query.record[0]) for query in group]
        for protein, scores in zip(
            proteins, plan_scores(plan, proteins, frames, threads, executor), strict=True
        ):
            logs = _log_expected(calibration, scores, len(protein), lengths[list(owners)], strands)
            found.append(
                [_Seed(logs[x], targets[owners[x]], windows[x]) for x in np.flatnonzero(logs <= limit)]
            )
    return found


def _log_expected(
    calibration: Calibration, score: Any, residues: Any, bases: Any, strands: int
) -> np.ndarray:
    """The log of the number of such hits that the DNA gives by chance.

    Stop codons end most of them, so that the three frames of a strand count as much as one without stops.
    """
    log = calibration.tail.log_expected(score, residues, bases // 3) + math.log(strands)
    return np.where(np.greater(score, 0), log, np.inf)


def _regions(query: _Query, seeds: list[_Seed]) -> Iterator[tuple[Record, _Window]]:
    """Each target's windows, widened to hold the whole protein, and joined where they then overlap."""
    by_target: dict[int, list[_Seed]] = defaultdict(list)
    for seed in seeds:
        by_target[seed.target[0]].append(seed)
    for _, own in sorted(by_target.items()):
        target = own[0].target[1]
        protein, dna = (target[1], query.record[1]) if query.protein is None else (query.protein, target[1])
        joined: list[_Window] = []
        for strand, start, end in sorted(seed.window for seed in own):
            start, end = max(start - _ROOM * len(protein), 0), min(end + _ROOM * len(protein), len(dna))
            if joined and joined[-1].strand == strand and start <= joined[-1].end:
                start = joined.pop().start
            joined.append(_Window(strand, start, end))
        yield from ((target, window) for window in joined)


def _hits(
    settings: Settings,
    calibration: Calibration,
    evalue: float,
    targets: int,
    task: tuple[_Query, Record, _Window],
) -> list[CodingAlignment]:
    """The best alignment in a region, and then the best on either side of it, while they are good enough."""
    assert settings.translate
    query, target, (strand, *region) = task
    side, scheme = int(query.protein is None), scheme_of(settings)
    pair = (query.record[0], query.protein or query.record[1]), target
    (_, protein), (_, dna) = pair[side], pair[1 - side]
    aligner, hits, waiting = codon_aligner(pair[side], side, settings), [], [tuple(region)]

    def expected(score: float) -> float:
        log = _log_expected(calibration, score, len(protein), len(dna), len(strands_of(settings)))
        return float(f"{math.exp(min(float(log), 50)) * targets:.4g}")

    while waiting:
        start, end = waiting.pop()
        seed, first, last = _best_frame(protein, on_strand(dna, strand, start, end), side, settings)
        if not seed or expected(seed) > max(evalue, _SEED_EVALUE):
            continue
        found = aligner.align(dna, strand, start + max(first, 0), min(start + last, end))
        first, last = found.reading.borders[found.path.corners()[1 - side, [0, -1]]].tolist()
        waiting += (last, end), (start, first)
        hit = of_protein_and_dna(pair, side, found, scheme, settings)
        problem = Problem(*hit.translated().sequences, scheme, "local", hit.names, notes=False)
        score = unbiased_score(problem.plan, problem.a, problem.b, found.path, found.score, calibration)
        if expected(score) <= evalue:
            bits = (calibration.tail.nats_per_unit * score - calibration.tail.log_k) / math.log(2)
            chance = KnownChance(Chance(expected(score), round(bits, 2)), {"heuristic": HEURISTIC})
            hits.append(with_statistics(_of_genes(query, target, problem, found, settings) or hit, chance))
    return hits


def _best_frame(protein: str, bases: str, side: int, settings: Settings) -> tuple[int, int, int]:
    """The best local score of any frame, and the range of bases that the whole protein may need there."""
    assert settings.translate
    letters = amino_acids(bases, settings.translate.code).decode()
    pairs = [(protein, letters[frame::3])[:: 1 - 2 * side] for frame in range(3)]
    problems = [(Problem(a, b, scheme_of(settings), "local", notes=False), True) for a, b in pairs]
    score, path = max(optima(problems), key=lambda each: each[0])
    (before, after), (first, last) = path.corners()[:, [0, -1]].tolist()[:: 1 - 2 * side]
    return score, 3 * first - _ROOM * before - _FLANK, 3 * last + _ROOM * (len(protein) - after) + _FLANK


def _of_genes(
    query: _Query, target: Record, problem: Problem, found: Found, settings: Settings
) -> CodingAlignment | None:
    assert settings.translate
    if not query.reading:
        return None
    names, readings = (query.record[0], target[0]), (query.reading, found.reading)
    return of_genes(
        names, readings, problem, found.score, found.path, 0, settings.translate.code, found.prices
    )
