"""Back ends that this processor may lack: NEON and older x86 under qemu-user, AVX-512 through SIMDe."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from samples import ROOT

SOURCES = sorted((ROOT / "csrc").rglob("*.c"))

#: The programs beside this file, with their arguments. Each prints which back ends agree with the scalar one.
PROGRAMS = {"backends": (), "posterior": (), "shortcuts": ("120", "200")}


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {' and '.join(programs)}")


def output(*command, cwd=None):
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def outputs(tmp_path, compiler, flags, emulator=()):
    """Builds the C core once, and gives the distinct outputs of the programs."""
    command = compiler, "-std=c11", "-Wall", "-Werror", *flags, "-I", ROOT / "csrc"
    output(*command, "-c", *SOURCES, cwd=tmp_path)
    found = set()
    for name, arguments in PROGRAMS.items():
        source = Path(__file__).with_name(f"{name}.c")
        output(*command, source, *tmp_path.glob("*.o"), "-lm", "-o", tmp_path / name)
        found.add(output(*emulator, tmp_path / name, *arguments))
    return found


@needs("aarch64-linux-gnu-gcc", "qemu-aarch64")
def test_neon_agrees_with_scalar(tmp_path):
    assert outputs(tmp_path, "aarch64-linux-gnu-gcc", ("-Og", "-static"), ["qemu-aarch64"]) == {
        "neon agrees\n"
    }


@needs("gcc")
@pytest.mark.skipif(not Path("/usr/include/simde").exists(), reason="needs SIMDe's headers")
def test_avx512_agrees_with_scalar(tmp_path):
    flags = ("-O0", "-Wno-psabi", "-DSL_EMULATE_AVX512", "-I", Path(__file__).parent)
    assert outputs(tmp_path, "gcc", flags) == {"avx512 agrees\n"}


@needs("qemu-x86_64")
@pytest.mark.skipif(platform.machine() != "x86_64", reason="runs this Python under emulation")
def test_a_processor_without_avx2_imports_and_aligns(monkeypatch):
    if "libasan" in Path("/proc/self/maps").read_text():
        pytest.skip("the sanitizer does not run under qemu")
    monkeypatch.delenv("SEQLATTICE_BACKEND", raising=False)
    monkeypatch.delenv(
        "OPENBLAS_CORETYPE", raising=False
    )  # it names the real processor, not the emulated one
    code = "import seqlattice as sl; print(sl.backend(), sl.score('W' * 99, 'W' * 99))"
    assert output("qemu-x86_64", "-cpu", "Nehalem", sys.executable, "-c", code) == "sse41 1089\n"
