"""Many threads share schemes, aligners and results. This matters most on a Python without the GIL."""

import functools
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor

import pytest
from command import GLOBINS
from simulate import evolve

import seqlattice as sl
from seqlattice.scoring import catalog


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs a free-threaded Python")
def test_no_call_turns_the_gil_back_on():
    code = """import sys, seqlattice as sl
for name in sl.__all__:
    getattr(sl, name)
sl.winner("HEAGAWGHEE", "PAWHEAE").confidence(), sl.align("ACGT", "AGT"), sl.msa(["MKV", "MV", "MKL"])
sl.align("MKV", "MV"), sl.align("MKV", "ATGAAAGTT", "PFASUM43:13,1", translate=True)
sl.search("MKV", sl.read(sys.argv[1])), sl.find("ACG", "TACGT", 0), list(sl.map_reads(["ACGT" * 9], ["ACGT"]))
sys.exit(sys._is_gil_enabled())"""
    assert subprocess.run([sys.executable, "-c", code, GLOBINS]).returncode == 0


def test_a_child_process_reads_the_same_matrices(monkeypatch):
    expected = {name: catalog.table(name) for name in catalog.names()}
    monkeypatch.setattr(sys, "_is_gil_enabled", lambda: False, raising=False)
    monkeypatch.setattr(catalog, "_read_without_gil", functools.cache(catalog._read_without_gil.__wrapped__))
    monkeypatch.setitem(sys.modules, "scoring_matrices", None)
    assert catalog.names() == list(expected)
    for name, (letters, scores) in expected.items():
        assert (catalog.table(name)[0], catalog.table(name)[1].tolist()) == (letters, scores.tolist())


def test_threads_that_share_objects_get_the_results_of_one():
    texts = evolve(0, 6, 80, 1).sequences

    def jobs():
        """On new objects, so that the threads also meet where those are set up on first use."""
        scheme = sl.Scheme("BLOSUM62", sl.Affine(9, 2))
        aligner, lattice = sl.Aligner(scheme, prefer="smoothest"), sl.Lattice(*texts[:2], scheme)
        winner, family = sl.winner(*texts[:2], rule="posterior"), sl.msa(texts, method="posterior", threads=1)
        words = sl.Aligner(sl.Scheme(sl.Matrix.uniform(1, -1), sl.Linear(1)))
        return [
            lambda: [aligner.align(texts[0], text).cigar for text in texts],
            lambda: [words.align(list(texts[0]), list(text)).opcodes() for text in texts],
            lambda: (lattice.count(6), lattice.slack.tolist()),
            lambda: (winner.losses, winner.confidence().tolist()),
            lambda: (family.confidence().tolist(), family.consensus(), family.cost),
            lambda: [hit.evalue for hit in sl.search(texts[0], texts, scheme, mode="local", threads=1)],
        ]

    expected = [job() for job in jobs()]
    with ThreadPoolExecutor(8) as pool:
        for job, result in zip(jobs(), expected, strict=True):
            assert list(pool.map(lambda _, job=job: job(), range(16))) == [result] * 16
