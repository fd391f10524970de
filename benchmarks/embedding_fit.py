"""Fits the map from a language model's vectors to the numbers that score pairs and gaps. It needs PyTorch.

Two losses are added. One is the negative log of the probability that an alignment has all the core pairs of a
reference. The other teaches the local score to tell a domain's relatives from domains of other folds that
have a similar mean vector.
"""

import collections
import functools
import random

import embedding_data as data_of
import numpy as np
import torch
from embedding_sums import log_total
from search import fold_of, superfamily_of

import seqlattice as sl
from seqlattice.scoring.positions import EMBEDDING_RANGE, EMBEDDING_SCALE
from seqlattice.scoring.residue_map import REACH, SITE_RANGE, WIDTHS, centred, normalized

#: The numbers whose dot product scores a pair. A bias and four terms for gaps follow them.
WIDTH, HIDDEN, DROPOUT = 46, 384, 0.2
STEPS, PAIRS_PER_STEP, RATE, DECAY = 6000, 8, 2e-3, 2
#: The part of the pairs that comes from each set of references.
SHARES = {"SCOP": 0.45, "PREFAB": 0.42, "BAliBASE": 0.13}
#: The part of the pairs that get unrelated domains beside their own.
FLANKED = 0.1
#: The local sum is sharpened, to be more like the best path. The loss is logistic round this score in nats.
SHARPNESS, THRESHOLD, SOFTNESS = 1.5, 6, 3
#: Two openings, the logs of two extensions, the costs of one and of two overhangs, and that of their
#: residues.
GAPS = 4.0, 7.3, -0.5, -2.8, -0.5, 3.5, 0.2

SCHEME = sl.Scheme("embedding")
LEAST, MOST = np.divide(EMBEDDING_RANGE, EMBEDDING_SCALE)
LETTERS = np.zeros((128, 128), np.float32)
LETTERS[np.ix_(*[list(SCHEME.matrix.letters.encode())] * 2)] = SCHEME.matrix._table / EMBEDDING_SCALE


class Network(torch.nn.Module):
    def __init__(self, model):
        super().__init__()
        self.gain = WIDTHS[model] ** 0.5
        self.model, self.of_domain = model, functools.cache(self.of_parts)
        self.linear, self.hidden = (
            torch.nn.Linear(WIDTHS[model], WIDTH + 5),
            torch.nn.Linear(WIDTHS[model], HIDDEN),
        )
        self.output = torch.nn.Linear(HIDDEN, (2 * REACH + 1) * (WIDTH + 5), bias=False)
        self.gaps = torch.nn.Parameter(torch.tensor(GAPS))
        self.reach = torch.tensor([1.0 if at == REACH else 0.5 for at in range(2 * REACH + 1)])[:, None]
        with torch.no_grad():
            self.linear.weight *= 0.2
            self.output.weight *= 0.1

    def of_parts(self, *parts):
        raw = np.vstack([data_of.raw_vectors(self.model, text) for text in parts])
        return torch.from_numpy(self.gain * centred(normalized(raw.astype(np.float32)))).half()

    def forward(self, texts):
        """The rows of all the texts, one after the other. A plus sign joins the domains of a chimera."""
        own = [self.of_parts(*text.split("+")) if "+" in text else self.of_domain(text) for text in texts]
        x, lengths = torch.cat(own).float(), torch.tensor(list(map(len, own)))
        x = x * (torch.randint(256, x.shape, dtype=torch.uint8) >= DROPOUT * 256) / (1 - DROPOUT)
        y, around = self.linear(x), self.output(torch.relu(self.hidden(x)))
        around = around.view(len(x), -1, WIDTH + 5) * self.reach
        owner = torch.arange(len(texts)).repeat_interleave(lengths)[:, None]
        return y + sum(
            own.roll(REACH - at, 0) * (owner.roll(REACH - at, 0) == owner)
            for at, own in enumerate(around.unbind(1))
        )

    def arrays(self):
        output = self.output.weight.T.reshape(HIDDEN, -1, WIDTH + 5) * self.reach
        layers = {"linear": self.linear.weight.T * self.gain, "hidden": self.hidden.weight.T * self.gain}
        others = {"output": output.transpose(0, 1), "bias": self.linear.bias, "hidden_bias": self.hidden.bias}
        return {name: each.detach().numpy().astype(np.float16) for name, each in (layers | others).items()}


class Protein(collections.namedtuple("Protein", "text values gradient")):
    def sites(self, openings):
        """The weight of a gap at each site, and whether its terms are within their range."""
        terms = np.pad(self.values[:-1, -4:-2] + self.values[1:, -2:], ((1, 1), (0, 0)))
        return np.exp(terms.clip(-SITE_RANGE, SITE_RANGE) - openings), abs(terms) < SITE_RANGE


def pair_scores(a, b):
    """The scores, and a function that adds their gradient to the proteins'."""
    x, y = a.values[:, :WIDTH], b.values[:, :WIDTH]
    raw = x @ y.T + a.values[:, WIDTH, None] + b.values[:, WIDTH]

    def back(gradient):
        # Scores above the range are pushed back into it, or the fit could get stuck with all of them there.
        gradient = np.float32(np.where(raw < MOST, gradient * (raw > LEAST), np.maximum(gradient, 0) + 0.01))
        a.gradient[:, : WIDTH + 1] += np.column_stack([gradient @ y, gradient.sum(axis=1)])
        b.gradient[:, : WIDTH + 1] += np.column_stack([gradient.T @ x, gradient.sum(axis=0)])

    return raw.clip(LEAST, MOST) + LETTERS[list(a.text.encode())][:, list(b.text.encode())].astype(
        float
    ), back


def add_alignment_loss(a, b, partners, gaps):
    """Gives the gradient of the gap costs. A pair that fits badly may have a wrong reference, and counts
    less."""
    scores, back = pair_scores(a, b)
    (a_sites, a_free), (b_sites, b_free) = a.sites(gaps[:2]), b.sites(gaps[:2])
    model = (
        np.exp(scores + 2 * gaps[6]),
        a_sites,
        b_sites,
        np.exp(-np.exp(gaps[2:4])),
        np.exp([0, *-gaps[4:6]]),
    )
    free, forced = (log_total(*model, each) for each in (np.full_like(partners, -1), partners))
    loss, pairs, of_a, of_b, of_extend, of_ends = (x - y for x, y in zip(free, forced, strict=True))
    if not np.isfinite(loss):
        back(np.zeros_like(pairs))
        return np.zeros(len(GAPS))
    weight = 100 / ((partners >= 0).sum() + 50) * min(1, (40 / max(loss, 1)) ** 0.5)
    back(weight * pairs)
    for protein, own in (a, of_a * a_free), (b, of_b * b_free):
        protein.gradient[:-1, -4:-2] += weight * own[1:-1]
        protein.gradient[1:, -2:] += weight * own[1:-1]
    return -weight * np.array(
        [*of_a.sum(0) + of_b.sum(0), *of_extend * np.exp(gaps[2:4]), *of_ends[1:], -2 * pairs.sum()]
    )


def add_search_loss(a, b, are_related):
    scores, back = pair_scores(a, b)
    opening, extension = np.exp(-SHARPNESS * np.array([SCHEME.gap.open, SCHEME.gap.extend]))
    sites = (np.tile([opening, 0], (len(each.text) + 1, 1)) for each in (a, b))
    unpaired = np.full(len(a.text), -1, np.int32)
    total, pairs, *_ = log_total(
        np.exp(SHARPNESS * scores), *sites, np.array([extension, 0]), np.array([0, 0, 1.0]), unpaired
    )
    if np.isfinite(total):
        excess = (total / SHARPNESS - np.log(scores.size) - THRESHOLD) / SOFTNESS
        back(pairs * ((1 + np.tanh(excess / 2)) / 2 - are_related))


def weighted_cases(data, references):
    """A fold of SCOP with many pairs counts as the square root of their number."""
    folds = {text: fold_of(name) for name, text in data_of.domains(data).items()}
    sizes = collections.Counter(folds[case.a] for (case,) in references["SCOP"][0])
    cases, weights = [], []
    for label, share in SHARES.items():
        own = [
            (case, sizes[folds[case.a]] ** -0.5 if label == "SCOP" else 1 / len(family))
            for family in references[label][0]
            for case in family
            if len(case.a) * len(case.b) <= 200_000
        ]
        cases += [case for case, _ in own]
        weights += list(share * np.array([weight for _, weight in own]) / sum(weight for _, weight in own))
    return cases, weights


def with_flanks(case, strangers, rng):
    """The case with an unrelated domain before or after each protein, as whole proteins have."""
    (x, y), a, b, partners = rng.sample(strangers, 2), case.a, case.b, case.partners
    before_a, before_b = rng.random() < 0.5, rng.random() < 0.5
    partners = np.where(partners < 0, -1, partners + before_b * len(y))
    partners = np.pad(partners, (len(x), 0) if before_a else (0, len(x)), constant_values=-1)
    a, b = f"{x}+{a}" if before_a else f"{a}+{x}", f"{y}+{b}" if before_b else f"{b}+{y}"
    return case._replace(a=a, b=b, partners=partners.astype(np.int32))


def quartets(data, means, rng):
    """Endlessly: two relatives, and for each a domain of another fold with a similar mean vector."""
    texts = data_of.domains(data)
    names = [name for name in means if 30 <= len(texts[name]) <= 300]
    folds, vectors = (
        np.unique(list(map(fold_of, names)), return_inverse=True)[1],
        np.array([means[x] for x in names]),
    )
    nearest = np.argsort(np.where(folds[:, None] == folds, 1, -vectors @ vectors.T), axis=1)[:, :100]
    families = collections.defaultdict(list)
    for at, name in enumerate(names):
        families[superfamily_of(name)].append(at)
    families = [each for each in families.values() if len(each) > 1]
    while True:
        two = rng.sample(rng.choices(families, [len(each) ** 0.6 for each in families])[0], 2)
        yield [texts[names[at]] for at in (*two, *(nearest[at, int(100 * rng.random() ** 2)] for at in two))]


def fit(model, data, references, means):
    """The map's arrays, and the fitted `GAPS`. `means` has the whitened mean vector of each fitted domain."""
    torch.manual_seed(0)
    network, rng = Network(model), random.Random(0)
    (cases, weights), domains = weighted_cases(data, references), quartets(data, means, rng)
    strangers = [text for name in means if len(text := data_of.domains(data)[name]) <= 150]
    matrices, others = ([each for each in network.parameters() if each.ndim == ndim] for ndim in (2, 1))
    optimizer = torch.optim.AdamW(
        [{"params": matrices, "weight_decay": DECAY}, {"params": others, "weight_decay": 0}]
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, RATE, total_steps=STEPS, pct_start=0.15)
    for _ in range(STEPS):
        chosen = rng.choices(cases, weights, k=PAIRS_PER_STEP)
        chosen = [with_flanks(case, strangers, rng) if rng.random() < FLANKED else case for case in chosen]
        texts = [text for case in chosen for text in case[:2]] + next(domains) + next(domains) + next(domains)
        values, texts = network(texts), [text.replace("+", "") for text in texts]
        gradient, borders = np.zeros(values.shape, np.float32), np.cumsum(list(map(len, texts)))[:-1]
        proteins = map(
            Protein, texts, np.split(values.detach().numpy(), borders), np.split(gradient, borders)
        )
        gaps = network.gaps.detach().numpy().astype(float)
        of_gaps = sum(
            add_alignment_loss(next(proteins), next(proteins), case.partners, gaps) for case in chosen
        )
        for a, b, *unrelated in zip(*[proteins] * 4, strict=True):
            for x, y in (a, b), *((x, y) for x in (a, b) for y in unrelated):
                add_search_loss(x, y, y is b)
        optimizer.zero_grad()
        values.backward(torch.from_numpy(gradient))
        network.gaps.grad = torch.tensor(of_gaps, dtype=torch.float32)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimizer.step()
        schedule.step()
    return network.arrays(), gaps
