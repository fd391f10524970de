"""Calls and commands give what each release gave, ties included, and its files still open."""

import functools
import json
import math
import re
from fractions import Fraction

import observe
import pytest
from xopen import xopen

import seqlattice as sl

every_release = pytest.mark.parametrize("release", observe.RELEASES)
TOPICS = [(release, topic) for release in observe.RELEASES for topic in observe.load(release, "calls.json")]


@functools.cache
def inputs(release):
    return observe.define(observe.load(release, "inputs.json")["inputs"])


@pytest.fixture
def among_files(release, monkeypatch):
    monkeypatch.chdir(observe.HERE / release / "files")


def in_order(before, now):
    return [key for key in now if key in before] == list(before)


def untagged(value):
    """PAF has gained the tag tp at the end of each line."""
    return re.sub(r"\ttp:A:[PS]$", "", value, flags=re.MULTILINE) if isinstance(value, str) else value


def keeps(before, now):
    """Whether two values are the same, but for new keys and for the last digits of a float."""
    if type(before) is not type(now):
        return False
    if isinstance(before, dict):
        return in_order(before, now) and all(keeps(before[key], now[key]) for key in before)
    if isinstance(before, list):
        return len(before) == len(now) and all(map(keeps, before, now))
    return math.isclose(before, now, rel_tol=1e-12) if isinstance(before, float) else before == untagged(now)


def keeps_line(command, before, now):
    """JSON may gain keys, and TSV columns at the end."""
    if command.endswith("json"):
        return keeps(json.loads(before), json.loads(now))
    return f"{now}\t".startswith(f"{before}\t") if command.endswith("tsv") else before == now


@pytest.mark.parametrize(("release", "topic"), TOPICS)
def test_calls_give_the_released_results(release, topic):
    changed = [
        f"{expression}\n  was {before}\n  is  {now}"
        for expression, before in observe.load(release, "calls.json")[topic].items()
        if not keeps(before, now := observe.call(expression, inputs(release)))
    ]
    assert not changed, f"{len(changed)} results changed:\n" + "\n".join(changed[:10])


@every_release
def test_heuristics_are_valid_and_no_worse(release):
    for arguments, cost in observe.load(release, "inputs.json")["heuristic costs"].items():
        sequences = eval(arguments.partition(",")[0], inputs(release))
        found = eval(f"sl.msa({arguments})", inputs(release))
        assert tuple(row.replace("-", "") for row in found.rows) == sequences
        assert found.cost == sl.msa_cost(found.rows, found.costs, objective=found.objective)
        assert found.lower_bound <= found.cost <= Fraction(cost), arguments


@every_release
def test_commands_give_the_released_output(release, among_files):
    for command, (status, *lines) in observe.load(release, "commands.json")["output"].items():
        status_now, *lines_now = observe.run(command)
        assert (status_now, len(lines_now)) == (status, len(lines)), command
        for before, now in zip(lines, lines_now, strict=True):
            assert keeps_line(command, before, now), f"{command}\n  was {before}\n  is  {now}"


@every_release
def test_listings_keep_their_headings(release, among_files):
    for command, before in observe.load(release, "commands.json")["headings"].items():
        _, first, *_ = observe.run(command)
        if command.endswith("json"):
            assert in_order(before, json.loads(first)), command
        else:
            assert first.split("\t")[: len(before)] == before, command


@every_release
def test_saved_results_are_still_written_and_still_true(release, among_files, tmp_path):
    saved = {}
    for file, command in observe.load(release, "commands.json")["saved"].items():
        with open(file) as stream:
            saved[file] = json.load(stream)
        assert observe.run(f"{command} -o '{tmp_path / file}'") == [0]
        assert keeps(saved[file], json.loads((tmp_path / file).read_text())), command
    pair, winner, family = saved["align.json"], saved["winner.json"], saved["msa.json"]
    assert sl.rescore(pair["rows"], "BLOSUM62", mode=pair["mode"]) == pair["score"]
    panel = sl.winner(*sl.read("pair.fa"), "hong-tewfik").schemes
    assert [sl.rescore(winner["rows"], scheme) for scheme in panel] == winner["scores"]
    cost = sl.msa_cost(family["rows"], sl.Costs.uniform(), objective=family["objective"])
    assert cost == Fraction(family["cost_exact"])


@every_release
@pytest.mark.parametrize("space", ["uniform", "adaptive", "slack"])
def test_a_saved_space_model_still_opens(release, among_files, tmp_path, space):
    model = sl.SpaceModel.load("model.json")
    model.save(tmp_path / "again.json")
    assert sl.SpaceModel.load(tmp_path / "again.json") == model
    records = sl.read("many.fa")  # the model was trained on all their pairs
    restricted = 0
    for other in records[1:]:
        found = sl.sweep(records[0], other, ["BLOSUM45", "PAM250"], space=space, model=model)
        restricted += not found.exact
        for alignment in found.alignments:
            optimum = sl.score(records[0], other, alignment.scheme)
            assert sl.rescore(alignment.rows, alignment.scheme) == alignment.score <= optimum
    assert restricted
    assert observe.run(f"sweep pair.fa -s BLOSUM45 -s PAM250 --space {space} --model model.json")[0] == 0


@pytest.mark.parametrize("release", [each for each in observe.RELEASES if each >= "0.3.0"])
def test_stored_embeddings_still_open_and_agree_with_new_ones(release, among_files):
    stored, records = sl.read("embedded.npz"), sl.read("family.fa")
    assert [(each.id, each.seq, each.model) for each in stored] == [(x.id, x.seq, "esm2-8m") for x in records]
    try:
        (fresh,) = sl.embed(records[1:2], "esm2-8m")
    except sl.SeqlatticeError as error:
        pytest.skip(str(error))
    assert sl.score(stored[0], fresh) == pytest.approx(sl.score(*stored[:2]), abs=0.5)


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zst"])
def test_every_promised_compression_is_read(tmp_path, suffix):
    """Without threads, xopen starts no other program, so this also shows that its floor is high enough."""
    path = tmp_path / f"one.fa.{suffix}"
    with xopen(path, "wt", threads=0) as stream:
        stream.write(">one\nACGT\n")
    assert not path.read_bytes().startswith(b">")
    assert [(record.id, record.seq) for record in sl.read(path)] == [("one", "ACGT")]
