"""The CPU quota of a control group, from a made-up file system."""

import pytest

from seqlattice.base import cores

V1 = "cpu,cpuacct/job/cpu.cfs_"


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/\n", {"cpu.max": "max 100000\n"}, None),
        ("0::/\n", {"cpu.max": "150000 100000\n"}, 2),
        ("0::/slice/job\n", {"slice/cpu.max": "300000 100000\n", "slice/job/cpu.max": "800000 100000\n"}, 3),
        ("4:cpu,cpuacct:/job\n3:memory:/\n", {f"{V1}quota_us": "50000\n", f"{V1}period_us": "100000\n"}, 1),
        ("4:cpu,cpuacct:/job\n", {f"{V1}quota_us": "-1\n", f"{V1}period_us": "100000\n"}, None),
        ("nonsense\n", {}, None),
    ],
)
def test_the_least_quota_counts(groups, files, expected, tmp_path):
    for name, text in {
        "proc/self/cgroup": groups,
        **{f"sys/fs/cgroup/{x}": y for x, y in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.quota(tmp_path) == expected


def test_a_quota_lowers_the_number_of_cores(monkeypatch):
    monkeypatch.setattr(cores, "quota", lambda: 1)
    assert cores.usable_cores() == 1
