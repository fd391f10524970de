"""The calls that other programs build on: `Aligner`, counts, opcodes, tables, slices and tokens."""

import csv
import io
import itertools
import pickle
import random
import string
import warnings

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from Bio.Seq import reverse_complement

import seqlattice as sl

MODES = ["global", "local", "overlap", "infix"]


def pairs(count, letters="ACGT", longest=25):
    rng = random.Random(count)
    return [["".join(rng.choices(letters, k=rng.randint(1, longest))) for _ in "ab"] for _ in range(count)]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scheme": "NUC.4.4:5,2", "mode": "local", "strand": "both"},
        {"mode": "infix", "circular": True},
        {"prefer": ["shortest", "gaps-right"], "within": 3, "type": "protein"},
        {"scheme": sl.Scheme("NUC.4.4", sl.Limited(3, 1, 30))},
    ],
    ids=str,
)
def test_an_aligner_gives_what_the_functions_give(options):
    aligner, some = pickle.loads(pickle.dumps(sl.Aligner(**options))), pairs(20)
    assert aligner == sl.Aligner(**options) and hash(aligner) == hash(sl.Aligner(**options))
    expected = [sl.align(*pair, **options) for pair in some]
    assert [aligner.align(*pair) for pair in some] == expected == list(aligner.align_many(some, threads=2))
    plain = {name: value for name, value in options.items() if name not in ("prefer", "within")}
    assert [aligner.score(*pair) for pair in some] == [sl.score(*pair, **plain) for pair in some]


def test_an_aligner_is_immutable_and_shows_its_options():
    aligner = sl.Aligner(mode="local", prefer="shortest")
    assert repr(aligner) == "Aligner(mode='local', prefer=('shortest',))"
    with pytest.raises(AttributeError):
        aligner.mode = "global"


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "glocal"},
        {"prefer": "smooth"},
        {"within": -1},
        {"power": 0},
        {"strand": "either"},
        {"type": "dna"},
        {"mode": "overlap", "circular": True},
        {"scheme": "BLOSUM62", "strand": "both"},
        {"scheme": "BLOSSOM"},
    ],
    ids=str,
)
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(sl.InputError):
        sl.Aligner(**options)


@pytest.mark.parametrize(
    ("scheme", "a", "b"),
    [
        (None, text := pairs(1, longest=400)[0][0] * 2 + "ACGTTGCAGGATCCAGT", reverse_complement(text)),
        ("BLOSUM62", "ACGTTGCAAGCT", "ACGTTGCAAGCT"),
        (None, "ACGTRYACGTAC", "ACGTRYACGTAC"),
    ],
    ids=["strand", "scheme", "type"],
)
def test_an_aligner_is_silent_where_the_functions_give_a_note(scheme, a, b):
    with pytest.warns(sl.Note):
        expected = sl.align(a, b, scheme)
    aligner = sl.Aligner(scheme)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert aligner.score(a, b) == expected.score
        assert (
            pickle.loads(pickle.dumps(aligner.align(a, b))) == expected == next(aligner.align_many([(a, b)]))
        )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"scoring": "blastn"},
        {
            "mode": "local",
            "match_score": 2,
            "mismatch_score": -1.5,
            "open_gap_score": -2.5,
            "extend_gap_score": -0.1,
        },
        {"mismatch_score": -1, "gap_score": -2, "end_gap_score": 0},
        {"gap_score": -2, "left_gap_score": -0.5, "wildcard": "T"},
        {
            "substitution_matrix": substitution_matrices.load("BLOSUM62"),
            "gap_score": -4,
            "right_gap_score": -1,
        },
    ],
    ids=range(6),
)
def test_biopythons_scores_carry_over(settings):
    theirs = PairwiseAligner(**settings)
    if theirs.mode == "global":  # the names of one row's end differ between Biopython's versions
        setattr(
            theirs,
            "left_insertion_score" if hasattr(type(theirs), "insertion_score") else "target_left_gap_score",
            0,
        )
    ours = sl.Aligner.from_biopython(theirs)
    assert [ours.score(*pair) for pair in pairs(60)] == pytest.approx(
        [theirs.score(*pair) for pair in pairs(60)]
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gap_score": lambda start, length: -length}, "a function"),
        ({"open_gap_score": -1, "extend_gap_score": -2}, "less to open"),
        ({"gap_score": 1}, "gains score"),
        ({"gap_score": -1, "end_gap_score": -np.inf}, "forbidden"),
        ({"mismatch_score": -np.inf}, "infinite"),
    ],
)
def test_what_cannot_be_carried_over_is_named(settings, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Aligner.from_biopython(PairwiseAligner(**settings))


def test_objects_of_other_aligners_are_told_what_to_call():
    with pytest.raises(sl.InputError, match=r"Aligner\.from_biopython"):
        sl.align("ACGT", "ACGT", PairwiseAligner())
    with pytest.raises(sl.InputError, match=r"parasail.*Matrix\(letters"):
        sl.align("ACGT", "ACGT", type("Matrix", (), {"__module__": "parasail.bindings_v2"})())


def test_a_matrix_of_edits_over_the_alphabet_suits_dna():
    scheme = sl.Scheme(sl.Matrix(string.ascii_uppercase, np.eye(26, dtype=int) - 1), sl.Linear(1))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sl.score("ACGTTGCAAGCT", "ACGTGCAAGCA", scheme, strand="both") == -2


def test_a_row_for_the_dash_is_ignored_with_a_note(tmp_path):
    (tmp_path / "matrix.txt").write_text("  A - C\nA 2 -9 -1\n- -9 0 -9\nC -3 -9 4\n")
    for make in (
        lambda: sl.Matrix.load(tmp_path / "matrix.txt"),
        lambda: sl.Matrix("AC-", [[2, -1, 0], [-3, 4, 0], [0] * 3]),
    ):
        with pytest.warns(sl.Note, match="'-'.*ignored"):
            assert make() == sl.Matrix("AC", [[2, -1], [-3, 4]])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("spell", [str, list], ids=["text", "tokens"])
def test_counts_and_opcodes_follow_the_rows(mode, spell):
    for a, b in (map(spell, pair) for pair in pairs(40)):
        found = sl.align(a, b, sl.Scheme(sl.Matrix.uniform(2, -1), sl.Affine(1, 1)), mode=mode)
        kinds = [
            "I" if x in ("-", None) else "D" if y in ("-", None) else "X="[x == y]
            for x, y in zip(*found.rows, strict=True)
        ]
        gaps = sum(kind in "ID" for kind, _ in itertools.groupby(kinds))
        assert found.counts == (*map(kinds.count, "=XID"), gaps)
        made, reached = [], (0, 0)
        for tag, i, i_end, j, j_end in found.opcodes():
            assert (i, j) == reached and (a[i:i_end] == b[j:j_end]) == (tag == "equal")
            assert (i == i_end, j == j_end) == (tag == "insert", tag == "delete")
            made += a[i:i_end] if tag == "equal" else b[j:j_end]
            reached = i_end, j_end
        assert (made, reached) == (list(b), (len(a), len(b)))
        assert sum(end - start for tag, start, end, *_ in found.opcodes() if tag == "equal") == kinds.count(
            "="
        )


def test_a_winner_answers_as_its_alignment_does():
    found = sl.winner("TGCCGTAATCGG", "AAGGTTCCGATTACGGCATTGA", mode="infix", strand="both")
    for name in "rows", "cigar", "names", "identity", "span", "counts", "strand", "score", "sequences":
        assert getattr(found, name) == getattr(found.alignment, name)
    assert (found.opcodes(), len(found)) == (found.alignment.opcodes(), 22)
    assert sl.winner("", "")


def test_a_table_has_the_columns_of_tsv():
    for found in sl.align("HEAGAWGHEE", "PAWHEAE"), sl.winner("ACGT", "AGT"), sl.msa(["ACGT", "AGT", "ACT"]):
        (line,) = csv.DictReader(io.StringIO(found.format("tsv")), delimiter="\t")
        columns = sl.table([found, found])
        assert list(columns) == list(line) and sl.table(found) == {
            key: each[:1] for key, each in columns.items()
        }
        assert columns["columns"] == [int(line["columns"])] * 2
    assert sl.table([]) == {}
    assert sl.table([sl.align("AC", "AC"), sl.winner("AC", "AC")])["loss_1"] == [None, 0]
    with pytest.raises(sl.InputError, match="not of int"):
        sl.table([3])


def test_a_family_is_sliced_as_an_array_is():
    rows = {"x": "MKV-LE", "y": "MKI-LD", "z": "MRICL-"}
    family, grid = sl.MultipleAlignment.from_rows(rows), np.array(list(map(list, rows.values())))
    for row_key in slice(1, None), [2, 0], np.array([True, False, True]):
        for column_key in slice(None), slice(4, 0, -2), [0, 5], grid[0] != "-":
            part = family[row_key, column_key]
            assert part.rows == tuple(map("".join, grid[row_key][:, column_key]))
            assert part.names == tuple(np.array(list(rows))[row_key]) and part.cost == sl.msa_cost(
                part.rows, part.costs
            )
    assert (family["y"], family[-1], family["x", 1:3], family[:, 2], family[0, 0]) == (
        "MKI-LD",
        "MRICL-",
        "KV",
        "VII",
        "M",
    )
    assert family[["z", "x"]] == family[[2, 0]] and list(family) == list(family.rows)
    for key, error in (3, IndexError), ("w", KeyError), (slice(0), sl.InputError), (1.5, sl.InputError):
        with pytest.raises(error):
            family[key]
    words = sl.msa([["a", "b", "c"], ["a", "c"], ["b", "c"]])
    assert (words[:2].rows, words[:2].cost, words[:2].optimal) == (
        (("a", "b", "c"), ("a", None, "c")),
        1,
        True,
    )


PANEL = [
    sl.Scheme(sl.Matrix.uniform(2, -2), sl.Affine(1, 1)),
    sl.Scheme(sl.Matrix.uniform(3, -1), sl.Linear(2)),
]
LIMITED = sl.Scheme(sl.Matrix.uniform(2, -2), sl.Limited(1, 1, 30))
CALLS = {
    **{
        rule: lambda a, b, rule=rule: sl.winner(a, b, PANEL, rule=rule).cigar
        for rule in ("sum", "vote", "minimax", "priority")
    },
    "winner_many": lambda a, b: [each.losses for each in sl.winner_many([(a, b)], PANEL)],
    "pareto": lambda a, b: [each.losses for each in sl.pareto(a, b, PANEL)],
    "sweep": lambda a, b: [each.cigar for each in sl.sweep(a, b, PANEL, space="full").alignments],
    "lattice": lambda a, b: (
        (each := sl.Lattice(a, b, PANEL[0])).count(2),
        each.slack.tolist(),
        each.losses.tolist(),
    ),
    "local_hits": lambda a, b: [
        (each.cigar, each.span) for each in sl.local_hits(a, b, PANEL[0], min_score=5)
    ],
    "score_matrix": lambda a, b: [
        sl.score_matrix([a, b], [b], each).tolist() for each in (PANEL[0], LIMITED)
    ],
    "search": lambda a, b: [
        each.cigar for each in sl.search(a, [b, a, b[1:]], PANEL[1], mode="local", top=2)
    ],
    "significance": lambda a, b: [sl.significance(a, b, each, shuffles=20) for each in (PANEL[0], LIMITED)],
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_tokens_give_what_letters_give(call):
    for a, b in pairs(6, "BJOZ"):
        assert call([f"word {x}" for x in a], [f"word {x}" for x in b]) == call(a, b)


def test_tokens_have_defaults_and_clear_limits():
    a, b = ["the", "cat", "sat"], ["a", "cat", "sat"]
    assert "cat" in str(sl.winner(a, b)) and sl.search(a, [b, a])[0].rows == (tuple(a), tuple(a))
    assert sl.search(a, [b], mode="local")[0].evalue is None and sl.score_matrix([a, b])[0, 1] == 2
    with pytest.raises(sl.LimitError, match="share 300 distinct items"):
        sl.winner(range(300), range(300), PANEL, rule="vote")
    refused = [
        lambda: sl.posterior(a, b),
        lambda: sl.winner(a, b, rule="posterior"),
        lambda: sl.local_hits(a, b),
        lambda: sl.sweep(a, b, PANEL, space="adaptive"),
        lambda: sl.score_matrix([a], strand="both"),
        lambda: sl.compare([a, b], [a, b]),
        lambda: sl.merge([[a], [b]]),
    ]
    for call in refused:
        with pytest.raises(sl.InputError, match="tokens"):
            call()
