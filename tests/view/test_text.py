import re
from html.parser import HTMLParser

import samples

import seqlattice as sl
from seqlattice.io.result import report_of
from seqlattice.view import html
from seqlattice.view.text import render
from seqlattice.view.tracks import margin_track
from seqlattice.view.values import columns


def test_text_states_the_gap_formula():
    scheme = sl.Scheme(sl.Matrix.uniform(1, -1), sl.Affine(5, 1))
    assert str(sl.align("AATTCC", "AACC", scheme)).splitlines() == [
        "a         a (6 letters)",
        "b         b (4 letters)",
        "mode      global",
        "scheme    match 1, mismatch -1, gap cost 5 + n * 1",
        "score     -3",
        "identity  4/6 (66.7%), 2 in gaps",
        "",
        "a 1 AATTCC 6",
        "    ||  ||",
        "b 1 AA--CC 4",
    ]


def test_text_says_which_default_was_used_and_keeps_letters():
    text = str(sl.align("mkUvi", "MKCVL"))
    assert "the default for protein sequences" in text
    assert text.endswith("a 1 mkUvi 5\n    ||.|:\nb 1 MKCVL 5")
    assert "    ||||\n" in str(sl.align("ACGU", "acgt"))


def test_positions_count_residues_across_blocks():
    a, b = (str(record.seq) for record in samples.globins()[:2])
    text = str(sl.align("W" * 7 + a, b, mode="local"))
    for name, whole in ("a", "W" * 7 + a), ("b", b):
        lines = re.findall(rf"^{name} +(\d+) (\S+) (\d+)$", text, re.MULTILINE)
        assert len(lines) == 3
        assert all(whole[int(first) - 1 : int(last)] == part.replace("-", "") for first, part, last in lines)


def test_margin_line_keeps_zero_for_ties():
    told = report_of(sl.align("ACGTA", "ACGTA"))
    told.tracks.append(margin_track([0, 0.25, 9, 9.5, float("inf")]))
    assert "\nmargin   019**\n" in render(told)


def test_a_table_is_straight_with_wide_letters_and_accents():
    rows = [{"name": name, "n": 1} for name in ("配列名", "e\N{COMBINING ACUTE ACCENT}")]
    assert list(columns(rows)) == ["name    n\n", "配列名  1\n", "e\N{COMBINING ACUTE ACCENT}       1\n"]


def test_colour_adds_only_escape_codes():
    alignment = sl.align(*samples.globins()[:2])
    coloured = render(report_of(alignment), colour=True)
    assert coloured != str(alignment) == re.sub(r"\x1b\[[\d;]+m", "", coloured)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.open, self.attributes, self.blocks = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.attributes |= {name for name, _ in attributes}
        self.open += [tag] * (tag != "meta")

    def handle_endtag(self, tag):
        assert self.open.pop() == tag
        self.blocks += "\n\n" * (tag == "pre")

    def handle_data(self, data):
        self.blocks += data * ("pre" in self.open)


def test_page_is_whole_and_shows_what_the_text_shows():
    alignment = sl.align("A<b>&CGT" * 10, "A<i>&CT" * 10, samples.UNIT)
    for text in alignment.format("html"), alignment._repr_html_():
        page = Page(text)
        assert not page.open and not page.attributes & {"src", "href"}
        assert page.blocks.rstrip() == str(alignment).split("\n\n", 1)[1]


def test_notebook_cuts_a_long_alignment_and_says_so(monkeypatch):
    monkeypatch.setattr(html, "NOTEBOOK_LETTERS", 300)
    alignment = sl.align("ACGT" * 100, "ACGT" * 100)
    assert alignment._repr_html_().count("<pre>") == 2 and "left out" in alignment._repr_html_()
    assert alignment.format("html").count("<pre>") == 7
