import itertools
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import samples
from samples import UNIT

import seqlattice as sl


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr("seqlattice.parallel.streams._THREAD_CELLS", 1 << 19)
    monkeypatch.setattr("seqlattice.parallel.streams._EXECUTOR_CELLS", 1 << 19)
    monkeypatch.setattr("seqlattice.hits.scan_targets._CHUNK_LETTERS", 500)
    monkeypatch.setattr("seqlattice.hits.ranking._MOST_WAITING", 5)


def pairs(count):
    rng = random.Random(count)
    return [[samples.sequence(rng, rng.randint(0, 60)) for _ in "ab"] for _ in range(count)]


@pytest.mark.parametrize("threads", [1, 3, None])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"mode": "local", "scheme": "PAM250"},
        {"prefer": ["conserved", "shortest"], "within": 2, "power": 3},
        {"scheme": sl.Scheme("BLOSUM62", sl.Limited(5, 1, 70))},
    ],
)
def test_align_many_is_align_in_order(threads, options):
    expected = [sl.align(a, b, **options) for a, b in pairs(50)]
    assert list(sl.align_many(iter(pairs(50)), threads=threads, **options)) == expected


@pytest.mark.parametrize("rule", ["sum", "vote", "priority"])
def test_winner_many_is_winner_in_order(rule):
    expected = [sl.winner(a, b, rule=rule, weights=[2, 1, 1]) for a, b in pairs(30)]
    with ThreadPoolExecutor(2) as pool:
        for how in ({"threads": 1}, {"threads": 2}, {"executor": pool}):
            assert list(sl.winner_many(pairs(30), rule=rule, weights=iter([2, 1, 1]), **how)) == expected


@pytest.mark.parametrize("threads", [1, 2])
def test_an_endless_stream_is_read_only_a_little_ahead(threads):
    counter, before = itertools.count(), threading.active_count()
    results = sl.align_many((("ACGT", "AGT") for _ in counter), threads=threads)
    assert len(list(itertools.islice(results, 100))) == 100
    assert next(counter) < 200
    results.close()
    assert threading.active_count() == before


def failing_reader(good):
    yield from good
    raise sl.InputError("line 9 is cut short")


@pytest.mark.parametrize("many", [sl.align_many, sl.winner_many])
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("spoil", "error", "message"),
    [
        (lambda good: [*good, ("MKV", "MK1V"), *good], sl.InputError, "pair 38: sequence 'b' has '1'"),
        (lambda good: [*good, ("MKV", 7), *good], sl.InputError, "pair 38: sequence 'b' must be"),
        (lambda good: [*good, "MK", *good], sl.InputError, "pair 38 must be two sequences"),
        (lambda good: [*good, ("MKV" * 1_500_000, "WDE" * 1_500_000)], sl.LimitError, "pair 38: aligning"),
        (failing_reader, sl.InputError, "line 9"),
    ],
)
def test_a_bad_pair_is_named_after_all_that_came_before(many, threads, spoil, error, message):
    done = []
    with pytest.raises(error, match=message):
        done.extend(many(spoil(pairs(37)), threads=threads))
    assert done == list(many(pairs(37)))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("top", [1, 7, 500, None])
@pytest.mark.parametrize(("prefer", "sign"), [((), 0), ("conserved", -1), ("smoothest", 1)])
def test_search_ranks_by_score_then_criterion_then_input_order(threads, top, prefer, sign):
    rng = random.Random(0)
    targets = [samples.sequence(rng, 6, "AC") for _ in range(300)]
    everything = [sl.align("ACCAAC", target, UNIT, prefer=prefer) for target in targets]
    order = sorted(
        range(300), key=lambda t: (-everything[t].score, sign and sign * everything[t].measures()[prefer])
    )
    hits = sl.search("ACCAAC", iter(targets), UNIT, top=top, prefer=prefer, threads=threads)
    assert [(hit.names[1], hit.rows) for hit in hits] == [
        (f"target{t + 1}", everything[t].rows) for t in order[:top]
    ]


def test_search_ranks_the_templates_of_the_better_alignment_paper():
    scheme = sl.Scheme(sl.Matrix.uniform(1, -2), sl.Linear(1))
    hits = sl.search("aaggcct", ["aagct", "agcct"], scheme, prefer="positive-blocks")
    assert [(hit.score, hit.sequences[1]) for hit in hits] == [(3, "agcct"), (3, "aagct")]


def test_search_names_records_and_skips_those_without_an_alignment():
    query, *others = samples.globins()
    assert [hit.names for hit in sl.search(query, others, top=1)] == [("HBB_HUMAN", "HBB_HORSE")]
    assert sl.search(query, []) == []
    limited = sl.Scheme(UNIT.matrix, sl.Limited(1, 1, 1))
    assert [hit.sequences[1] for hit in sl.search("A", ["AAAAAA", "AA"], limited)] == ["AA"]
    with pytest.raises(sl.NoAlignmentError, match="'query1' with 'target1'"):
        sl.score_matrix(["A"], ["AAAAAA", "AA"], limited)
    with pytest.raises(sl.InputError, match="'target2' has 'U'"):
        sl.search("MKV", ["MKV", "MKUV"], "BLOSUM62")
