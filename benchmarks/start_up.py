"""Small jobs from the command line, beside the time that Python takes to import NumPy."""

import functools
import subprocess
import sys
from pathlib import Path

import common

EXAMPLES = Path(__file__).parent.parent / "examples"
PAIR = [EXAMPLES / "hemoglobin.fa", EXAMPLES / "myoglobin.fa"]

COMMANDS = {
    "import numpy": ["-c", "import numpy"],
    **{name: ["-m", "seqlattice", name, *PAIR] for name in ("align", "winner", "distance")},
    "winner --rule posterior": ["-m", "seqlattice", "winner", *PAIR, "--rule", "posterior"],
}

if __name__ == "__main__":
    common.arguments(__doc__)
    run = functools.partial(subprocess.run, check=True, capture_output=True)
    jobs = {name: functools.partial(run, [sys.executable, *words]) for name, words in COMMANDS.items()}
    times, _ = common.race(jobs, rounds=20)
    rows = [
        [name, f"{each * 1e3:.0f}", f"{each / times['import numpy']:.2f}"] for name, each in times.items()
    ]
    common.table("Two globins", ["Command", "Milliseconds", "Times NumPy's"], rows)
