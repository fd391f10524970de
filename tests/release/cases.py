"""The calls and commands that record.py runs. The tests read the recorded copies, and never this file.

A call is a Python expression over `inputs()`. Left out is whatever a later release may change: the wording
of text, HTML and messages, the rows that a heuristic finds, ambiguous letters under the default schemes,
sequences of doubtful type, E-values, what the built-in models of probabilities give, and SAM beyond position
and CIGAR.
"""

import random
from itertools import product

from simulate import evolve

MODES = ("global", "local", "overlap", "infix")
RULES = ("sum", "minimax", "priority", "vote", ("vote", "minimax"), ("sum", "vote"))
OBJECTIVES = ("sp", "per-column", "per-pair", "pooled")
CRITERIA = (
    *("smoothest", "lowest-cliff", "shortest", "conserved", "positive-blocks", "largest-block"),
    *("loser-region", "longest", "most-identical", "gaps-left", "gaps-right"),
)
ROW_FORMATS = ("fasta", "clustal", "stockholm", "phylip", "emboss")

# Small whole scores on few letters, so that most pairs have many optimal alignments.
TIE_SCHEMES = {
    "linear": "sl.Scheme(sl.Matrix.uniform(1, -1), sl.Linear(1))",
    "affine": "sl.Scheme(sl.Matrix.uniform(2, -2), sl.Affine(1, 1))",
    "constant": "sl.Scheme(sl.Matrix.uniform(2, -1), sl.Constant(2))",
    "restricted": "sl.Scheme(sl.Matrix.uniform(2, -2), sl.Restricted(1, 1, 2))",
    "limited": "sl.Scheme(sl.Matrix.uniform(2, -3), sl.Limited(1, 1, 2))",
    "decimal": "sl.Scheme(sl.Matrix.uniform(0.1, -0.15), sl.Linear(0.2))",
    "ends": "sl.Scheme(skew, sl.Affine(2, 1), end_gap=sl.EndGaps(sl.Linear(0), None, sl.Constant(1), half))",
}
PROTEIN_SCHEMES = (
    "None",
    "'PAM250'",
    "'GONNET:10,0.5'",
    "'PFASUM43'",
    "sl.Scheme('BLOSUM62', sl.Restricted(9, 1, 3))",
    "sl.Scheme('BLOSUM62', sl.Limited(9, 1, 3))",
)
COSTS = {
    "unit": "sl.Costs.uniform()",
    "dear": "sl.Costs.uniform(7, 9)",
    "opening": "sl.Costs.uniform(3, 2, open=2, end_open=1, end_discount='1/2')",
    "table": "sl.Costs('ACG', [[0, 9, 2, 1], [9, 0, 4, 3], [2, 4, 0, 2], [1, 3, 2, 0]])",
}
TIES = [f"tie{number}" for number in range(6)]
SMALL_FAMILIES = [f"small{number}" for number in range(3)]

# An object of each class that is not an error, whose attributes and methods are then recorded.
SAMPLES = {
    "Matrix": "skew",
    "Linear": "sl.Linear(1)",
    "Affine": "sl.Affine(11, 1)",
    "Constant": "sl.Constant(4)",
    "Restricted": "sl.Restricted(3, 1, 2)",
    "Limited": "sl.Limited(3, 1, 2)",
    "EndGaps": "ends.end_gap",
    "Scheme": "sl.Scheme('BLOSUM62', end_gap=half, unknown='X')",
    "Costs": "table",
    "Alignment": "sl.align(*protein0)",
    "Lattice": "sl.Lattice(*tie0, affine)",
    "Significance": "sl.significance(*protein0, shuffles=20)",
    "Winner": "sl.winner(*protein0, 'hong-tewfik')",
    "Sweep": "sl.sweep(*protein0, 'hong-tewfik')",
    "SpaceModel": "sl.SpaceModel.train([protein0, protein1] * 10, ['BLOSUM45', 'PAM250'])",
    "MultipleAlignment": "sl.msa(small0, unit, method='exact')",
    "Variant": "sl.align(*dna).variants()[0]",
    "Tokens": "sl.Tokens(sentences[0])",
    "Comparison": "sl.compare(true_rows, true_rows)",
    "Aligner": "sl.Aligner('BLOSUM62', mode='local', prefer='smoothest')",
    "PairScores": "sl.PairScores([[0.5, -1], [-0.25, 2]])",
    "ByPosition": "sl.ByPosition([3, 1, 3], 1)",
    "Gaps": "sl.Gaps(insertion=sl.Affine(3, 1), deletion=sl.Linear(2))",
    "Profile": "sl.Profile('ACG', [[2, -1, 0], [-1, 1, 1], [0, -2, 3], [1, 1, -1]], sl.Affine(1, 1))",
    "Embedded": "sl.Embedded('MKW', [[1, 0], [0, 1], [1, 1]])",
}
RESULTS = (
    "Variant",
    "Alignment",
    "Significance",
    "Winner",
    "Sweep",
    "SpaceModel",
    "MultipleAlignment",
    "Comparison",
)


def inputs():
    rng = random.Random(0)

    def words(count, shortest, longest):
        return tuple("".join(rng.choices("AACCG", k=rng.randint(shortest, longest))) for _ in range(count))

    sequences = {
        **{name: words(2, 7, 15) for name in TIES},
        **{name: words(3, 3, 7) for name in SMALL_FAMILIES},
        "long_tie": words(2, 280, 340),
        "words": words(40, 4, 12),
        **{
            f"protein{seed}": evolve(seed, 2, 50 + 30 * seed, 1.1, indel_rate=0.06).sequences
            for seed in (0, 1)
        },
        "dna": evolve(2, 2, 90, 0.3, kind="nucleotide", indel_rate=0.2).sequences,
        "long_dna": evolve(3, 2, 5000, 0.06, kind="nucleotide", indel_rate=0.1).sequences,
        "proteins": evolve(4, 4, 40, 0.9, indel_rate=0.08).sequences,
        "genes": evolve(5, 4, 40, 0.3, kind="nucleotide", indel_rate=0.2).sequences,
        "many_proteins": evolve(6, 12, 60, 1.2).sequences,
        "true_rows": evolve(4, 4, 40, 0.9, indel_rate=0.08).rows,
    }
    return {
        **{name: repr(value) for name, value in sequences.items()},
        "skew": "sl.Matrix('ACG', [[2, -1, 0], [-2, 3, -1], [1, -1, 1]], 'skew')",
        "read": "(dna[1][-25:] + dna[1][:35]).translate(str.maketrans('ACGT', 'TGCA'))[::-1]",
        "sentences": "'the cat sat on the mat'.split(), 'then the Cat sat on mat'.split()",
        "gene": "'ATGAAATGGCATTGTTACTTTTGGCCGATGGAAGATCGTCTGAACCAGATCGTT'",
        "half": "sl.Linear(0.5)",
        **TIE_SCHEMES,
        "panel": "[linear, affine, sl.Scheme(skew, sl.Constant(3))]",
        **COSTS,
    }


def pairs():
    jobs = [
        *product([*TIES, "long_tie"], TIE_SCHEMES),
        *product(["protein0", "protein1"], PROTEIN_SCHEMES),
        *product(["dna"], ["None", "'NUC.4.4:5,2'"]),
    ]
    for (pair, scheme), mode in product(jobs, MODES):
        given = f"*{pair}, {scheme}, mode={mode!r}"
        yield f"sl.score({given}), sl.align({given})"
    for mode in MODES:
        yield f"sl.align(*long_dna, mode={mode!r})"
        yield f"sl.align('', 'ACG', affine, mode={mode!r}).rows, sl.score('', '', affine, mode={mode!r})"
        yield f"sl.rescore(['--ACG-CA', 'CAAGGAC-'], ends, mode={mode!r})"
        for attribute in "rows", "coordinates", "identity", "column_scores()", "to_biopython().coordinates":
            yield f"sl.align(*protein0, mode={mode!r}).{attribute}"
    yield "sl.align('W' * 3000, 'W' * 3000, 'BLOSUM62')"
    yield "sl.align('acgT', b'AGt', linear).rows"
    yield "sl.align('MKUV', 'MKCV', sl.Scheme('BLOSUM62', unknown='X'))"
    yield "[(x.names, x.mode, x.detected, len(x)) for x in (sl.align(*dna), sl.align(*protein0))]"


def ties():
    rng = random.Random(1)
    for criterion, scheme in product(CRITERIA, TIE_SCHEMES):
        for extra in "", "", ", within=2", ", power=3, threshold=-1":
            given = f"*{rng.choice(TIES)}, {scheme}, mode={rng.choice(MODES)!r}"
            yield f"sl.align({given}, prefer={criterion!r}{extra})"
    for criterion in CRITERIA:
        yield f"sl.align(*long_tie, affine, prefer={criterion!r})"
        yield f"sl.align(*protein1, prefer={criterion!r}, within=3)"
        for pair in rng.sample(TIES, 3):
            yield f"sl.align(*{pair}, linear, prefer={(criterion, rng.choice(CRITERIA))}, within=1)"
    for scheme, mode in product(TIE_SCHEMES, MODES):
        given = f"*{rng.choice(TIES)}, {scheme}, mode={mode!r}"
        yield f"[sl.Lattice({given}).count(within) for within in (0, 1, 3)]"
        yield f"[x for _, x in zip(range(8), sl.Lattice({given}).alignments(within=1))]"
        yield f"sl.align({given}).margins()"
    for scheme in TIE_SCHEMES:
        yield f"sl.align(*tie0, {scheme}).measures()"
        yield f"sl.align(*tie1, {scheme}).measures(power=3, threshold=-1)"
        for table in "score", "scores", "losses", "slack":
            yield f"sl.Lattice('ACGAC', 'CAGC', {scheme}).{table}"
    yield "sl.Lattice('A' * 70, 'A' * 35, linear).count()"
    yield "sl.align(*protein1).margins()"


def panels():
    jobs = [
        *product(TIES[:4], ["panel"]),
        ("protein0", "None"),
        ("protein1", "'hong-tewfik'"),
        ("dna", "None"),
    ]
    for (pair, panel), mode in product(jobs, MODES):
        for rule in RULES:
            yield f"sl.winner(*{pair}, {panel}, rule={rule!r}, mode={mode!r})"
        yield f"sl.pareto(*{pair}, {panel}, mode={mode!r})"
    for pair, rule in product(TIES[3:], RULES):
        yield f"sl.winner(*{pair}, panel, rule={rule!r}, weights=[3, 0.5, 1])"
        yield f"sl.winner(*{pair}, [restricted, ends, decimal], rule={rule!r})"
    for rule in RULES[:4]:
        yield f"sl.winner(*long_tie, panel[:2], rule={rule!r})"
    for pair, panel in jobs:
        for attribute in "scores", "optima", "weights", "rule", "rows", "margins()":
            yield f"sl.winner(*{pair}, {panel}).{attribute}"
        for attribute in "alignments", "agreement", "exact", "space", "cell_fraction":
            yield f"sl.sweep(*{pair}, {panel}).{attribute}"
    for mode, seed in product(MODES, (0, 7)):
        found = f"sl.significance(*protein0, mode={mode!r}, shuffles=50, seed={seed})"
        yield f"[(x.score, x.z, x.p_value, x.mean, x.deviation, x.shuffles) for x in [{found}]]"


def batches():
    for scheme, mode in product(TIE_SCHEMES, MODES):
        yield f"sl.score_matrix(tie0, words, {scheme}, mode={mode!r})"
        hits = f"sl.search(tie1[0], words, {scheme}, mode={mode!r}, top=4)"
        yield f"[(x.sequences[1], x) for x in {hits}]"
    for mode in MODES:
        yield f"sl.score_matrix(proteins, mode={mode!r}, threads=2)"
        yield f"sl.search(many_proteins[0], many_proteins, mode={mode!r})"
        yield f"sl.search(tie2[0], words, linear, mode={mode!r}, top=None, prefer='smoothest')"
        yield f"sl.align_many([tie0, tie1, tie2], affine, mode={mode!r}, prefer='longest', within=1)"
        yield f"sl.winner_many([protein0, dna, protein1], mode={mode!r}, threads=2)"
    yield "[str(sl.score_matrix(tie0, tie1, scheme).dtype) for scheme in (linear, decimal)]"
    yield "[x.names for x in sl.search(tie1[0], words, linear, top=3)]"


def distances():
    for pair, costs in product([*TIES, "long_tie"], [*COSTS, "affine"]):
        yield f"sl.distance(*{pair}, {costs})"
        for method in ("exact", "approximate") if pair == "long_tie" else ("exact", "approximate", "table"):
            yield f"sl.distance(*{pair}, {costs}, normalized=True, method={method!r})"
    for costs, normalized in product(COSTS, (False, True)):
        yield f"sl.distance_matrix(words[:5], {costs}, normalized={normalized})"
    yield "sl.distance('kitten', 'Sitting'), sl.distance(*long_dna), sl.distance(*protein0, 'BLOSUM62')"


def families():
    methods = "exact", "table", "star", "split-star"
    for family, costs, objective, method in product(SMALL_FAMILIES, COSTS, OBJECTIVES, methods):
        if method != "table" or objective != "per-pair" or family == "small0":
            yield f"sl.msa({family}, {costs}, objective={objective!r}, method={method!r})"
    for family, method in product(["proteins", "genes"], ["auto", "exact", "star"]):
        yield f"sl.msa({family}, method={method!r})"
    for costs, objective in product(["None", "unit", "opening", "'BLOSUM62'"], OBJECTIVES):
        yield f"sl.msa_cost(true_rows, {costs}, objective={objective!r})"
    yield "sl.msa(small1, [unit, dear, table], method='exact')"
    yield "sl.msa(many_proteins, 'BLOSUM62', method='star')"
    yield "[(x.names, x.method, x.objective, len(x)) for x in [sl.msa(proteins)]]"
    yield "[(x.id, str(x.seq)) for x in sl.msa(proteins, method='star').to_biopython()]"
    yield "[(x.q, x.tc) for x in [sl.compare(sl.msa(proteins, unit, method='star').rows, true_rows)]]"
    yield "[sl.induced_lengths_exist([5, 5, 5], [n, n, 10]) for n in range(5, 11)]"


def scoring():
    for name in "BLOSUM45 BLOSUM50 BLOSUM62 BLOSUM80 BLOSUM90 GONNET PAM30 PAM70 PAM120 PAM250".split():  # noqa: SIM905
        yield f"sl.score(*protein1, {name!r}), sl.Scheme({name!r}).gap.cost(10)"
    for name in "PFASUM31", "PFASUM43", "PFASUM60", "VTML80", "VTML120", "VTML160":
        yield f"sl.score(*protein1, {name!r}), sl.Scheme({name!r}).gap.cost(10)"
    for scheme in TIE_SCHEMES:
        yield f"[{scheme}.gap.cost(length) for length in (1, 2)]"
    for costs in *COSTS, "sl.Costs.from_scheme(sl.Scheme(skew, sl.Affine(2, 1), end_gap=half))":
        yield f"[(x.letters, x.table, x.open, x.end_open, x.end_discount) for x in [{costs}]]"
        yield f"sorted({costs}.classes), [[x.letters for x in {costs}.violations(name)] for name in 'CWN']"
    yield "skew.letters, skew.scores, skew.name, skew['C', 'A'], table['A', '-']"
    yield "[sl.Scheme(name).sequence_type for name in ('BLOSUM62', 'EDNAFULL')]"
    for name, sample in SAMPLES.items():
        if name != "Lattice":
            yield f"pickle.loads(pickle.dumps({sample})) == {sample}"
    yield "len({affine, sl.Scheme(affine.matrix, sl.Affine(1, 1)), sl.align(*dna), sl.align(*dna)})"


def errors():
    yield "sl.align('MKUV', 'MKCV', 'BLOSUM62')"
    yield "sl.align(*dna, mode='sideways')"
    yield "sl.align(*dna, prefer='prettiest')"
    yield "sl.Affine(-1, 1)"
    yield "sl.score('AAAAAAAA', 'A', limited)"
    yield "sl.msa(many_proteins, method='table')"
    yield "sl.msa([])"


def formats():
    results = "sl.align(*protein1)", "sl.align(*dna, mode='local')", "sl.winner(*protein0, 'hong-tewfik')"
    for result, name in product(results, ROW_FORMATS):
        yield f"{result}.format({name!r})"
    for name in ROW_FORMATS[:4]:
        yield f"sl.sweep(*tie0, panel).format({name!r})"
        written = f"sl.msa(many_proteins[:5], method='star').format({name!r})"
        yield written
        yield f"[(x.id, str(x.seq)) for x in sl.read(io.StringIO({written}), aligned=True)]"
    yield "sl.align(*dna, mode='infix').format('sam').splitlines()[-1].split('\\t')[:6]"


def nucleotides():
    for mode, strand, circular in product(("global", "local", "infix"), ("+", "-", "both"), (False, True)):
        pair = "read, dna[0]" if mode == "infix" else "dna[0], read"
        given = f"{pair}, mode={mode!r}, strand={strand!r}, circular={circular}"
        yield f"[(x, x.strand, x.span, x.rotation, x.core(), x.variants()) for x in [sl.align({given})]]"
        yield f"sl.score({given}), sl.winner({given})"
    yield "[sl.align(*dna).map_position(at, to=to) for at in range(0, 60, 7) for to in 'ab']"
    yield "sl.align('ACRYN', 'TTACGTAT', sl.Scheme(sl.Matrix.iupac(2, -3), sl.Linear(4)), mode='infix')"
    yield "sl.distance('ACRYN', 'ACGAT', sl.Costs.iupac()), sl.score('ACGT', 'ACT', type='protein')"
    yield "[line for line in sl.align(*dna).format('vcf').splitlines() if not line.startswith('##')]"
    yield "sl.align(read, dna[0], mode='infix', strand='both', circular=True).format('paf')"


def hits():
    for scheme in TIE_SCHEMES:
        yield f"sl.local_hits(*long_tie, {scheme}, min_score=1, top=5)"
    yield "sl.local_hits(protein0[0], protein0[0] + protein1[0] + protein0[0][10:])"
    yield "sl.search(proteins[0], proteins[:1] + many_proteins, mode='local', evalue=1e-9)"
    yield "sl.search(proteins[0], proteins, mode='local')[0].format('blast6').split('\\t')[:10]"


def tokens():
    yield "sl.distance(*sentences), sl.distance(*sentences, normalized=True), sl.distance_matrix(sentences)"
    yield "sl.distance(sl.Tokens('Room 101'), sl.Tokens('room-237')), sl.distance([1, 2, 3], [1, 3])"
    for mode in MODES:
        yield f"[(x, x.rows) for x in [sl.align(*sentences, mode={mode!r})]]"
    yield "sl.msa([*sentences, ['the', 'mat']], method='exact')"


def probabilities():
    """Under a given scheme. The built-in models may be fitted better."""
    for mode in MODES:
        yield f"sl.posterior('HEAGAW', 'PAWHE', ['BLOSUM62'], mode={mode!r}).astype(float).round(3)"
        yield f"sl.winner(*protein0, ['BLOSUM62', 'GONNET'], rule='posterior', mode={mode!r})"
    yield "sl.align(*protein0).confidence(['BLOSUM62']).round(2)"


def columns():
    family = "sl.MultipleAlignment.from_rows(true_rows)"
    yield family
    for method in "consensus()", "identities()", "tree()", "trim(max_gaps=0.25)":
        yield f"{family}.{method}"
    for name in "nexus", "a3m":
        yield f"{family}.format({name!r})"
    yield f"{family}.format('fasta', width=25)"
    yield "sl.msa([proteins[0][5:25]], add_to=true_rows).rows"


def programs():
    for mode in MODES:
        aligner = f"sl.Aligner(affine, mode={mode!r}, prefer='shortest')"
        yield f"{aligner}.score(*tie0), {aligner}.align(*tie1), {aligner}.align_many([tie2, tie3])"
        yield f"[(x.counts, x.opcodes()) for x in [sl.align(*protein0, mode={mode!r})]]"
    yield "[(x.cigar, x.names, x.identity, x.span, x.counts) for x in [sl.winner(*protein0)]]"
    yield "sl.table([sl.align(*protein0), sl.align(*dna)])"
    family = "sl.MultipleAlignment.from_rows(true_rows)"
    yield f"{family}[1], {family}['seq3'], {family}[1:3].rows, {family}[[0, 2], 5:20].rows, {family}.strands"
    yield f"{family}.consensus(min_coverage=2)"
    yield "sl.msa([dna[1], read], strand='both', method='star').strands"
    yield "len(sl.msa([proteins[0][:9] + 'WWW' + proteins[0][9:]], add_to=true_rows, keep_length=True))"
    yield "[row.replace('-', '') for row in sl.merge([true_rows[:2], true_rows[2:]]).rows]"
    yield "sl.msa_cost(true_rows, 'minus-scores', objective='pooled')"


def positions():
    array = "sl.PairScores([[(7 * i + 3 * j) % 5 / 2 - 1 for j in range(6)] for i in range(8)])"
    by_place = "sl.Gaps(sl.ByPosition([2, 0, 1] * 3, 1), sl.ByPosition(1, [1, 0, 0, 2] * 2))"
    for mode, gap in product(MODES, ("half", by_place, SAMPLES["Gaps"])):
        for scores in array, "skew":
            yield f"sl.align('ACGGCAAC', 'AGGCAC', sl.Scheme({scores}, {gap}), mode={mode!r})"
    for mode in MODES:
        yield f"sl.search({SAMPLES['Profile']}, words, mode={mode!r}, top=3)"
        yield f"sl.winner('ACGGCAAC', 'AGGCAC', [sl.Scheme({array}, half), affine], mode={mode!r})"
    yield "sl.Profile.from_alignment(true_rows).consensus"
    yield "[(x.names, x.round) for x in sl.search(proteins[0], proteins, iterations=2)[:1]]"


def sites():
    for edits, options in product((0, 2), ("", ", strand='both'", ", circular=True")):
        found = f"sl.find(dna[0][-4:] + dna[0][:5], dna[0] * 2, {edits}{options})"
        yield f"[(x, x.span, x.strand) for x in {found}]"
    yield "[x.span for x in sl.find('AARY', 'TTAAGCNAAACAANN', iupac=True)], sl.find(['sat'], sentences[0])"
    yield "[sl.distance(*dna, max_distance=k, mode=mode) for k in (3, 99) for mode in ('global', 'infix')]"
    yield "sl.distance_matrix(words[:5], max_distance=3)"
    reads = "[dna[0][5:35] + dna[0][45:85], dna[0][::-1]]"
    yield f"[x and (x.span, x.strand, x.variants()) for x in sl.map_reads(dna[0], {reads})]"


def coding():
    for mode, code in product(MODES, (True, 2)):
        found = f"sl.align('MKWHCYFWPMEDRLNQIV', gene[:20] + gene[21:], mode={mode!r}, translate={code})"
        yield f"[(x.rows, x.score, x.span, x.frameshifts, x.translated().rows) for x in [{found}]]"
    yield "sl.align(gene, gene[:21] + gene[27:], translate=True).rows"
    yield "[(x.rows, x.frameshifts) for x in [sl.msa([gene, gene[:21] + gene[27:]], translate=True)]]"
    yield "sl.search('MKWHCYFWPMEDRLNQIV', [gene], translate=True)[0].format('blast6').split('\\t')[:10]"


CALLS = (
    *(pairs, ties, panels, batches, distances, families, scoring, errors, formats),
    *(nucleotides, hits, tokens, probabilities, columns),
    *(programs, positions, sites, coding),
)

# Arguments of `msa` whose rows may change, as long as they are valid and cost no more.
HEURISTICS = (
    "many_proteins, 'BLOSUM62', method='refine'",
    "many_proteins, method='refine'",
    "words[:14], unit",
    "words[:14], opening, objective='per-pair'",
)

# The files that the commands read, by the input that each holds. Records are named s1, s2, ...
FASTA_FILES = {
    "pair.fa": "protein0",
    "dna.fa": "dna",
    "tie.fa": "tie0",
    "small.fa": "small0",
    "family.fa": "proteins",
    "many.fa": "many_proteins",
    "true.fa": "true_rows",
}
OTHER_FILES = {
    "matrix.txt": "   A  C  G\nA  2 -1  0\nC -1  3 -2\nG  0 -2  1.5\n",
    "costs.txt": "  A C G -\nA 0 9 2 1\nC 9 0 4 3\nG 2 4 0 2\n- 1 3 2 0\n",
}
EMBEDDING = "embed family.fa --embed-model esm2-8m -o embedded.npz"
TRAINING = "train-space many.fa --all-pairs -s BLOSUM45 -s PAM250"

TABLE_COMMANDS = (
    "align pair.fa",
    "align dna.fa --mode local",
    "align pair.fa -s PAM250:10,2 --mode overlap --unknown X",
    "align tie.fa --match 1 --mismatch -1 --gap linear:1 --count --measures --margins",
    "align tie.fa --match 2 --mismatch -2 --gap restricted:1,1,2 --list 3 --within 1",
    "align tie.fa -s matrix.txt --gap limited:1,1,3 --end-gap free --prefer conserved,gaps-left --power 3",
    "align tie.fa -s matrix.txt --gap constant:2 --end-gap a_start=affine:1,1 --threshold 1 --measures",
    "align family.fa --all-pairs --shard 2/3 -t 2",
    "winner pair.fa",
    "winner dna.fa --margins --mode infix",
    "winner pair.fa -s hong-tewfik --rule vote,minimax --weights 1,2,1,1",
    "winner pair.fa -s BLOSUM45 -s PAM30 --rule minimax",
    "winner pair.fa -s BLOSUM45 -s PAM30 --pareto",
    "sweep pair.fa -s hong-tewfik",
    "sweep pair.fa -s BLOSUM45 -s PAM250 --shuffles 30 --seed 5",
    "sweep dna.fa --shuffles 0",
    "search pair.fa family.fa --top 2",
    "search tie.fa small.fa --match 1 --mismatch -1 --gap linear:1 --mode local --top all --prefer shortest",
    "distance pair.fa",
    "distance small.fa --all-pairs --normalized -c 3,2 --open 1 --end-open 0 --end-discount 1/2",
    "distance tie.fa -c costs.txt --normalized --method approximate",
    "msa family.fa",
    "msa small.fa -c unit --objective per-pair --method exact --time-limit 600 --memory-limit 1G",
    "msa family.fa -s BLOSUM62 --method star",
    "score true.fa",
    "score true.fa -c unit --objective pooled --reference true.fa",
    "matrices NUC.4.4",
    "align dna.fa --mode local --strand both --circular --min-score 20 --min-identity 50%",
    "align -a ACRYN -b TTACGTAT --iupac --mode infix --type nucleotide",
    "align --text words -a 'the cat sat' -b 'the cats sat down'",
    "distance --text chars -a 'room 101' -b 'Room 237'",
    "msa true.fa --keep --consensus",
    "msa true.fa --keep --consensus --min-coverage 2",
    "align tie.fa -s matrix.txt --insertion-gap affine:2,1 --deletion-gap linear:1 --min-length 2",
    "align -a MKWHCYFWPM -b ATGAAATGGCATTGTACTTTTGGCCGATG --translate --code 2",
    "find -a ACGRA dna.fa -k 1 --iupac --circular",
    "distance dna.fa --max-distance 40 --mode infix",
    "align embedded.npz --all-pairs --mode local",
)
COMMANDS = (
    *(f"{command} -f {name}" for command in TABLE_COMMANDS for name in ("tsv", "json")),
    *(f"align pair.fa -f {name}" for name in ROW_FORMATS),
    *(f"msa family.fa -f {name}" for name in ROW_FORMATS[:4]),
    "align missing.fa",
    "align family.fa",
    "align pair.fa --mode sideways",
)
# The values of these depend on the machine, may grow or are heuristic, so only their keys are recorded.
HEADING_COMMANDS = tuple(
    f"{command} -f {name}"
    for command in ("info", "matrices", "map dna.fa dna.fa")
    for name in ("tsv", "json")
)

# Results that are kept as files, as a user would keep them.
SAVED_RESULTS = {
    "align.json": "align pair.fa -s BLOSUM62",
    "winner.json": "winner pair.fa -s hong-tewfik",
    "sweep.json": "sweep pair.fa -s hong-tewfik",
    "msa.json": "msa small.fa -c unit --objective per-pair --method exact",
}
