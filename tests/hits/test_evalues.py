"""E-values: against published constants, against counts of chance hits, and against biased composition."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from samples import globins, relative, sequence

import seqlattice as sl
from seqlattice.dp.odds import built_in_model
from seqlattice.hits import ranking, scan_targets
from seqlattice.scoring.nucleotides import reverse_complement
from seqlattice.statistics import evalues
from seqlattice.statistics.calibration import calibrate

PROTEIN = built_in_model("protein").background
DNA = dict.fromkeys("ACGT", 1)


def uniform(match, mismatch, gap):
    return sl.Scheme(sl.Matrix.uniform(match, mismatch), gap)


def text(rng, length, shares=PROTEIN):
    return "".join(rng.choices(list(shares), list(shares.values()), k=length))


def mutated(rng, sequence, share, shares=PROTEIN):
    return "".join(text(rng, 1, shares) if rng.random() < share else letter for letter in sequence)


def homologs(query, targets, scheme=None, **options):
    return sl.search(query, targets, scheme, **{"mode": "local", "evalue": 10, "top": None, **options})


def listed(hits):
    return [(hit.names[1], hit.score, hit.evalue, hit.bits) for hit in hits]


@pytest.mark.parametrize(
    ("scheme", "kind", "nats", "k"),
    [  # as blastp and blastn print them
        (sl.Scheme("BLOSUM62", sl.Affine(11, 1)), "protein", 0.267, 0.041),
        (sl.Scheme("PAM30", sl.Affine(9, 1)), "protein", 0.294, 0.11),
        (uniform(2, -3, sl.Affine(5, 2)), "nucleotide", 0.625, 0.41),
        (uniform(1, -3, sl.Affine(5, 2)), "nucleotide", 1.37, 0.711),
    ],
)
def test_constants_are_those_of_blast(scheme, kind, nats, k):
    tail = calibrate(scheme, kind).tail
    assert tail.nats_per_unit == pytest.approx(nats, rel=0.06)
    assert tail.log_k == pytest.approx(math.log(k), abs=0.6)


@pytest.mark.parametrize(
    ("scheme", "shares", "strand"),
    [
        ("BLOSUM62", PROTEIN, "+"),
        ("GONNET", PROTEIN, "+"),
        ("NUC.4.4", DNA, "both"),
        (uniform(0.2, -0.3, sl.Affine(0.5, 0.2)), DNA, "-"),
    ],
)
def test_as_many_chance_hits_as_promised(scheme, shares, strand):
    rng = random.Random(0)
    targets = [text(rng, rng.randint(40, 250), shares) for _ in range(256)]
    queries = [text(rng, rng.randint(60, 200), shares) for _ in range(25)]
    found = [hit.evalue for query in queries for hit in homologs(query, targets, scheme, strand=strand)]
    assert 4 <= len(found) / len(queries) <= 15
    assert 0.25 <= sum(evalue <= 1 for evalue in found) / len(queries) <= 1.6


def test_the_guard_removes_most_of_a_bias_that_all_share(monkeypatch):
    rng, shares = random.Random(0), PROTEIN | {"K": 0.15, "E": 0.15}
    queries, targets = (
        [text(rng, rng.randint(60, 250), shares) for _ in range(count)] for count in (12, 256)
    )
    guarded = sum(len(homologs(query, targets, evalue=3)) for query in queries)
    monkeypatch.setattr(evalues, "unbiased_score", lambda plan, a, b, path, score, calibration: score)
    unguarded = sum(len(homologs(query, targets, evalue=3)) for query in queries)
    assert guarded < 2 * 3 * len(queries) < unguarded / 2


@pytest.fixture(scope="module")
def database():
    rng = random.Random(1)
    query = text(rng, 120)
    texts = [mutated(rng, query, rng.uniform(0.5, 1)) for _ in range(200)]
    texts += [text(rng, rng.randint(0, 300)) for _ in range(300)]
    rng.shuffle(texts)
    return query, {f"t{number}": each for number, each in enumerate(texts)}


def test_order_chunks_and_workers_change_nothing(database, monkeypatch):
    query, targets = database
    expected = listed(homologs(query, targets, threads=1))
    assert len(expected) > 100 and [row[2] for row in expected] == sorted(row[2] for row in expected)
    monkeypatch.setattr(scan_targets, "_CHUNK_LETTERS", 3000)
    monkeypatch.setattr(ranking, "_MOST_WAITING", 7)
    monkeypatch.setattr(ranking, "_BATCH", 3)
    assert listed(homologs(query, dict(reversed(targets.items())), threads=3)) == expected
    with ThreadPoolExecutor(2) as pool:
        assert listed(homologs(query, targets, top=5, executor=pool)) == expected[:5]


@pytest.mark.parametrize("scheme", ["BLOSUM62", "GONNET"])
@pytest.mark.parametrize("most", [1e-8, 1, 30])
def test_no_hit_within_the_evalue_is_lost(database, scheme, most):
    query, targets = database
    every = sl.search(query, targets, scheme, mode="local", top=None)
    assert [hit.score for hit in every] == sorted((hit.score for hit in every), reverse=True)
    expected = {row for row in listed(every) if row[2] <= most}
    assert expected and set(listed(homologs(query, targets, scheme, evalue=most))) == expected


def test_evalues_grow_with_the_targets_and_the_strands():
    rng = random.Random(2)
    query = text(rng, 100, DNA)
    targets = [mutated(rng, query, 0.3, DNA), text(rng, 100, DNA), text(rng, 100, DNA)]
    few, many, both = (
        homologs(query, each, strand=strand)[0]
        for each, strand in ((targets, "+"), (targets * 10, "+"), (targets, "both"))
    )
    assert few.bits == many.bits == both.bits and few.evalue < 1e-10
    assert (many.evalue / few.evalue, both.evalue / few.evalue) == pytest.approx((10, 2), rel=1e-3)
    turned = homologs(reverse_complement(query, ""), targets, strand="both")[0]
    assert (turned.strand, turned.evalue) == ("-", both.evalue)


def coiled_coil(rng, heptads):
    places = "LLIVM", "EKQA", "EKRD", "LLLA", "EEKQ", "KQES", "EKRA"
    return "".join(rng.choice(letters) for _ in range(heptads) for letters in places)


BIASED = {
    "a run": lambda rng: "Q" * rng.randint(20, 40),
    "few letters": lambda rng: "".join(rng.choices("PPSSTA", k=70)),
    "collagen": lambda rng: "".join("G" + rng.choice("PPAEK") + rng.choice("PPRSQ") for _ in range(30)),
    "a coiled coil": lambda rng: coiled_coil(rng, 16),
}


@pytest.mark.parametrize("kind", BIASED)
def test_a_biased_region_does_not_light_up_strangers(kind):
    rng = random.Random(kind)
    domain, *strangers = (text(rng, 150) for _ in range(41))
    query, *targets = (each + BIASED[kind](rng) + text(rng, 50) for each in (domain, *strangers))
    hits = sl.search(query, [mutated(rng, domain, 0.55), *targets], mode="local", top=None)
    assert sum(hit.score > 75 for hit in hits) > 30  # which would be an E-value below 0.001
    assert [hit.names[1] for hit in hits if hit.evalue < 0.01] == ["target1"]


@pytest.mark.parametrize("unit", ["A", "CA", "CAG", "GATA"])
def test_nor_does_a_microsatellite(unit):
    rng = random.Random(unit)
    query, *targets = (text(rng, 200, DNA) + (unit * 60)[:60] + text(rng, 200, DNA) for _ in range(21))
    assert not homologs(query, targets, evalue=0.01)


@pytest.mark.parametrize("kind", ["collagen", "a coiled coil"])
def test_a_biased_sequence_still_finds_its_copy(kind):
    rng = random.Random(kind)
    query, *others = (BIASED[kind](rng) for _ in range(20))
    assert [hit.sequences[1] for hit in homologs(query, [*others, query], evalue=1e-4)] == [query]


def test_only_local_hits_have_evalues():
    query, *targets = globins()
    assert sl.search(query, targets)[0].evalue is sl.align(query, query, mode="local").bits is None
    hit = sl.search(query, targets, mode="local")[0]
    assert hit.evalue == hit.core().evalue == pickle.loads(pickle.dumps(hit)).evalue < 1e-50
    assert homologs(query, []) == homologs("", targets) == homologs(query, [""]) == []
    with pytest.raises(sl.InputError, match=r"global alignments have no E-values.*local"):
        sl.search(query, targets, mode="global", evalue=1)
    assert sl.search(query, targets, evalue=1)[0].mode == "local"


@pytest.mark.parametrize(
    ("scheme", "reason"),
    [
        (uniform(5, -1, sl.Linear(9)), r"expected score of two random letters is \+0.5"),
        (uniform(3, -1, sl.Linear(9)), "not negative"),
        (uniform(0, -1, sl.Linear(9)), "no pair of letters scores above 0"),
    ],
)
def test_a_scheme_without_statistics_is_refused(scheme, reason):
    assert sl.search("ACGTACGT", ["ACGGT"], scheme, mode="local")[0].evalue is None
    with pytest.raises(sl.InputError, match=reason):
        homologs("ACGTACGT", ["ACGGT"], scheme)
    with pytest.raises(sl.InputError, match=reason):
        sl.local_hits("ACGTACGT", "ACGGT", scheme)


@pytest.mark.parametrize("evalue", [0, -1, math.nan, "1", True])
def test_bad_evalues(evalue):
    with pytest.raises(sl.InputError, match="evalue must be a number above 0"):
        homologs("MKV", ["MKV"], evalue=evalue)


def test_an_exact_primer_has_the_chance_of_its_word():
    rng = random.Random(0)
    genome = sequence(rng, 30_000, "ACGT")
    for start in range(1000, 9000, 1000):
        (hit,) = sl.search(genome[start : start + 20], [genome], evalue=1e-5, strand="both")
        assert 0.5 < hit.evalue / (2 * 30_000 / 4**20) < 10
    assert not sl.search("A" * 20, [genome + "A" * 20], evalue=1e-3)


def test_the_bound_for_short_queries_holds():
    rng = random.Random(1)
    targets = [sequence(rng, 300, "ACGT") for _ in range(4000)]
    hits = [
        hit for _ in range(30) for hit in sl.search(sequence(rng, 11, "ACGT"), targets, evalue=1, top=None)
    ]
    assert 5 <= len(hits) <= 45


@pytest.mark.parametrize("length", [40, 400])
def test_of_sure_hits_the_one_with_clearly_more_bits_comes_first(length):
    rng = random.Random(2)
    query = sequence(rng, length, "ACGT")
    other = "".join("ACGT"["ACGT".index(x) - (at in (13, 27))] for at, x in enumerate(query))
    targets = {
        "changed": other + sequence(rng, length, "ACGT"),
        "exact": sequence(rng, 6 * length, "ACGT") + query,
    }
    first, second = sl.search(query, targets, evalue=1)
    assert first.bits > second.bits - 3 and (length > 40 or first.names[1] == "exact")


def test_a_long_tandem_repeat_gives_no_hit_for_each_shift(monkeypatch):
    rng, judged, judge = random.Random(3), [], evalues.HitStatistics.judge
    monkeypatch.setattr(evalues.HitStatistics, "judge", lambda *given: judged.append(1) or judge(*given))
    a = sequence(rng, 500, "ACGT") + "CAG" * 300 + sequence(rng, 500, "ACGT")
    assert len(sl.local_hits(a, relative(rng, a, "ACGT", 0.01, 0.001))) == 1 and len(judged) < 20


def test_a_primer_with_a_chance_repeat_keeps_the_evalue_of_its_word():
    """AATG occurs twice in it, six bases apart."""
    primer, rng = "CTGTCACGGCCAATGTTAATGC", random.Random(0)
    genome = primer.join("".join(rng.choices("ACGT", k=15_000)) for _ in range(2))
    assert sl.search(primer, [genome], evalue=1)[0].evalue == pytest.approx(len(genome) / 4**22, rel=0.1)
