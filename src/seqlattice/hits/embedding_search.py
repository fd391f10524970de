"""A search by embeddings: candidates are picked by their mean vectors, and only those are aligned."""

import functools
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import SeqlatticeError
from seqlattice.base.notes import warn
from seqlattice.batch.scores import plan_scores
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.optimum import optima
from seqlattice.dp.plain_scores import scoring_plan, significant_score
from seqlattice.hits.ranking import Limits, as_hit
from seqlattice.pairwise.aligner import align_records
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.solve import Settings
from seqlattice.pairwise.strands import check_orientation
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.parallel.streams import Outcome
from seqlattice.scoring.embedded import embedded_records, is_embedded, rounded_of
from seqlattice.scoring.residue_map import FULL, fitted
from seqlattice.scoring.scheme import uses_embeddings
from seqlattice.scoring.sequences import Record, source_of
from seqlattice.statistics.embedding import bits_of, log_chance, log_chance_of_hit, simple_residues
from seqlattice.statistics.evalues import HitStatistics, KnownChance
from seqlattice.ties.criteria import rank_key
from seqlattice.view.report import Chance

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: This many targets with the nearest mean vectors are aligned. So are all that are nearer than one unrelated
#: protein in a thousand, and all that the letters alone show to be related.
CANDIDATES = 500
HEURISTIC = "only targets with near mean vectors or similar letters were aligned"
_CHUNK_LETTERS = 1 << 18


class _Candidate(NamedTuple):
    """They sort best first."""

    is_doubtful: bool
    negated_cosine: float
    place: int
    target: Record


def is_by_embeddings(query: Record, settings: Settings) -> bool:
    return uses_embeddings(settings.scheme) if settings.scheme else is_embedded(query[0])


def search_embedded(
    queries: list[Record],
    targets: Iterable[Record],
    settings: Settings,
    limits: Limits,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """`search_each` by embeddings. Vectors of other models have no useful means, so all targets count."""
    settings, model = settings._replace(read=0), embedded_records([name for name, _ in queries])[0].model
    problem = settings.problem_of_records((queries[0], queries[0]))
    check_orientation(problem, settings.strand, settings.circular)
    statistics = HitStatistics.of(problem, "+")
    if limits.evalue and not statistics.by_embeddings:
        statistics.calibration()  # raises, with the reason
    if limits.evalue and not model:
        warn("the E-values are those of ESM-2's vectors under the same rule, and may not suit your model")
    kept: list[list[_Candidate]] = [[] for _ in queries]
    count, error, most = 0, None, max(CANDIDATES, limits.top or 0)
    parts = chunks(enumerate(targets), lambda each: len(each[1][1]) + 32, _CHUNK_LETTERS)
    try:
        for size, found in ordered_map(functools.partial(_candidates, queries, most), parts, threads=threads):
            count += size
            for own, new in zip(kept, found, strict=True):
                own[:] = sorted(own + new)
                own[most:] = [each for each in own[most:] if not each.is_doubtful]
    except SeqlatticeError as failure:
        error = failure
    has_evalues = settings.mode == "local" and statistics.by_embeddings
    work = functools.partial(_hits, settings, limits, count, has_evalues)
    for hits in ordered_map(work, zip(queries, kept, strict=True), threads=threads, executor=executor):
        yield Outcome(hits, error)


def _candidates(
    queries: list[Record], most: int, part: list[tuple[int, Record]]
) -> tuple[int, list[list[_Candidate]]]:
    first, *proteins = embedded_records([queries[0][0], *(name for _, (name, _) in part)])
    if not first.model:
        return len(part), [[_Candidate(False, 0, *each) for each in part]] * len(queries)
    means = [rounded_of(each).means for each in proteins]
    stacked, starts = np.concatenate(means).astype(np.float32), np.cumsum([0, *map(len, means[:-1])])
    encode_all, lengths = built_in_model("protein").alphabet.encode_all, np.array(list(map(len, proteins)))
    by_letters = plan_scores(
        scoring_plan("protein", "local"), encode_all(queries), encode_all(x for _, x in part), 1
    )
    found = []
    for (name, text), scores in zip(queries, by_letters, strict=True):
        products = (stacked @ rounded_of(source_of(name)).means.T.astype(np.float32)).max(axis=1)
        cosines: NDArray[np.float64] = np.maximum.reduceat(products, starts).astype(float) / FULL**2
        sure = (cosines >= fitted(first.model)["near"]) | (
            scores >= significant_score("protein", len(text) * lengths)
        )
        best = np.lexsort((-cosines, ~sure))[: max(most, int(sure.sum()))]
        own = zip((~sure[best]).tolist(), (-cosines[best]).tolist(), best.tolist(), strict=True)
        found.append([_Candidate(doubtful, cosine, *part[at]) for doubtful, cosine, at in own])
    return len(part), found


def _hits(
    settings: Settings, limits: Limits, targets: int, has_evalues: bool, task: tuple[Record, list[_Candidate]]
) -> list[Alignment]:
    query, candidates = task
    model, m, lengths = source_of(query[0]).model, len(query[1]), [len(each.target[1]) for each in candidates]
    scores: list[int] = []
    for some in chunks(candidates, lambda each: 1, 16):  # the vectors of a few pairs stay in the cache
        scores += optima([(settings.problem_of_records((query, each.target)), False) for each in some])
    logs = log_chance(model, scores, m, lengths, [-each.negated_cosine for each in candidates]).tolist()
    found: dict[int, Alignment] = {}

    def align(chosen: list[int]) -> None:
        new = [at for at in chosen if at not in found]
        pairs = ((query, candidates[at].target) for at in new)
        found.update(zip(new, align_records(pairs, settings, 1, None), strict=True))

    def evalue(log: float) -> float:
        return float(f"{math.exp(log) * targets:.4g}")

    if has_evalues and simple_residues(query[1]).any():  # that can only raise an E-value
        align([at for at, log in enumerate(logs) if evalue(log) <= (limits.evalue or math.inf)])
        for at, hit in found.items():
            logs[at] = log_chance_of_hit(*parts_of(hit), -candidates[at].negated_cosine)
    evalues = list(map(evalue, logs))
    keys = [(logs[at] if limits.evalue else 0, -scores[at]) for at in range(len(scores))]
    ranked = sorted(range(len(scores)), key=lambda at: (keys[at], candidates[at].place))
    ranked = [at for at in ranked if evalues[at] <= (limits.evalue or math.inf)]
    if limits.top and ranked[limits.top :]:  # criteria may rank those that tie with the last
        ranked = [at for at in ranked if keys[at] <= keys[ranked[limits.top - 1]]]
    align(ranked)
    if ties := settings.ties:
        ranked.sort(key=lambda at: (keys[at], rank_key(*parts_of(found[at])[::2], ties)))
    hits, facts = [], {"heuristic": HEURISTIC} if model else {}
    for at in ranked[: limits.top]:
        chance = Chance(evalues[at], bits_of(logs[at], m, lengths[at])) if has_evalues else None
        hits.append(as_hit(found[at], KnownChance(chance, facts)))
    return hits
