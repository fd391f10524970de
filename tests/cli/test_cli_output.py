"""Where `-o` sends the results."""

import os
import subprocess
import sys

import pytest
from command import PAIR, run
from xopen import xopen


@pytest.mark.parametrize("name", ["/dev/stderr", "/dev/fd/2", "/dev/stdout", "/dev/fd/1", "/dev/./fd/1"])
@pytest.mark.posix
def test_names_of_the_standard_streams(name):
    table = run("distance", *PAIR).out
    assert run("distance", *PAIR, "-o", name) == ((0, "", table) if name[-1] in "r2" else (0, table, ""))


@pytest.mark.posix
def test_a_redirected_stream_is_written_to_and_not_replaced(tmp_path):
    with open(tmp_path / "log", "wb", buffering=0) as log:
        log.write(b"before\n")
        command = [sys.executable, "-m", "seqlattice", "distance", *PAIR, "-o", "/dev/stderr"]
        subprocess.run(command, stderr=log, check=True)
        log.write(b"after\n")
    assert (tmp_path / "log").read_text() == f"before\n{run('distance', *PAIR).out}after\n"


@pytest.mark.posix
def test_any_open_descriptor_and_links_to_it(tmp_path):
    with open(tmp_path / "log", "wb", buffering=0) as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        log.write(b"before\n")
        for name in f"/dev/fd/{log.fileno()}", tmp_path / "link":
            assert run("distance", *PAIR, "-o", name) == (0, "", "")
        log.write(b"after\n")
    assert (tmp_path / "log").read_text() == f"before\n{run('distance', *PAIR).out * 2}after\n"


@pytest.mark.parametrize(("name", "start"), [("x.tsv.zst", b"\x28\xb5\x2f\xfd"), ("X.TSV.GZ", b"\x1f\x8b")])
def test_compression_follows_the_extension(tmp_path, name, start):
    assert run("align", *PAIR, "-o", tmp_path / name) == (0, "", "")
    assert (tmp_path / name).read_bytes().startswith(start)
    with xopen(tmp_path / name, threads=0) as file:
        assert file.read() == run("align", *PAIR, "-f", "tsv").out


@pytest.mark.parametrize(("name", "start"), [("x.nex", "#NEXUS"), ("x.a3m", ">HBB_HUMAN")])
def test_the_format_follows_the_extension(tmp_path, name, start):
    assert run("align", *PAIR, "-o", tmp_path / name).status == 0
    assert (tmp_path / name).read_text().startswith(start)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("x.bam", "samtools"), ("x.CRAM", "samtools"), ("x.bam.gz", "samtools"), ("x.xlsx", "write .tsv")],
)
def test_a_binary_format_is_refused_before_any_work(tmp_path, name, advice):
    done = run("align", tmp_path / "absent.fa", "-f", "sam", "-o", tmp_path / name)
    assert done.status == 2 and advice in done.err
    assert not os.listdir(tmp_path)
