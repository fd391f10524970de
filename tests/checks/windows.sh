#!/usr/bin/env bash
# Builds a wheel for Windows with MinGW-w64, installs it into a Python for Windows, and runs the main job and the
# tests under Wine. It needs wine, gcc-mingw-w64-x86-64, micromamba, and Python 3.11 with Cython and setuptools.
# Arguments go to pytest. WORK=folder keeps the tools and the build for a next run.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=${WORK:-$(mktemp -d)}
[ -n "${WORK:-}" ] || trap 'wineserver -k; rm -rf "$work"' EXIT
unset PYTHONPATH
# Wine's own C runtime lacks functions that NumPy calls, so it is told to prefer Microsoft's, which Python brings.
export WINEPREFIX="$work/wine" WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b"

[ -f "$work/python/python.exe" ] ||
    micromamba create -q -y -p "$work/python" --platform win-64 -c conda-forge python=3.11
wine winecfg -v win10 2>/dev/null
export WINEPATH="Z:$work/python/Library/bin;Z:$work/python;Z:$work/python/Scripts"
# Wine gives a program no usable standard handles for a file or a closed input, so all three are pipes.
windows_python() { true | wine "$work/python/python.exe" "$@" 2>&1 | cat; }

# This machine's pip fetches the packages for Windows, so that Wine needs no network. Dask is left out, since
# its clusters hang under Wine 8, and so is safetensors, which does not load there.
python3 -m pip install -q --upgrade --target "$work/python/Lib/site-packages" --platform win_amd64 \
    --python-version 3.11 --only-binary :all: pip biopython numpy rich scoring-matrices xopen \
    colorama tzdata matplotlib hypothesis pandas pytest pytest-xdist

mkdir -p "$work/source"
git ls-files -z | tar --null -T - -c | tar -x -C "$work/source"
cd "$work/source"
CC=x86_64-w64-mingw32-gcc LDSHARED="x86_64-w64-mingw32-gcc -shared" SETUPTOOLS_EXT_SUFFIX=.cp311-win_amd64.pyd \
    CFLAGS="-DNDEBUG -fwrapv -I$work/python/include" python3 setup.py -q \
    build_ext --library-dirs "$work/python/libs" --libraries python311 bdist_wheel --plat-name win_amd64
windows_python -m pip install -q --force-reinstall --no-deps --no-index dist/*.whl
windows_python tests/checks/installed.py examples
windows_python -m pytest "$@"
