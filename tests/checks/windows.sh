#!/usr/bin/env bash
# Builds the wheel with a Python and a GCC for Windows, installs it, and runs the main job and the tests, all
# under Wine. It needs wine and micromamba. Arguments go to pytest. WORK=folder keeps the tools for a next run.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=${WORK:-$(mktemp -d)}
[ -n "${WORK:-}" ] || trap 'wineserver -k; rm -rf "$work"' EXIT
unset PYTHONPATH
export WINEPREFIX="$work/wine" WINEDEBUG=-all

[ -x "$work/python/Library/bin/gcc.exe" ] ||
    micromamba create -q -y -p "$work/python" --platform win-64 -c conda-forge python=3.11 gcc
wine winecfg -v win10
WINEPATH=$(winepath -w "$work/python/Library/bin")\;$(winepath -w "$work/python")
export WINEPATH
# Wine gives a program no usable standard handles for a file or a closed input, so all three are pipes.
windows_python() { true | wine "$work/python/python.exe" "$@" 2>&1 | cat; }

# This machine's pip fetches the packages for Windows, so that Wine needs no network.
python3 -m pip install -q --upgrade --target "$work/python/Lib/site-packages" --platform win_amd64 \
    --python-version 3.11 --only-binary :all: pip setuptools Cython biopython numpy rich scoring-matrices xopen \
    colorama tzdata matplotlib "dask[distributed]" hypothesis pandas pytest pytest-xdist

rm -rf "$work/source"
mkdir "$work/source"
git ls-files -z | tar --null -T - -c | tar -x -C "$work/source"
cd "$work/source"
windows_python -m pip wheel -q --no-build-isolation --no-deps --no-index --wheel-dir dist .
windows_python -m pip install -q --force-reinstall --no-deps --no-index dist/*.whl
windows_python tests/checks/installed.py examples
windows_python -m pytest "$@"
