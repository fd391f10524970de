#!/usr/bin/env bash
# Installs the committed project in three ways, each in a new environment outside the checkout, and runs the
# main job and the manual's recipes there. Needs Linux and a C compiler. Arguments choose among: sdist wheel git (default: all).
set -euo pipefail
repository=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

git clone -q "$repository" clone
cp -r clone/examples clone/tests/checks/installed.py .
python -m venv tools
tools/bin/pip install -q build auditwheel patchelf
tools/bin/python -m build --sdist --outdir dist clone > build.log 2>&1 || { cat build.log; exit 1; }

for way in ${@:-sdist wheel git}; do
    case $way in
        sdist) source=file://$(echo "$work"/dist/*.tar.gz) ;;
        git) source=git+file://localhost$work/clone ;;
        wheel)
            tools/bin/pip wheel -q --no-deps --wheel-dir plain dist/*.tar.gz
            PATH=$work/tools/bin:$PATH auditwheel repair --wheel-dir repaired plain/*.whl
            source=file://$(echo "$work"/repaired/*manylinux*.whl)
            ;;
        *) echo "unknown way to install: $way" >&2; exit 2 ;;
    esac
    python -m venv --without-pip "$way"
    tools/bin/pip --python "$way/bin/python" install -q "seqlattice[plot,cluster,embed] @ $source" pytest hypothesis
    "$way/bin/python" installed.py examples
    "$way/bin/pytest" clone/tests/test_docs.py -k "recipes or README"
    echo "passed: $source"
done
