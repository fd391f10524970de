"""Lists the extensions: one per .pyx file, with the C kernels linked into the engine."""

import contextlib
import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = sorted(map(str, Path("csrc").rglob("*.c")))
SOURCES = sorted(Path("src").rglob("*.pyx"), key=lambda source: (source.stem != "_kernels", source))
SHARED = "seqlattice._cython"  # Cython's own support code, built once for all modules
HEADERS = sorted(map(str, Path("csrc").rglob("*.h")))
CORES = runpy.run_path("src/seqlattice/base/cores.py")["usable_cores"]()

# A fused multiply-add rounds differently, so probabilities would depend on the processor.
COMPILING, LINKING, COMPILER = ["-g0", "-ffp-contract=off"], [], {}
if sys.platform == "win32":
    COMPILER = {"compiler": "mingw32"}
if sys.platform == "win32" or "mingw" in os.environ.get("CC", ""):
    # The kernels are GNU C. MinGW's GCC does not align the stack for vectors of 32 bytes, so the assembler
    # must not rely on that. Its support library is linked in, so that a wheel needs no DLL of the compiler's.
    COMPILING += ["-DMS_WIN64=", "-Wa,-muse-unaligned-vector-move"]
    LINKING += ["-static"]


def extension(source: Path) -> Extension:
    engine = source.stem == "_kernels"
    return Extension(
        ".".join(source.with_suffix("").parts[1:]),
        [str(source), *(KERNELS if engine else [])],
        depends=HEADERS,
        include_dirs=["csrc"],
        extra_compile_args=["-O3", *COMPILING],
        extra_link_args=LINKING,
    )


@contextlib.contextmanager
def unchanged_files_kept_old(folder: Path):
    """pip installs Cython anew for each build, so Cython writes all C files again. Those that come out the
    same keep their date, and so a second installation from one clone compiles nothing."""
    before = {file: (file.read_bytes(), file.stat()) for file in folder.rglob("*.c")}
    yield
    for file, (content, status) in before.items():
        if file.read_bytes() == content:
            os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


if __name__ == "__main__":  # Cython's workers may import this file
    with unchanged_files_kept_old(Path("build/cython")):
        modules = cythonize(
            [
                *map(extension, SOURCES),
                Extension(
                    SHARED,
                    ["src/seqlattice/_cython.c"],
                    extra_compile_args=["-O2", *COMPILING],
                    extra_link_args=LINKING,
                ),
            ],
            shared_utility_qualified_name=SHARED,
            nthreads=CORES,
            build_dir="build/cython",
            include_path=["src"],
            compiler_directives={
                "boundscheck": False,
                "wraparound": False,
                "cdivision": True,
                "freethreading_compatible": True,
                "emit_code_comments": False,
                "auto_pickle": False,
            },
        )
    setup(ext_modules=modules, options={"build_ext": {"parallel": CORES, **COMPILER}})
