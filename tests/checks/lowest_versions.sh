#!/usr/bin/env bash
# Builds and tests the project in a new environment where each requirement of pyproject.toml is at its floor:
# "name>=X" is installed as "name==X". Run it with the oldest Python that the project supports, since the
# old releases have no wheels for newer ones. Arguments go to pytest. WHEEL=file tests that wheel and
# skips the build.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
python3 -m venv "$work/environment"
source "$work/environment/bin/activate"

python - "$work" <<'END'
import re
import sys
import tomllib
from pathlib import Path


def write_floors(name, requirements):
    """As a file of constraints, which may not name extras."""
    floors = (re.sub(r"\[.*?\]", "", each).replace(">=", "==", 1) for each in requirements if ">=" in each)
    Path(sys.argv[1], name).write_text("".join(f"{floor}\n" for floor in floors))


declared = tomllib.loads(Path("pyproject.toml").read_text())
project = declared["project"]
write_floors("build.txt", declared["build-system"]["requires"])
write_floors("run.txt", sum(project["optional-dependencies"].values(), project["dependencies"]))
END
cat "$work/build.txt" "$work/run.txt"

if [ -z "${WHEEL:-}" ]; then
    # From a copy, so that nothing that a newer Cython left in build/ is reused.
    mkdir "$work/source"
    git ls-files -z | tar --null -T - -c | tar -x -C "$work/source"
    pip install -q -r "$work/build.txt"
    pip wheel -q --no-build-isolation --no-deps --wheel-dir "$work" "$work/source"
    WHEEL=$(echo "$work"/*.whl)
fi
pip install -q --constraint "$work/run.txt" "${WHEEL}[test]"
pytest "$@"
