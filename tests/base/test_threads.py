"""Many threads share schemes, aligners and results. This matters most on a Python without the GIL."""

import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor

import pytest
from simulate import evolve

import seqlattice as sl


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs a free-threaded Python")
def test_no_call_turns_the_gil_back_on():
    code = """import sys, seqlattice as sl
for name in sl.__all__:
    getattr(sl, name)
sl.winner("HEAGAWGHEE", "PAWHEAE").confidence(), sl.align("ACGT", "AGT"), sl.msa(["MKV", "MV", "MKL"])
sys.exit(sys._is_gil_enabled())"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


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
