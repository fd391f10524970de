"""Lists the extensions: one per .pyx file, with the C kernels linked into the engine."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = sorted(map(str, Path("csrc").glob("*.c")))
HEADERS = sorted(map(str, Path("csrc").rglob("*.h")))


def extension(source: Path) -> Extension:
    engine = source.stem == "_engine"
    return Extension(
        ".".join(source.with_suffix("").parts[1:]),
        [str(source), *(KERNELS if engine else [])],
        depends=HEADERS if engine else ["csrc/seqlattice.h"],
        include_dirs=["csrc"],
        extra_compile_args=["-O3", "-g0"],
    )


setup(
    ext_modules=cythonize(
        [extension(source) for source in sorted(Path("src").rglob("*.pyx"))],
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives={"boundscheck": False, "wraparound": False, "cdivision": True},
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
