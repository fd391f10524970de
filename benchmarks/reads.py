"""Reads from both strands of a circle, beside parasail and SSW; and the rotation of two mitochondria."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import parasail
from Bio.Seq import reverse_complement
from common import arguments, fasta, race, random_sequence, relative, require_equal, table
from ssw import AlignmentMgr

import seqlattice as sl

READS, READ_LENGTH, CIRCLE = 10_000, 150, 5_000
#: Half of what a perfect read scores under the default scheme.
THRESHOLD = 375


def simulate(rng, circle, count):
    """Each read with its start and strand. 2% of its bases are errors, a tenth of them gaps of any length."""
    for _ in range(count):
        start, strand = rng.randrange(len(circle)), rng.choice("+-")
        read = relative(rng, (circle * 2)[start : start + READ_LENGTH], 0.018 * 4 / 3, 0.002, "ACGT")
        yield (reverse_complement(read) if strand == "-" else read), start, strand


def ours(reads, circle, mode, circular=True):
    pairs = ((read, circle) if mode == "infix" else (circle, read) for read in reads)
    return list(sl.align_many(pairs, mode=mode, strand="both", circular=circular, threads=1))


def placement(circle, simulated, junk):
    found = ours([read for read, _, _ in simulated], circle, "infix")
    elsewhere = []
    for (read, start, strand), hit in zip(simulated, found, strict=True):
        source = (circle * 3)[CIRCLE + start - 20 : CIRCLE + start + READ_LENGTH + 20]
        is_there = hit.strand == strand and (hit.span[1][0] - start + 20) % CIRCLE <= 60
        at_source = sl.score(read, source, mode="infix", strand=strand)
        elsewhere += [] if is_there else [hit.score - at_source]
    rows = [
        ["simulated reads placed elsewhere, for a score as good or better", sum(x >= 0 for x in elsewhere)],
        ["simulated reads placed elsewhere, for a worse score", sum(x < 0 for x in elsewhere)],
        [f"simulated reads below {THRESHOLD}", sum(hit.score < THRESHOLD for hit in found)],
        [
            f"the best score of {len(junk):,} random reads",
            max(hit.score for hit in ours(junk, circle, "infix")),
        ],
    ]
    table(f"{len(simulated):,} reads on a circle of {CIRCLE:,}", ["", "Count"], rows)


def speed(circle, reads, title):
    """The peers get the circle with its start repeated, and find the CIGAR of both strands."""
    extended, matrix = circle + circle[: 2 * READ_LENGTH], parasail.matrix_create("ACGT", 5, -4)
    manager = AlignmentMgr(match_score=5, mismatch_penalty=4)
    manager.set_reference(extended)

    def by_parasail(read):
        found = parasail.sg_dx_trace_scan_16(read, extended, 16, 4, matrix)
        return found.score, found.cigar.decode

    def by_ssw(read):
        manager.set_read(read)
        found = manager.align(gap_open=16, gap_extension=4)
        return found.optimal_score, found.CIGAR

    rows = []
    for mode, name, peer in ("infix", "parasail", by_parasail), ("local", "SSW", by_ssw):
        contenders = {
            "seqlattice": lambda mode=mode: [(x.score, x.cigar)[0] for x in ours(reads, circle, mode)],
            name: lambda peer=peer: [max(peer(x), peer(reverse_complement(x)))[0] for x in reads],
        }
        times, answers = race(contenders, rounds=1)
        require_equal(answers)
        each = [f"{seconds / len(reads) * 1e6:.0f}" for seconds in times.values()]
        rows.append([mode, name, *each, f"{times[name] / times['seqlattice']:.1f}"])
    table(title, ["Mode", "Peer", "Ours, us a read", "The peer's", "Our speed over the peer's"], rows)


def memory(rng, circle):
    """The command's own peak, which it reports as it ends."""
    script = (
        "import sys; from seqlattice.cli.main import main; main(sys.argv[1:]);"
        "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    )
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "circle.fa").write_text(f">circle\n{circle}\n")
        for count in READS, 10 * READS:
            records = (f">read{n}\n{read}\n" for n, (read, _, _) in enumerate(simulate(rng, circle, count)))
            Path(folder, "reads.fa").write_text("".join(records))
            words = ["align", "reads.fa", "circle.fa", "--mode=infix", "--strand=both", "--circular"]
            words += ["--threads=1", "--output=out.sam"]
            start = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", script, *words], cwd=folder, capture_output=True, check=True
            )
            rows.append([f"{count:,}", f"{time.perf_counter() - start:.1f}", int(done.stdout) // 1024])
    table("The whole command, to SAM", ["Reads", "Seconds", "Peak MB"], rows)


def mitochondria(data, rng):
    if data:
        first, second = (fasta(data / "long-dna" / f"MT-{name}.fa")[0][1] for name in ("human", "orang"))
    else:
        first = random_sequence(rng, 16_500, "ACGT")
        second = relative(rng, first[577:] + first[:577], 0.18, 0.002, "ACGT")
    rows = []
    for circular in False, True:
        start = time.perf_counter()
        found = sl.align(first, second, circular=circular)
        seconds = f"{time.perf_counter() - start:.2f}"
        rows.append([circular, found.score, found.rotation, found.rotation_proven, seconds])
    table("Two mitochondria, global", ["Circular", "Score", "Rotation", "Proven", "Seconds"], rows)


def main():
    options = arguments(__doc__, "placement", "speed", "memory", "mitochondria")
    rng = random.Random(0)
    circle = random_sequence(rng, CIRCLE, "ACGT")
    simulated = list(simulate(rng, circle, READS))
    junk = [random_sequence(rng, READ_LENGTH, "ACGT") for _ in range(READS // 10)]
    if "placement" in options.only:
        placement(circle, simulated, junk)
    if "speed" in options.only:
        speed(circle, [read for read, _, _ in simulated], "Reads with 2% errors")
        speed(circle, junk, "Random reads, which have no seeds")
    if "memory" in options.only:
        memory(rng, circle)
    if "mitochondria" in options.only:
        mitochondria(options.data, rng)


if __name__ == "__main__":
    main()
