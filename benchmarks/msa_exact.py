"""How many real families the exact search proves, and what the normalized objectives add to its time."""

import resource

from common import arguments, race, table
from msa_common import PAM_COSTS, small_families, timed

import seqlattice as sl

SECONDS, MEMORY, SHORT = 20, 3 * 2**30, 132
THREE_LONG = ("1ldg", "1ezm", "2pia", "1ped", "3x300")
THREE_SHORT = ("1aab", "1aho", "1fkj", "1idy", "1csy", "3x60", "3x120")


def prove(title, families, costs, threads):
    proven, left = {}, []
    for name, (sequences, optimum, _) in families.items():
        limits = {"time_limit": SECONDS, "memory_limit": MEMORY, "threads": threads}
        found, seconds = timed(sl.msa, sequences, costs, method="exact", **limits)
        if not found.optimal:
            left.append(f"{name} ({100 * (found.cost / found.lower_bound - 1):.1f}%)")
        elif costs is PAM_COSTS and optimum not in (None, found.cost):
            raise SystemExit(f"{name} costs {found.cost}, not the listed {optimum}")
        else:
            proven[name] = seconds
    slowest = max(proven.values(), default=0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    row = [
        f"{len(proven)} of {len(families)}",
        f"{sum(proven.values()):.1f}",
        f"{slowest:.1f}",
        f"{peak:.1f}",
    ]
    header = ["proven", "seconds", "slowest", "peak GB so far", "not proven (cost over bound)"]
    table(f"{title}, {threads} thread(s)", header, [[*row, ", ".join(left)]])


def ratios(families):
    rows = []
    for name in filter(families.__contains__, THREE_LONG):
        sequences = [each[:300] for each in families[name][0][:3]]
        for label, costs in {"unit": sl.Costs.uniform(), "17 - PAM250": PAM_COSTS, "default": None}.items():
            times, found = race(
                {
                    objective: lambda s=sequences, c=costs, o=objective: sl.msa(
                        s, c, objective=o, method="exact", threads=1
                    )
                    for objective in ("sp", "per-column", "pooled")
                },
                rounds=3,
            )
            if not all(each.optimal for each in found.values()):
                raise SystemExit(f"{name} was not proven under {label} costs")
            factors = [f"{times[objective] / times['sp']:.1f}x" for objective in ("per-column", "pooled")]
            rows.append([name, label, f"{times['sp'] * 1000:.0f}", *factors])
    table("Three sequences of 300", ["family", "costs", "sp, ms", "per-column", "pooled"], rows)
    rows = []
    for name in filter(families.__contains__, THREE_SHORT):
        sequences, unit = families[name][0][:3], sl.Costs.uniform()
        found, seconds = timed(sl.msa, sequences, unit, objective="per-pair", method="exact", threads=1)
        pooled = sl.msa(sequences, unit, objective="pooled", method="exact")
        rows.append([name, found.cost, found.optimal, f"{seconds:.3f}", pooled.cost])
    table("Three sequences, unit costs", ["family", "per-pair", "proven", "seconds", "pooled"], rows)


def main():
    options = arguments(__doc__, "easy", "hard", "hard-two-threads", "affine-short", "affine-long", "ratios")
    families = small_families(options.data)
    easy = {name: each for name, each in families.items() if each[2]}
    hard = {name: each for name, each in families.items() if name not in easy}
    short = {name: each for name, each in families.items() if max(map(len, each[0])) <= SHORT}
    long = {name: each for name, each in families.items() if name not in short}
    jobs = {
        "easy": [("17 - PAM250, those that PA-Star proves", easy, PAM_COSTS, threads) for threads in (1, 2)],
        "hard": [("17 - PAM250, the others", hard, PAM_COSTS, 1)],
        "hard-two-threads": [("17 - PAM250, the others", hard, PAM_COSTS, 2)],
        "affine-short": [(f"BLOSUM62 11/1, up to {SHORT} residues", short, "BLOSUM62:11,1", 1)],
        "affine-long": [("BLOSUM62 11/1, the longer ones", long, "BLOSUM62:11,1", 1)],
    }
    for section in options.only:
        for job in jobs.get(section, ()):
            prove(*job)
    if "ratios" in options.only:
        ratios(families)


if __name__ == "__main__":
    main()
