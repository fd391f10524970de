"""Compares our forward pass of ESM-2 with that of transformers, which needs PyTorch: values, and time on one
core."""

import os
import random
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import torch
from transformers import AutoTokenizer, EsmModel

from seqlattice.embedding.weights import RELEASES, language_model

torch.set_num_threads(1)
rng = random.Random(0)
proteins = [
    "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY" * 9 + "XBZUO", k=size))
    for size in (1, 30, 100, 150, 200, 300, 500, 1022)
]
for name, release in RELEASES.items():
    ours, tokenizer = language_model(name)[1], AutoTokenizer.from_pretrained(release.repository)
    theirs, seconds, worst = EsmModel.from_pretrained(release.repository).eval(), [0, 0], 0
    for protein in proteins * 2:
        start, found, middle = time.perf_counter(), ours(protein), time.perf_counter()
        with torch.inference_mode():
            expected = theirs(**tokenizer(protein, return_tensors="pt")).last_hidden_state[0, 1:-1].numpy()
        seconds = [seconds[0] + middle - start, seconds[1] + time.perf_counter() - middle]
        worst = max(worst, abs(found - expected).max())
    rates = [round(2 * sum(map(len, proteins)) / each) for each in seconds]
    print(f"{name}: differs by at most {worst:.1e}; {rates[0]:,} residues a second, and PyTorch {rates[1]:,}")
    if worst > 5e-3:
        raise SystemExit("the vectors differ")
