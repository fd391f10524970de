"""Reads with known origins."""

import pickle
import random
from concurrent.futures import ProcessPoolExecutor

import pytest
from Bio.Seq import Seq, reverse_complement
from Bio.SeqRecord import SeqRecord
from samples import relative, sequence

import seqlattice as sl


def dna(seed, length):
    return sequence(random.Random(seed), length, "ACGT")


GENOME = dna(0, 6000)
ADAPTER = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"


def one(reference, read, **keywords):
    (found,) = sl.map_reads(reference, [read], **keywords)
    return found


def changed(text, *places):
    items = list(text)
    for at in places:
        items[at] = "ACGT"["ACGT".index(items[at]) - 1]
    return "".join(items)


def applied(found):
    """The covered part of the reference with the variants put in."""
    text, (start, end) = list(found.sequences[0]), found.span[0]
    for position, ref, alt in found.variants():
        text[position - 1 : position - 1 + len(ref)] = [alt, *[""] * (len(ref) - 1)]
    return "".join(text[start:end])


def test_each_alignment_spells_its_read_and_has_its_score(every_backend):
    rng = random.Random(1)
    starts = [rng.randrange(5000) for _ in range(120)]
    reads = [
        relative(rng, GENOME[at : at + rng.randint(100, 1000)], "ACGT", rng.random() / 10, 0.005)
        for at in starts
    ]
    reads = [reverse_complement(read) if at % 2 else read for at, read in zip(starts, reads, strict=True)]
    found, *others = [
        list(sl.map_reads(GENOME, reads, threads=1 + at % 2)) for at, _ in enumerate(every_backend())
    ]
    assert all(each == found for each in others)
    for at, read, x in zip(starts, reads, found, strict=True):
        part = read[slice(*x.span[1])]
        assert (x.strand, x.mapping_quality) == ("+-"[at % 2], 60) and -15 <= x.span[0][0] - at < 120
        assert applied(x) == x.rows[1].replace("-", "") == (reverse_complement(part) if at % 2 else part)
        assert sl.rescore(x.rows, x.scheme) == x.score and pickle.loads(pickle.dumps(x)) == x


@pytest.mark.parametrize("length", [1, 13, 14, 26, 120, 1000, 4000])
def test_a_gap_of_any_length_is_one_event_with_20_bases_beyond_it(length):
    for seed in range(25):
        reference, inserted = dna(seed, 5000), dna(-seed - 100, length)
        for before, after in (200, 20), (20, 200):
            left = reference[300 - before : 300]
            for read in (
                left + reference[300 + length : 300 + length + after],
                left + inserted + reference[300 : 300 + after],
            ):
                for text in read, reverse_complement(read):
                    ((_, ref, alt),) = one(reference, text).variants()
                    assert abs(len(ref) - len(alt)) == length


def test_unknown_bases_are_missing_data():
    read = changed(GENOME, 700, 4000)
    for hidden, length in (1000, 1000), (1000, 100), (50, 400), (1, 1):
        masked = "N" * 30 + read[30:2000] + "N" * length + read[2000 + hidden : 5900] + "N" * 100
        found = one(GENOME, masked)
        assert [each.position for each in found.variants()] == [701, 4001] and found.span[0] == (30, 5900)
    assert one(GENOME[:3000] + "N" * 200 + GENOME[3100:], GENOME).variants() == []
    assert one(GENOME, "N" * 500) is None


def test_adapters_overhangs_and_poor_ends_are_clipped():
    for start in range(0, 3000, 100):
        found = one(GENOME, ADAPTER[:20] + changed(GENOME[start : start + 150], 75) + ADAPTER)
        assert [each.position for each in found.variants()] == [start + 76]
    assert one(GENOME[100:400], GENOME[:500]).span == ((0, 300), (100, 400))
    poor = SeqRecord(Seq(changed(GENOME[:300], 10, 150, 280)), "trace")
    poor.letter_annotations["phred_quality"] = [5] * 25 + [50] * 245 + [8] * 30
    assert one(GENOME, poor).span[1] == (25, 270)
    assert [each.position for each in one(GENOME, changed(GENOME[:300], 0, 150, 298)).variants()] == [
        1,
        151,
        299,
    ]


def test_a_circle_is_joined_if_its_record_says_so():
    read = changed(GENOME[-100:] + GENOME[:200], 50, 150)
    said = SeqRecord(Seq(GENOME), "plasmid", annotations={"topology": "circular"})
    for found in (
        one(said, read),
        one(GENOME, read, circular=True),
        one(SeqRecord(Seq(GENOME), "p", description="p circular=true"), read),
    ):
        assert found.span[0] == (5900, 6200) and [each.position for each in found.variants()] == [51, 5951]
        assert found.mapping_quality == 60
    assert one(said, read, circular=False).span == ((0, 200), (100, 300))
    assembly = one(said, changed(GENOME[4000:] + GENOME[:4070], 3000))
    assert assembly.span[0] == (4000, 10_000) and [each.position for each in assembly.variants()] == [1001]
    doubled = one(said, GENOME[1000:1400] + GENOME[1200:1600])
    assert [len(alt) - len(ref) for _, ref, alt in doubled.variants()] == [200]


def test_mapping_quality_tells_a_repeat_from_a_unique_place():
    repeat = dna(5, 400)
    references = {"one": GENOME[:900] + repeat, "two": changed(repeat, 350) + GENOME[900:]}
    inside, nearly, unique = sl.map_reads(
        references, [repeat[:200], changed(repeat, 350)[200:], GENOME[850:900] + repeat[:100]]
    )
    assert (inside.mapping_quality, unique.mapping_quality) == (0, 60)
    assert nearly.names[0] == "two" and 0 < nearly.mapping_quality < 30


def test_the_best_of_many_near_references_is_found():
    references = {f"v{at}": changed(GENOME[:300], at) for at in range(20, 280, 2)}
    assert [x.names[0] for x in sl.map_reads(references, references.values())] == list(references)


def test_reads_that_chance_explains_are_unmapped():
    reference = GENOME + "A" * 40 + dna(7, 100)
    junk = [dna(seed, 200) for seed in range(100, 600)] + [dna(8, 60) + "A" * 40, "", "ACGT"]
    assert sum(x is not None for x in sl.map_reads(reference, junk)) <= 1
    assert one(reference, junk[-3]) is None and one(reference, GENOME[50:72]).span[0] == (50, 72)


def test_an_executor_gives_the_same():
    reads = [GENOME[at : at + 100] for at in range(0, 5000, 500)]
    with ProcessPoolExecutor(1) as pool:
        assert list(sl.map_reads(GENOME, reads, executor=pool)) == list(sl.map_reads(GENOME, reads))


def test_bad_input():
    with pytest.raises(sl.InputError, match="no nucleotide code"):
        sl.map_reads("MKVLEEIFP", [])
    with pytest.raises(sl.InputError, match="no reference"):
        sl.map_reads([], [])
    found = sl.map_reads(GENOME, [GENOME[:50], "ACGT-A"])
    assert next(found).score == 100
    with pytest.raises(sl.InputError, match="'read2' has '-' at position 5"):
        next(found)
