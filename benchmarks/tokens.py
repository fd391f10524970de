"""Edit distances and alignments of lists of words, beside RapidFuzz. The words are simulated."""

import random
from itertools import accumulate

from common import arguments, race, random_sequence, relative, require_equal, table
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

import seqlattice as sl

#: Words are drawn by Zipf's law, as in a language.
VOCABULARY = [f"word{rank}" for rank in range(1, 50_001)]
FREQUENCIES = list(accumulate(1 / rank for rank in range(1, len(VOCABULARY) + 1)))

#: The words in a text, the share of them that is edited, and the number of pairs that are timed.
PAIRS = [
    (12, 0.1, 500),
    (20, 0.1, 500),
    (200, 0.1, 100),
    (2000, 0.1, 10),
    (2000, 1, 10),
    (20_000, 0.1, 1),
]
SENTENCES = 1000


def words(rng, count):
    return rng.choices(VOCABULARY, cum_weights=FREQUENCIES, k=count)


def transcript(rng, text, errors):
    heard = []
    for word in text:
        kept, added = rng.choice([(0, 1), (0, 0), (1, 1)]) if rng.random() < errors else (1, 0)
        heard += [word] * kept + words(rng, added)
    return heard


def as_read(text):
    """Each word as an object of its own, which is what splitting a line gives."""
    return " ".join(text).split()


def compared(name, ours, theirs, count, answer=lambda found: found, their_answer=lambda found: found):
    """A line of the table. The last two turn the results into what is compared, outside the timing."""
    times, answers = race({"seqlattice": ours, "RapidFuzz": theirs}, rounds=3 if count == 1 else 15)
    require_equal(
        {"seqlattice": answer(answers["seqlattice"]), "RapidFuzz": their_answer(answers["RapidFuzz"])}
    )
    own, peer = (1e6 * seconds / count for seconds in times.values())
    return [name, f"{own:,.2f}", f"{peer:,.2f}", f"{peer / own:.2f}x"]


def edits(alignments):
    return [sum(x != y for x, y in zip(*each.rows, strict=True)) for each in alignments]


def pair_rows(rng, length, errors, count):
    texts = [words(rng, length) for _ in range(count)]
    pairs = [(as_read(text), as_read(transcript(rng, text, errors))) for text in texts]
    name = f"{length:,} words, {errors:.0%} edited"
    yield compared(
        f"`distance`, {name}",
        lambda: [sl.distance(a, b) for a, b in pairs],
        lambda: [Levenshtein.distance(a, b) for a, b in pairs],
        count,
    )
    yield compared(
        f"`align`, {name}",
        lambda: [sl.align(a, b) for a, b in pairs],
        lambda: [len(Levenshtein.editops(a, b)) for a, b in pairs],
        count,
        edits,
    )
    aligner = sl.Aligner()
    yield compared(
        f"`Aligner.align` with `opcodes()`, {name}",
        lambda: [aligner.align(a, b).opcodes() for a, b in pairs],
        lambda: [Levenshtein.opcodes(a, b) for a, b in pairs],
        count,
        lambda found: list(map(opcode_edits, found)),
        lambda found: list(map(opcode_edits, found)),
    )


def opcode_edits(opcodes):
    return sum(max(i_end - i, j_end - j) for tag, i, i_end, j, j_end in opcodes if tag != "equal")


def short_scores(rng):
    """What `Aligner.score` costs beside `distance`, the quickest call, where the table is next to nothing."""
    reads = [random_sequence(rng, 60, "ACGT") for _ in range(1000)]
    pairs, aligner = [(x[:30], relative(rng, x, 0.1, 0.02, "ACGT")[:30]) for x in reads], sl.Aligner()
    calls = {"`distance`": sl.distance, "`Aligner.score`": aligner.score}
    times, _ = race(
        {name: lambda call=call: [call(a, b) for a, b in pairs] for name, call in calls.items()}, 30
    )
    table("Two 30-mers", ["call", "us"], [[name, f"{1000 * seconds:.2f}"] for name, seconds in times.items()])


def main():
    arguments(__doc__)
    rng = random.Random(0)
    rows = [row for case in PAIRS for row in pair_rows(rng, *case)]
    lines = [as_read(words(rng, rng.randint(5, 35))) for _ in range(SENTENCES)]
    times, answers = race(
        {
            "seqlattice": lambda: sl.distance_matrix(lines, threads=1),
            "RapidFuzz": lambda: cdist(lines, lines, scorer=Levenshtein.distance, workers=1),
        },
        rounds=3,
    )
    require_equal({name: matrix.tolist() for name, matrix in answers.items()})
    own, peer = times.values()
    name = f"`distance_matrix`, {SENTENCES:,} sentences"
    rows.append([name, f"{1e6 * own:,.0f}", f"{1e6 * peer:,.0f}", f"{peer / own:.2f}x"])
    table("One thread", ["call", "seqlattice, us", "RapidFuzz, us", "speed"], rows)
    short_scores(rng)


if __name__ == "__main__":
    main()
