"""Runs the main job with an installed seqlattice: python installed.py EXAMPLES_FOLDER"""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import seqlattice as sl

package = Path(sl.__file__).parent
assert package.parent == Path(sysconfig.get_path("platlib")), f"{package} is not the installed package"
assert (package / "py.typed").exists()
assert sl.backend() != "scalar"

files = [Path(sys.argv[1], name) for name in ("hemoglobin.fa", "myoglobin.fa")]
a, b = (sl.read(path)[0] for path in files)
assert sl.score(a, b, "BLOSUM62:11,1") == 75
assert not sl.sweep(
    a, sl.read(Path(sys.argv[1], "globins.fa"))[2], space="slack"
).exact  # needs a shipped model
assert len(sl.msa([a, b, a]).rows) == 3
assert sl.winner(a, b, rule="posterior").confidence().max() > 0.9  # needs another

command = Path(sysconfig.get_path("scripts"), "seqlattice")
found = json.loads(
    subprocess.run([command, "winner", *files, "-f", "json"], check=True, capture_output=True).stdout
)
assert tuple(found["rows"]) == sl.winner(a, b).rows
print(f"seqlattice {sl.__version__} on {sl.backend()}: losses {found['losses']}")
