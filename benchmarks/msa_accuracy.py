"""Accuracy on reference alignments beside other aligners and by objective, and refinement against optima."""

import warnings
from statistics import mean

from common import arguments, table, ungapped
from msa_common import PAM_COSTS, PEERS, reference_families, small_families, timed

import seqlattice as sl

OBJECTIVES = ("sp", "per-column", "per-pair", "pooled")


def ours(costs=None, **options):
    return lambda sequences: sl.msa(sequences, costs, threads=1, **options).rows


ALIGNERS = {**{name: ours(method=name) for name in ("posterior", "auto", "refine", "star")}, **PEERS}


def accuracy(align, references):
    """Mean Q, mean TC, columns per residue of the longest sequence, and seconds."""
    families = [list(map(ungapped, reference)) for reference in references]
    found, seconds = timed(lambda: list(map(align, families)))
    scores = list(map(sl.compare, found, references))
    width = mean(len(rows[0]) / max(map(len, family)) for rows, family in zip(found, families, strict=True))
    q, tc = mean(each.q for each in scores), mean(each.tc for each in scores)
    return f"{q:.3f}", f"{tc:.3f}", f"{width:.2f}", f"{seconds:.0f}"


def against_sum_of_pairs(objective, references):
    """In how many families normalizing gains or loses at least 0.01 in Q, and the most of each."""
    gains = []
    for reference in references:
        family = list(map(ungapped, reference))
        found = (ours("minus-scores", objective=each, method="refine")(family) for each in (objective, "sp"))
        normalized, plain = (sl.compare(rows, reference).q for rows in found)
        gains.append(normalized - plain)
    better, worse = sum(gain >= 0.01 for gain in gains), sum(gain <= -0.01 for gain in gains)
    return [objective, better, worse, f"{max(gains):+.3f}", f"{min(gains):+.3f}"]


def against_optima(families):
    aligners = {"refine": ours(PAM_COSTS, method="refine"), "star": ours(PAM_COSTS, method="star"), **PEERS}
    known = [sequences for sequences, _, proven in families.values() if proven]
    optima = [sl.msa(sequences, PAM_COSTS, method="exact").cost for sequences in known]
    costs = {
        name: [sl.msa_cost(align(each), PAM_COSTS) for each in known] for name, align in aligners.items()
    }
    rows = []
    for name, own in costs.items():
        excess = [100 * (cost / optimum - 1) for cost, optimum in zip(own, optima, strict=True)]
        below = sum(cost < refined for cost, refined in zip(own, costs["refine"], strict=True))
        rows.append([name, f"{mean(excess):.2f}%", f"{max(excess):.2f}%", excess.count(0), below])
    header = ["aligner", "mean excess", "worst", "optimal", "cheaper than refine"]
    table(f"{len(known)} families with known optima, 17 - PAM250", header, rows)


def main():
    warnings.simplefilter("ignore", sl.Note)
    options = arguments(__doc__, *ALIGNERS, *OBJECTIVES, "optima")
    references, header = reference_families(options.data), ["Q", "TC", "width", "seconds"]
    if chosen := [name for name in options.only if name in ALIGNERS]:
        rows = [[name, *accuracy(ALIGNERS[name], references)] for name in chosen]
        table(f"{len(references)} reference families, one thread", ["aligner", *header], rows)
    if chosen := [name for name in options.only if name in OBJECTIVES]:
        rows = [
            [objective, label, *accuracy(ours(costs, objective=objective, method="refine"), references[::3])]
            for objective in chosen
            for label, costs in {
                "default": None,
                "minus-scores": "minus-scores",
                "unit": sl.Costs.uniform(),
            }.items()
        ]
        table("Every third family, refined under each objective", ["objective", "costs", *header], rows)
        rows = [against_sum_of_pairs(objective, references) for objective in chosen if objective != "sp"]
        header = ["objective", "better", "worse", "greatest gain", "greatest loss"]
        table(f"All {len(references)} families under minus-scores, against the sum of pairs", header, rows)
    if "optima" in options.only:
        against_optima(small_families(options.data))


if __name__ == "__main__":
    main()
