"""Trains the space models that the package ships, on the SCOP folds that sweeps.py does not test on."""

from pathlib import Path

import common
import scop_pairs

import seqlattice as sl

if __name__ == "__main__":
    data = common.arguments(__doc__).data
    if not data:
        raise SystemExit("the shipped models are trained on real domains: give the folder with scop40.fa")
    pairs = scop_pairs.related(data, held_out=False)
    for panel in ("hong-tewfik", "protein"):
        model = sl.SpaceModel.train(pairs, panel)
        model.save(Path(__file__).parent.parent / "src" / "seqlattice" / "panel" / "models" / f"{panel}.json")
        print(model)
