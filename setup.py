"""Lists the extensions: one per .pyx file, with the C kernels linked into the engine."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = sorted(map(str, Path("csrc").glob("*.c")))
SOURCES = sorted(Path("src").rglob("*.pyx"), key=lambda source: (source.stem != "_kernels", source))
SHARED = "seqlattice._cython"  # Cython's own support code, built once for all modules
HEADERS = sorted(map(str, Path("csrc").rglob("*.h")))


def extension(source: Path) -> Extension:
    engine = source.stem == "_kernels"
    return Extension(
        ".".join(source.with_suffix("").parts[1:]),
        [str(source), *(KERNELS if engine else [])],
        depends=HEADERS,
        include_dirs=["csrc"],
        # A fused multiply-add rounds differently, so probabilities would depend on the processor.
        extra_compile_args=["-O3", "-g0", "-ffp-contract=off"],
    )


if __name__ == "__main__":  # Cython's workers may import this file
    setup(
        ext_modules=cythonize(
            [
                *map(extension, SOURCES),
                Extension(SHARED, ["src/seqlattice/_cython.c"], extra_compile_args=["-O2", "-g0"]),
            ],
            shared_utility_qualified_name=SHARED,
            nthreads=os.cpu_count(),
            build_dir="build/cython",
            include_path=["src"],
            compiler_directives={"boundscheck": False, "wraparound": False, "cdivision": True},
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
