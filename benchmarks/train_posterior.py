"""Fits the built-in models for probabilities, on the references that accuracy_posterior.py does not hold out.

The fit maximizes the logarithms of the chances that a model gives to what the references say. That rewards a
model for being right, and for being about as sure as it is right. A last step multiplies all scores by one
factor, so that on the same references the columns are right as often as their confidence says.
"""

import json
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import common
import numpy as np
import reference_pairs
from reference_pairs import BASES, TRANSITION, fitted_half
from scipy.optimize import brentq, least_squares

import seqlattice as sl
from seqlattice.dp._posterior import Sums
from seqlattice.dp.odds import MODEL_VERSION, Model

MODELS = Path(__file__).parent.parent / "src" / "seqlattice" / "dp" / "models"

#: Added to each chance before its logarithm is taken, so that an error in a reference costs a bounded amount.
REFERENCE_ERROR = 0.005
#: What a residue against a gap counts beside a pair, which has two.
GAP_WEIGHT = 0.5
#: What the last step chooses from.
FACTORS = np.linspace(0.95, 1.1, 16)
#: A longer gap always costs more, in nats for each residue.
LEAST_EXTENSION = 0.005
#: What each residue of a local alignment of proteins costs besides. That about halves how far it runs on
#: into random flanks in the worst tenth of cases. Nucleotides stop sooner without it.
LOCAL_CHARGE = 0.02
#: For finite differences, in nats. Large against the rounding of the chances, which are floats.
STEP = 2e-3
MOST_ROUNDS = 10


class Parameter(NamedTuple):
    """Numbers to fit. Moving one from its `start` by x adds (x * `pull`)^2 to the mean loss of a pair."""

    start: object
    pull: float = 0.01
    least: float = -np.inf


def gap_parameters(openings, extensions, pull_at_ends=0.01):
    return {
        "openings": Parameter(openings),
        "extensions": Parameter(extensions, least=LEAST_EXTENSION),
        "end_gap": Parameter(0.0, pull_at_ends),
        "both_overhang": Parameter(1.5, pull_at_ends),
    }


PROTEIN = {
    # Left free, an end gap would cost more than an inner one, and fragments would be stretched to the ends.
    **gap_parameters([3.7, 6.0], [0.65, 0.06], pull_at_ends=0.06),
    "scale": Parameter(0.22),  # nats for each unit of PFASUM43
    "identical": Parameter(-0.1),
    "any_pair": Parameter(0.05),
    "paired": Parameter(np.zeros(20), 0.14),  # for each letter: how much likelier it is paired than in a gap
    "beside_gap": Parameter(np.zeros(20), 0.3),  # for each letter: how much it favours a gap beside it
    "by_distance": Parameter([0.5, 1.0, 1.5], 0.3),  # how much of that counts 3, 2 and 1 residues away
}
# The scores are those of a match, a transition and a transversion.
DISTANT_DNA = {**gap_parameters([7.0, 8.0], [0.2, 0.02]), "scores": Parameter([0.7, -0.2, -0.4])}
CLOSE_DNA = {**gap_parameters([4.0, 6.5], [1.0, 0.1]), "scores": Parameter([1.2, -1.0, -1.7])}


def protein_tables(values):
    matrix = sl.Matrix.load("PFASUM43")
    index = [matrix.letters.index(letter) for letter in common.AMINO_ACIDS]
    pairs = values["scale"] * matrix.scores[np.ix_(index, index)] + values["identical"] * np.eye(20)
    pairs += values["any_pair"] + np.add.outer(values["paired"], values["paired"])
    reach = np.concatenate([values["by_distance"], values["by_distance"][::-1]])
    return {"pairs": pairs, "sites": np.outer(reach, values["beside_gap"])}


def nucleotide_tables(values):
    kinds = [[0 if x == y else 1 if TRANSITION[x] == y else 2 for y in BASES] for x in BASES]
    return {"pairs": values["scores"][kinds]}


def component(values, tables, background):
    """One component of a model, as it is stored.

    The values are for global mode, with overhanging residues free. Charging every residue the same amount
    changes no chance there. The amount is chosen so that the weight of two random sequences neither grows nor
    shrinks with their length, which the other modes need (Yu and Hwa, "Statistical Significance of
    Probabilistic Sequence Alignment and Related Local Hidden Markov Models").
    """
    pair = background @ np.exp(tables["pairs"]) @ background
    site = np.prod(np.exp(tables["sites"]) @ background) if "sites" in tables else 1

    def growth(charge):
        gaps = np.exp(-values["openings"]) / np.expm1(values["extensions"] + charge)
        return np.log(pair * (1 + 2 * site * gaps.sum())) - 2 * charge

    charge = brentq(growth, 1e-9 - values["extensions"].min(), 10)
    return {
        **tables,
        "pairs": tables["pairs"] - 2 * charge,
        "gaps": np.column_stack([values["openings"], values["extensions"] + charge]),
        "end_gap": np.array([values["end_gap"], charge]),
        "both_overhang": values["both_overhang"],
    }


def sums_under(model, case):
    encode = model.alphabet.encode
    return Sums([(model.odds(), encode(case.a, "a"), encode(case.b, "b"), 1.0)], None)


class Training:
    """The pairs of some sets of families. Each set counts the same, and so does each family within it.

    Pairs of more than `max_cells` are left out: they would take most of the time, and count no more.
    """

    def __init__(self, sets, max_cells):
        self.sets, weights = [], []
        for families in sets:
            kept = [[case for case in each if len(case.a) * len(case.b) <= max_cells] for each in families]
            kept = [family for family in kept if family]
            self.sets.append([case for family in kept for case in family])
            for family in kept:
                counts = [[(case.partners >= 0).sum(), case.unpaired.sum()] for case in family]
                share = 1 / (len(sets) * len(kept) * sum(core for core, _ in counts))
                weights += [share * np.repeat([1, GAP_WEIGHT], each) for each in counts]
        self.cases = [case for cases in self.sets for case in cases]
        self.weights = np.concatenate(weights)

    def miscalibration(self, model):
        """The sum of squares, over sets and tenths, of the mean confidence less the share that is right."""
        total = 0
        for cases in self.sets:
            columns = []
            for case in cases:
                sums = sums_under(model, case)
                partners = sums.best_partners()
                (i,) = np.nonzero(partners >= 0)
                known, right = case.judge(i, partners[i])
                columns.append([sums.chances_of(partners)[0][i][known], right[known]])
            tenths = reference_pairs.by_tenths(*np.hstack(columns))
            total += sum((confidence - right) ** 2 for confidence, right in filter(None, tenths))
        return total

    def residuals(self, model):
        """For each core pair and each residue against a gap, the square root of its weighted loss."""
        found = []
        for case in self.cases:
            pairs, *paired = sums_under(model, case).chances_of(case.partners)
            found += [pairs[case.partners >= 0], 1 - np.concatenate(paired)[case.unpaired]]
        chances = (np.concatenate(found).astype(float) + REFERENCE_ERROR) / (1 + REFERENCE_ERROR)
        return np.sqrt(self.weights * (1e-5 - np.log(chances)))  # the root has no slope at 0


def fit(header, parameters, tables, training):
    """One component, by the method of Gauss and Newton with finite differences."""
    starts = {name: np.asarray(each.start, dtype=float) for name, each in parameters.items()}
    sizes = [each.size for each in starts.values()]
    start = np.concatenate([each.ravel() for each in starts.values()])
    pulls, least = np.repeat([each[1:] for each in parameters.values()], sizes, axis=0).T

    def stored(vector):
        parts = zip(starts, np.split(vector, np.cumsum(sizes)[:-1]), strict=True)
        values = {name: part.reshape(starts[name].shape) for name, part in parts}
        return component(values, tables(values), header["background"])

    def losses(vector):
        model = Model({**header, "components": [stored(vector)]})
        return np.concatenate([training.residuals(model), pulls * (vector - start)])

    def slopes(vector):
        here = losses(vector)
        print(f"{header['type']}: loss {here @ here:.4f}", flush=True)
        return np.column_stack([(losses(vector + step) - here) / STEP for step in STEP * np.eye(len(vector))])

    found = least_squares(
        losses, start, slopes, (least, np.inf), x_scale="jac", ftol=1e-3, max_nfev=MOST_ROUNDS
    )
    return calibrated(header, stored(found.x), training)


def calibrated(header, stored, training):
    """The component with all its scores times the factor that makes it neither too sure nor too unsure."""
    gaps, (end_gap, charge) = np.array(stored["gaps"]), stored["end_gap"]
    values = {"openings": gaps[:, 0], "extensions": gaps[:, 1] - charge, "end_gap": end_gap}
    values["both_overhang"] = stored["both_overhang"]
    tables = {name: np.array(stored[name]) for name in ("pairs", "sites") if name in stored}
    tables["pairs"] += 2 * charge

    def scaled(factor):
        parts = ({name: factor * value for name, value in each.items()} for each in (values, tables))
        return component(*parts, header["background"])

    def error(factor):
        return training.miscalibration(Model({**header, "components": [scaled(factor)]}))

    return scaled(min(FACTORS, key=error))


def protein_model(data):
    prefab, balibase = (reference_pairs.families(data, name, most=6) for name in ("prefab4", "balibase3"))
    training = Training([fitted_half(prefab), fitted_half(balibase)], 300_000)
    letters, seen = common.AMINO_ACIDS, Counter("".join(case.a + case.b for case in training.cases))
    counts = np.array([seen[letter] for letter in letters])
    header = {
        "version": MODEL_VERSION,
        "type": "protein",
        "letters": letters,
        "background": counts / counts.sum(),
    }
    return {
        **header,
        "local_charge": LOCAL_CHARGE,
        "components": [fit(header, PROTEIN, protein_tables, training)],
    }


def nucleotide_model(data):
    real = Training([fitted_half(reference_pairs.families(data, "bali2dna/ref", most=6))], 1_200_000)
    simulated = Training([fitted_half(reference_pairs.simulated_dna())], np.inf)
    header = {
        "version": MODEL_VERSION,
        "type": "nucleotide",
        "letters": BASES,
        "background": np.full(4, 0.25),
    }
    parts = (DISTANT_DNA, real), (CLOSE_DNA, simulated)
    return {
        **header,
        "local_charge": 0,
        "components": [fit(header, each, nucleotide_tables, pairs) for each, pairs in parts],
    }


def as_json(value, indent=""):
    """JSON with one row of a table on each line, and four decimals."""
    inner = indent + " "
    if isinstance(value, dict):
        lines, (first, last) = [f'"{key}": {as_json(each, inner)}' for key, each in value.items()], "{}"
    elif isinstance(value, list) or np.ndim(value) == 2:
        lines, (first, last) = [as_json(each, inner) for each in value], "[]"
    else:
        return json.dumps(value if isinstance(value, str | int) else np.round(value, 4).tolist())
    return f"{first}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{last}"


if __name__ == "__main__":
    options = common.arguments(__doc__, "protein", "nucleotide")
    if not options.data:
        raise SystemExit("the shipped models are fitted on real references: give the folder with prefab4")
    for name in options.only:
        model = {"protein": protein_model, "nucleotide": nucleotide_model}[name](options.data)
        (MODELS / f"{name}.json").write_text(as_json(model) + "\n")
