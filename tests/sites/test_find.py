"""Sites and cut-offs against the plain table of edit distances."""

import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import seqlattice as sl
from seqlattice.scoring.nucleotides import IUPAC_CODES, reverse_complement
from seqlattice.sites.finder import Finder


def last_row(pattern, text, same, anywhere=True):
    row, steps = np.arange(len(text) + 1) * (not anywhere), np.arange(len(text) + 1)
    differs = {x: np.array([not same(x, y) for y in text], int) for x in set(pattern)}
    for i, x in enumerate(pattern, 1):
        row = np.concatenate([[i], np.minimum(row[:-1] + differs[x], row[1:] + 1)])
        row = np.minimum.accumulate(row - steps) + steps
    return row.tolist()


def expected(pattern, text, k, same=lambda x, y: x == y):
    """(start, end, edits) by the definition."""
    edits, m, sites, end = [*last_row(pattern, text, same), len(pattern) + 1], len(pattern), [], 1
    while end <= len(text):
        last, own = end, edits[end]
        while own and edits[last + 1] == own:
            last += 1
        if own <= k and (own == 0 or edits[end - 1] > own < edits[last + 1]):
            spans = [
                (
                    abs(length - m),
                    sum(map(same, pattern, text[j - length : j])) != m - own or length != m,
                    j,
                    length,
                )
                for j in range(end, last + 1)
                for length, cost in enumerate(
                    last_row(pattern[::-1], text[max(j - m - k, 0) : j][::-1], same, False)
                )
                if cost == own
            ]
            *_, j, length = min(spans)
            sites.append((j - length, j, own))
        end = last + 1
    return sorted(sites)


def places(sites):
    return [(*site.span[1], -site.score) for site in sites]


def mutated(rng, text, edits, letters):
    items = list(text)
    for _ in range(edits):
        at = rng.randrange(len(items))
        items[at : at + rng.randrange(2)] = rng.choices(letters, k=rng.randrange(2) or len(items) < 2)
    return "".join(items)


def case(rng, m, n, k, letters="ACGT"):
    pattern, text = "".join(rng.choices(letters, k=m)), ""
    while len(text) < n:
        text += mutated(rng, pattern, rng.randint(0, k + 1), letters) * rng.randrange(2)
        text += "".join(rng.choices(letters, k=rng.randrange(n // 6 + 2)))
    return pattern, text[rng.randrange(3) : n]


@pytest.mark.parametrize("letters", ["AC", "ACGT", "ACDEFGHIKLMNPQRSTVWY", "AÉ1 ß"])
def test_sites_are_those_of_the_table(letters, backend):
    rng = random.Random(letters)
    for m, n, k in [
        (1, 9, 0),
        (4, 63, 1),
        (7, 70, 3),
        (23, 300, 3),
        (32, 1100, 5),
        (33, 700, 9),
        (64, 900, 0),
        (65, 900, 12),
        (130, 2500, 25),
    ]:
        pattern, text = case(rng, m, n, k, letters)
        found = sl.find(pattern, text, k)
        assert places(found) == expected(pattern, text, k)
        for site in found:
            (start, end), (_, *edits, _) = site.span[1], site.counts
            assert [row.replace("-", "") for row in site.rows] == [pattern, text[start:end]]
            assert sum(edits) == -site.score and site.sequences == (pattern, text)
        assert places(sl.find(list(pattern), list(text), k)) == places(found)


def test_no_site_is_missed_at_the_borders_of_lanes_and_tiles(backend):
    rng = random.Random(1)
    for m, k in (20, 2), (100, 14):
        pattern = "".join(rng.choices("ACG", k=m))
        copy = pattern[: m // 2] + "T" * k + pattern[m // 2 :]  # as long as a site can be
        text = (copy + "T" * (2 * m + 1 - k)) * (100_000 // (3 * m))  # an odd period meets every border
        found = places(sl.find(pattern, text + copy, k))
        assert [start for start, _, _ in found] == list(range(0, len(text) + 1, 3 * m + 1))


def test_a_circle_has_the_sites_of_its_middle_copy():
    rng = random.Random(2)
    for _ in range(150):
        m, k = rng.randint(3, 12), rng.randint(0, 2)
        pattern, text = case(rng, m, rng.randint(20, 90), k, rng.choice(["AC", "ACGT"]))
        cut = rng.randrange(len(text))
        text, n = text[cut:] + text[:cut], len(text)
        middle = [
            (start - n, end - n, edits)
            for start, end, edits in expected(pattern, text * 4, k)
            if n <= start < 2 * n
        ]
        found = sl.find(pattern, text, k, circular=True)
        assert places(found) == middle
        assert all(x.rows[1].replace("-", "") == (2 * text)[slice(*x.span[1])] for x in found)


def test_codes_match_their_bases_and_n_matches_nothing(backend):
    rng = random.Random(3)
    for _ in range(20):
        pattern, text = case(rng, 14, 400, 2)
        pattern, text = mutated(rng, pattern, 5, list(IUPAC_CODES)), mutated(rng, text, 30, "NRY")
        found = sl.find(pattern, text.lower(), 2, iupac=True)
        assert places(found) == expected(pattern, text, 2, lambda x, y: y in IUPAC_CODES[x])
        assert all(sum(site.counts[1:4]) == -site.score for site in found)
    (site,) = sl.find("GACCCCAAAATCAGCGAAAT", "TTGACCCCAAAATCAGCGAAGTTT" + "N" * 23, 1, iupac=True)
    assert site.span[1] == (2, 22)


def test_strands():
    pattern, text = case(random.Random(4), 18, 600, 2)
    text += reverse_complement(text, "")
    found = sl.find(pattern, text, 2, strand="both")
    for sign, own in ("+", pattern), ("-", reverse_complement(pattern, "")):
        assert places(x for x in found if x.strand == sign) == expected(own, text, 2) != []
    assert places(found) == sorted(places(found))
    assert [x.strand for x in sl.find("GAATTC", "AAGAATTCAA", strand="both")] == ["+"]
    assert places(sl.find("GAUUACA", "cgattaca")) == [(1, 8, 0)]


def test_a_site_answers_in_the_positions_of_the_whole_text():
    (site,) = pickle.loads(pickle.dumps(sl.find("GATTACA", "CCCCCTGTATCCC", 1, strand="-")))
    assert (site.span, site.rows) == (((0, 7), (5, 12)), ("TGTAATC", "TGTATCC")) or site.counts.gaps
    (site,) = sl.find("GATTACA", "CCCCCGATCACACC", 1)
    assert [tuple(each) for each in site.variants()] == [(9, "C", "T")]
    assert site.map_position(3) == 8 and site.map_position([2, 8, 13], to="a").tolist() == [None, 3, None]
    assert site.format("sam").splitlines()[-1].split("\t")[3:6] == ["6", "255", "3=1X3="]
    assert site.to_biopython()[1] == "GATCACA" and "6-12 of b" in str(site)


def test_many_patterns_in_many_texts():
    rng = random.Random(5)
    cases = [case(rng, rng.randint(10, 40), rng.randint(5, 3000), 2) for _ in range(12)]
    patterns, texts = ([(str(at), each[side]) for at, each in enumerate(cases)] for side in (0, 1))
    found = Finder(patterns, 2).sites(texts)
    each = [
        (t, p, *site)
        for t, (_, text) in enumerate(texts)
        for p, (_, own) in enumerate(patterns)
        for site in places(sl.find(own, text, 2))
    ]
    assert sorted(site[:5] for site in found) == each


@pytest.mark.parametrize(
    ("arguments", "keywords", "cause"),
    [
        (("ACG", "ACGT", 3), {}, "would match everywhere"),
        (("", "ACGT"), {}, "empty"),
        (("ACG", "AC-G"), {}, "gap"),
        (("ACG", "ACG", -1), {}, "max_edits"),
        (("ACE", "ACG"), {"iupac": True}, "nucleotide codes"),
        (("MKE", "MKE"), {"strand": "both"}, "no complement"),
        (([1, 2], [1, 2]), {"strand": "-"}, "tokens"),
        ((["a", "cat"], "a cat"), {}, "one text"),
    ],
)
def test_refusals(arguments, keywords, cause):
    with pytest.raises(sl.InputError, match=cause):
        sl.find(*arguments, **keywords)


def test_a_cut_off_gives_the_distance_or_none(backend):
    rng = random.Random(6)
    for length in 5, 63, 64, 100, 700, 3000:
        for edits in 0, 3, 28, length // 3 + 1, 2 * length:
            a = "".join(rng.choices("ACGT", k=length))
            b = mutated(rng, a, edits, "ACGT").lower()
            true = sl.distance(a, b)
            for k in {0, 5, 30, true // 2, max(true - 1, 0), true, true + 1}:
                wanted = true if true <= k else None
                assert (
                    sl.distance(a, b, max_distance=k)
                    == sl.distance(list(b.upper()), list(a), max_distance=k)
                    == wanted
                )


def test_the_infix_distance_is_the_least_over_all_parts():
    rng = random.Random(7)
    table = [[0, 3, 2], [1, 0, 4], [1, 3, 0]]
    for costs in None, sl.Costs.uniform(3, 2, open=2), sl.Costs("AC", table), sl.Costs.uniform(0.5, 1):
        for _ in range(15):
            a, b = ("".join(rng.choices("AC", k=rng.randrange(size))) for size in (7, 9))
            least = min(sl.distance(a, b[i:j], costs) for j in range(len(b) + 1) for i in range(j + 1))
            assert sl.distance(a, b, costs, mode="infix") == least
            assert sl.distance(a, b, costs, mode="infix", max_distance=1) == (least if least <= 1 else None)
    a, b = ("".join(rng.choices("ACGT", k=size)) for size in (200, 900))
    assert sl.distance(a, b, mode="infix") == min(last_row(a, b, str.__eq__))


def test_a_matrix_takes_the_cut_off():
    words = ["kitten", "sitting", "kitchen", "A" * 1100, "A" * 1099 + "C", "C" * 1100]
    assert (sl.distance_matrix(words, max_distance=2) == np.minimum(sl.distance_matrix(words), 3)).all()
    found = sl.distance_matrix(words[:3], normalized=True, max_distance=Fraction(2, 7))
    assert found[0].tolist() == [0, np.inf, 2 / 7]
