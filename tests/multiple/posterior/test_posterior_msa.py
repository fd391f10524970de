"""The method "posterior", and "auto" choosing it, on families whose true alignment is known."""

import itertools
import json
import random
import time

import pytest
from simulate import Family, accuracy, evolve

import seqlattice as sl
from seqlattice.base.stages import listening
from seqlattice.cli.main import main
from seqlattice.multiple import result
from seqlattice.multiple.posterior import join, rows

#: Sizes that get all pairs, sampled pairs, and a tree from seeds.
SMALL, SAMPLED, SEEDED = 8, 40, 300
ORIGIN = "TTAGTTGTGCCGCAGCGAAGTAGTGCTTGA"


def posterior(sequences, **options):
    found = sl.msa(sequences, method="posterior", **options)
    assert [row.replace("-", "") for row in found.rows] == list(sequences)
    assert len(set(map(len, found.rows))) == 1
    assert found.timed_out or all(set(column) != {"-"} for column in zip(*found.rows, strict=True))
    return found


def columns(row):
    return [column for column, letter in enumerate(row) if letter != "-"]


def projected(some_rows):
    """The rows without the columns that are empty in all of them."""
    kept = [column for column in zip(*some_rows, strict=True) if set(column) != {"-"}]
    return tuple(map("".join, zip(*kept, strict=True)))


def sampled_accuracy(found_rows, family):
    step = 1 + len(found_rows) // 20
    return accuracy(found_rows[::step], Family(family.rows[::step]))


@pytest.mark.parametrize("size", [SMALL, SAMPLED, SEEDED])
@pytest.mark.parametrize(("kind", "distance"), [("protein", 1.0), ("nucleotide", 0.3)])
def test_most_true_pairs_are_found(size, kind, distance):
    family = evolve(3, size, 80, distance, kind=kind)
    assert sampled_accuracy(posterior(family.sequences).rows, family) > 0.93


@pytest.mark.parametrize("size", [SMALL, SAMPLED, SEEDED])
def test_neither_order_nor_threads_change_the_rows(size, monkeypatch):
    monkeypatch.setattr(join, "TASK_CELLS", 2**18)  # many batches
    sequences = list(evolve(4, size, 40, 2.5).sequences)
    expected = dict(zip(sequences, posterior(sequences, threads=1).rows, strict=True))
    for threads in (2, 5):
        random.Random(threads).shuffle(sequences)
        assert list(posterior(sequences, threads=threads).rows) == [expected[each] for each in sequences]


@pytest.mark.parametrize(("size", "kind"), [(SMALL, "nucleotide"), (SAMPLED, "protein")])
def test_every_back_end_gives_the_same_rows_and_confidence(size, kind, every_backend):
    sequences = evolve(5, size, 30, 2, kind=kind).sequences
    found = [posterior(sequences) for _ in every_backend()]
    assert len(set(found)) == 1
    assert len({each.confidence().tobytes() for each, _ in zip(found, every_backend(), strict=True)}) == 1


@pytest.mark.parametrize(
    "sequences",
    [
        [""],
        ["", ""],
        ["MKV"],
        ["", "MKV", ""],
        ["A", "L", "W"],
        ["XXXX", "XX", "MLV*"],
        ["acgt", "ACGU", "ACGT"],
    ],
)
def test_tiny_and_empty_sequences(sequences):
    assert len(posterior(sequences).confidence()) >= max(map(len, sequences))


def test_copies_share_a_row_and_do_not_change_the_others():
    sequences = evolve(6, SAMPLED, 50, 2).sequences
    alone, with_copies = posterior(sequences), posterior([*sequences, *[sequences[3].lower()] * 500])
    assert with_copies.rows == (*alone.rows, *[alone.rows[3].lower()] * 500)


def test_auto_puts_the_thirds_of_a_sequence_under_it():
    found = sl.msa([ORIGIN, ORIGIN[:10], ORIGIN[10:20], ORIGIN[20:]])
    assert found.method == "posterior"
    assert list(map(columns, found.rows[1:])) == [list(range(start, start + 10)) for start in (0, 10, 20)]


@pytest.mark.parametrize("size", [3, SAMPLED])
@pytest.mark.parametrize("changed", [False, True], ids=["exact", "one change"])
@pytest.mark.parametrize(("kind", "length", "distance"), [("protein", 15, 2), ("nucleotide", 40, 0.7)])
def test_fragments_land_under_their_origin(kind, length, distance, changed, size):
    rng, sequences = random.Random(size), evolve(7, size, 10 * length // 2, distance, kind=kind).sequences
    origins = [rng.randrange(size) for _ in range(9)]
    starts = [0, *(rng.randrange(len(sequences[row]) - length) for row in origins[1:])]
    fragments = [sequences[row][start : start + length] for row, start in zip(origins, starts, strict=True)]
    if changed:
        fragments = [each[:7] + ("A" if each[7] != "A" else "C") + each[8:] for each in fragments]
    found = sl.msa([*sequences, *fragments]).rows
    for row, origin, start in zip(found[size:], origins, starts, strict=True):
        assert columns(row) == columns(found[origin])[start : start + length]


@pytest.mark.parametrize("size", [SMALL, SAMPLED])
def test_an_unrelated_or_a_far_longer_sequence_does_no_harm(size):
    family, stranger = evolve(8, size, 80, 1), evolve(9, 1, 900, 1).sequences[0]
    longer = stranger[100:500] + family.sequences[0][:40] + "W" + family.sequences[0][41:] + stranger[500:]
    found = posterior([*family.sequences, stranger[:100], longer]).rows
    assert (
        sampled_accuracy(found[:size], family)
        > sampled_accuracy(posterior(family.sequences).rows, family) - 0.02
    )
    assert columns(found[0]) == columns(found[-1])[400 : 400 + len(family.sequences[0])]


def test_long_similar_sequences_are_aligned_by_default():
    family = evolve(10, 5, 12_000, 0.2, kind="nucleotide", indel_rate=0.2)
    found = sl.msa(family.sequences)
    assert found.method == "posterior"
    assert sl.compare(found, family.rows).q > 0.97


def test_auto_still_proves_a_large_family_whose_pairs_agree():
    sequences = [ORIGIN[:at] + "N" + ORIGIN[at + 1 :] for at in range(5, 25)] + [ORIGIN[:14] + ORIGIN[15:]]
    found = sl.msa(sequences)
    assert (found.method, found.optimal) == ("exact", True)


def test_costs_only_measure_the_result():
    sequences = evolve(11, 4, 25, 1).sequences
    found = posterior(sequences, costs=sl.Costs.uniform(), objective="pooled")
    assert found.rows == posterior(sequences).rows
    assert found.cost == sl.msa_cost(found.rows, found.costs, objective="pooled")
    assert found.lower_bound <= sl.msa(sequences, found.costs, objective="pooled", method="exact").cost


def test_a_slow_bound_is_computed_only_on_request(monkeypatch):
    found = posterior(evolve(12, SMALL, 30, 1).sequences)
    with monkeypatch.context() as patch:
        patch.setattr(result, "quick_to_bound", lambda lengths: False)
        patch.setattr(result, "PairOptima", None)
        assert "lower bound" not in str(found) + repr(found) + found.format("html") + found.format("fasta")
    assert (
        json.loads(found.format("json"))["lower_bound"] == sl.MultipleAlignment.from_rows(found).lower_bound
    )


def test_a_family_past_the_limit_of_all_pairs_has_a_true_cost_and_bound():
    a, b = "MKWCHYWCF", "MKWCYWCF"
    found, pair = sl.msa([a] * 3000 + [b] * 3000), sl.msa([a, b])
    assert set(found.rows) == set(pair.rows)
    assert 0 < found.lower_bound <= found.cost == 3000 * 3000 * pair.cost == sl.msa_cost(found)


def test_too_large_an_alignment_is_refused(monkeypatch):
    monkeypatch.setattr(rows, "MAX_CELLS", 50)
    with pytest.raises(sl.LimitError, match="30 columns of 2 rows"):
        posterior([ORIGIN, ORIGIN[::-1]])


@pytest.mark.parametrize(("size", "method", "added"), [(4, "auto", 0), (34, "posterior", 0), (12, "auto", 6)])
def test_wherever_the_time_limit_strikes_the_result_is_valid(size, method, added, monkeypatch):
    family = evolve(13, size, 25, 1)
    given = projected(family.rows[:added]) or None

    def run(ticks):
        clock = itertools.count()
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", lambda: next(clock))
            found = sl.msa(family.sequences[added:], method=method, add_to=given, time_limit=ticks, threads=1)
        return found, next(clock)

    whole, ticks = run(10**9)
    assert whole == sl.msa(family.sequences[added:], method=method, add_to=given)
    for limit in range(0, ticks - 7, 1 + ticks // 10):
        found, taken = run(limit)
        assert found.timed_out or found == whole
        assert taken <= limit + 7
        assert tuple(row.replace("-", "") for row in found.rows) == family.sequences
        assert len(set(map(len, found.rows))) == 1
        assert projected(found.rows[:added]) == (given or ())


def test_it_tells_how_it_is_going():
    stages, figures = [], []
    with listening(stages.append):
        found = posterior(evolve(14, SAMPLED, 30, 1).sequences, progress=lambda *both: figures.append(both))
    assert {"building the guide tree", "joining groups, 100%"} <= set(stages)
    assert figures == [(found.cost, found.lower_bound)]


@pytest.mark.parametrize(("size", "step"), [(SMALL, 2), (SAMPLED, 4), (SAMPLED, SAMPLED)])
def test_added_sequences_fit_in_and_leave_the_columns_as_they_were(size, step):
    family = evolve(15, size, 80, 1)
    order = [*range(0, size, step), *(row for row in range(size) if row % step)]
    truth, count = Family(tuple(family.rows[row] for row in order)), size // step
    given = projected(truth.rows[:count])
    found = sl.msa(truth.sequences[count:], add_to=given, threads=1)
    assert projected(found.rows[:count]) == given
    assert found.names == tuple(f"seq{number}" for number in range(1, size + 1))
    assert accuracy(found.rows, truth) > 0.95
    backward = sl.msa(truth.sequences[count:][::-1], add_to=given, threads=3)
    assert backward.rows[count:] == found.rows[count:][::-1]


def test_adding_keeps_bad_and_empty_columns_and_rows():
    given = ("-MKWC--HYW---", "-------------", "---MKWC-HYW--", "-mkwcAAhy-w--")
    found = sl.msa(["MKWCAAHYW", "", "WCAAHY"], add_to=sl.MultipleAlignment.from_rows(given))
    assert found.rows == (*given, "-MKWCAAHY-W--", "-------------", "---WCAAHY----")
    inserted = sl.msa(["MKWCHPPPPYWCF"], add_to=["-MKWCHYW-CF-", "-MRWCHYW-CF-"])
    assert inserted.rows == ("-MKWCH----YW-CF-", "-MRWCH----YW-CF-", "-MKWCHPPPPYW-CF-")
    assert sl.msa(["MKV"], add_to=["--"]).rows == ("-----", "MKV--")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"add_to": ["MKV", "MK"]}, "has 2 columns"),
        ({"add_to": []}, "no rows"),
        ({"add_to": "MKV"}, "not one str"),
        ({"add_to": ["MKV"], "method": "star"}, "cannot add"),
        ({"add_to": ["M1V"], "costs": sl.Costs.uniform()}, "'1' at position 2"),
    ],
)
def test_what_cannot_be_added_to_is_refused(options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.msa(["MKV"], **options)


def test_the_command_adds_to_a_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.fa").write_text(">z first\nMKWCHAYW\n>a\nMKWCH-YW\n")
    (tmp_path / "new.fa").write_text(">m\nWCHYW\n")
    assert main(["msa", "new.fa", "--add-to", "old.fa", "-f", "fasta"]) == 0
    assert capsys.readouterr().out == ">z first\nMKWCHAYW\n>a\nMKWCH-YW\n>m\n--WCH-YW\n"
