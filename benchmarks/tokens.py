"""Edit distances and alignments of lists of words, beside RapidFuzz. The words are simulated."""

import random
from itertools import accumulate

from common import arguments, race, require_equal, table
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

import seqlattice as sl

#: Words are drawn by Zipf's law, as in a language.
VOCABULARY = [f"word{rank}" for rank in range(1, 50_001)]
FREQUENCIES = list(accumulate(1 / rank for rank in range(1, len(VOCABULARY) + 1)))

#: The words in a text, the share of them that is edited, and the number of pairs that are timed.
PAIRS = [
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


def compared(name, ours, theirs, count, answer=lambda found: found):
    """A line of the table. `answer` turns our result into the peer's, outside the timing."""
    times, answers = race({"seqlattice": ours, "RapidFuzz": theirs}, rounds=3 if count == 1 else 15)
    require_equal({**answers, "seqlattice": answer(answers["seqlattice"])})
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


if __name__ == "__main__":
    main()
