"""Gap models, margins, decimal matrices and local scores, each beside its baseline in the same run.

Every table is measured on the widest back end and, if that is AVX-512, with AVX2 forced.
"""

import random
import resource
import time
from functools import partial

import common
import pairs as single

import seqlattice as sl
from seqlattice.engine import _kernels

PLAIN = sl.Scheme("BLOSUM62", sl.Affine(11, 1))
RESTRICTED = [sl.Scheme("BLOSUM62", sl.Restricted(11, 1, cap)) for cap in (10, 200)]
LIMITED = [sl.Scheme("BLOSUM62", sl.Limited(11, 1, limit)) for limit in (3, 10, 30)]


def on_back_ends(measure):
    """The names of the back ends, and the rows of `measure()` with the figures of each side by side."""
    names = [name for name in _kernels.backends() if name in ("avx2", _kernels.backends()[-1])][::-1]
    rows = {}
    for name in names:
        _kernels.use_backend(name)
        for job, *figures in measure():
            rows.setdefault(job, [job]).extend(figures)
    _kernels.use_backend("")
    return names, rows.values()


def show(title, units, measure):
    names, rows = on_back_ends(measure)
    common.table(title, ["Job", *(f"{name}: {unit}" for name in names for unit in units)], rows)


def for_each(function, arguments, **keywords):
    """Results are dropped at once, so that no job is timed on fresh memory."""
    for each in arguments:
        function(*each, **keywords)


def gaps(data):
    """A limit is timed only on the pairs whose plain alignment breaks it."""
    pairs = single.protein_pairs(data)

    def beside_plain(job, chosen, work):
        plain = partial(for_each, sl.align, chosen, scheme=PLAIN)
        times, _ = common.race({"plain": plain, "job": work}, rounds=7)
        return job, f"{times['job'] / len(chosen) * 1e6:.0f}", f"{times['job'] / times['plain']:.1f}"

    def measure():
        for scheme in PLAIN, *RESTRICTED, *LIMITED:
            chosen = pairs
            if scheme in LIMITED:
                chosen = [each for each in pairs if sl.score(*each, scheme) < sl.score(*each, PLAIN)]
            work = partial(for_each, sl.align, chosen, scheme=scheme)
            yield beside_plain(f"align, {scheme.gap!r}", chosen, work)
        for scheme in PLAIN, RESTRICTED[0], LIMITED[1]:
            alignments = [(sl.align(a, b, scheme),) for a, b in pairs[:50]]
            work = partial(for_each, sl.Alignment.margins, alignments)
            yield beside_plain(f"margins, {scheme.gap!r}", pairs[:50], work)
        work = partial(for_each, lambda a, b: sl.Lattice(a, b, PLAIN).slack, pairs[:50])
        yield beside_plain(f"Lattice and slack, {PLAIN.gap!r}", pairs[:50], work)

    show("Pairs of 250 to 400 residues", ["us", "x plain align"], measure)


def matrices(data):
    targets = [sequence for _, sequence in common.domains(data)][::4]
    queries = random.Random(0).sample(targets, 10)
    cells = sum(map(len, queries)) * sum(map(len, targets))
    schemes = {
        "BLOSUM62": PLAIN,
        "PFASUM43, four decimals": sl.Scheme("PFASUM43"),
        **{f"BLOSUM62, {scheme.gap!r}": scheme for scheme in RESTRICTED},
    }

    def measure():
        for mode in "global", "local":
            job = partial(sl.score_matrix, queries, targets, mode=mode, threads=1)
            times, _ = common.race({name: partial(job, scheme) for name, scheme in schemes.items()}, rounds=3)
            for name, seconds in times.items():
                yield f"{mode}, {name}", f"{cells / seconds / 1e9:.1f}", f"{seconds / times['BLOSUM62']:.1f}"

    show(f"score_matrix, 10 by {len(targets):,} domains", ["billion cells/s", "x BLOSUM62"], measure)


def local(data):
    """The peer is whichever of parasail's 16-bit functions is fastest."""
    rng = random.Random(0)
    unrelated = single.protein_pairs(data)
    related = [(a, common.relative(rng, a, 0.5, 0.03)) for a, _ in unrelated]

    def measure():
        for job, pairs in ("unrelated", unrelated), ("50% identical", related):
            (_, ours, _, theirs, ratio), *_ = single.compare(job, single.local_scorers(), pairs)
            yield job, ours, theirs, ratio

    show("The local score of one pair", ["us", "parasail, us", "times faster"], measure)


def long(data):
    """Jobs run by rising memory, since the peak is that of the process."""
    if data:
        a, b = (common.fasta(data / "long-dna" / f"MT-{name}.fa")[0][1] for name in ("human", "orang"))
    else:
        rng = random.Random(0)
        a = common.random_sequence(rng, 16_500, "ACGT")
        b = common.relative(rng, a[500:] + a[:500], 0.15, 0.005, "ACGT")
    plain, restricted, limited = (
        sl.Scheme("NUC.4.4", gap)
        for gap in (sl.Affine(12, 4), sl.Restricted(12, 4, 20), sl.Limited(12, 4, 20))
    )
    jobs = {
        "align": partial(sl.align, a, b, plain),
        f"align, {restricted.gap!r}": partial(sl.align, a, b, restricted),
        "margins": sl.align(a, b, plain).margins,
        f"align, {limited.gap!r}": partial(sl.align, a, b, limited),
        f"align and margins, {limited.gap!r}": lambda: sl.align(a, b, limited).margins(),
        "Lattice and slack": lambda: sl.Lattice(a, b, plain).slack,
    }
    rows = []
    for name, job in jobs.items():
        start = time.perf_counter()
        job()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        rows.append([name, f"{time.perf_counter() - start:.2f}", peak])
    common.table(
        f"Mitochondria of {len(a):,} and {len(b):,} bases", ["Job", "Seconds", "Peak MB so far"], rows
    )


if __name__ == "__main__":
    options = common.arguments(__doc__, "long", "gaps", "matrices", "local")
    for section in options.only:
        globals()[section](options.data)
