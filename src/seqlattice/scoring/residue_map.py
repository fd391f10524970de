"""From a language model's vectors to the few bytes for each residue that score its pairs.

The maps in `models/` are written by benchmarks/train_embeddings.py. Stored embeddings hold what a map gave,
so a map that has been released never changes.
"""

import functools
import pathlib
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.int8]

#: The width of the vectors of each model that has a fitted map.
WIDTHS = {"esm2-8m": 320, "esm2-35m": 480}
MAP_VERSION = 1

#: A fitted number is rounded to steps of 1 / UNIT. Vectors of length 1 are rounded to steps of 1 / FULL.
UNIT, FULL = 40, 127
#: A gap's site changes its cost by at most this many nats.
SITE_RANGE = 3

#: A map is a linear layer beside a hidden one, whose output takes in this many residues on each side.
REACH = 2
#: A residue's vector is taken relative to the mean of this many around it, or of its whole sequence.
_SURROUNDINGS = 512
#: A long protein also has a mean vector for each stretch of about this length, which may hold a domain.
_DOMAIN = 200


class Rounded(NamedTuple):
    """All that is kept of a protein's vectors."""

    #: A row for each residue. Under a fitted map: the numbers whose dot product scores a pair, a bias, UNIT,
    #: and how much a gap after the residue is favoured under each of its two pieces. Else its centred vector.
    residues: Bytes
    #: A row for each of `stretches`, by which a search picks candidates. Without a map they have no columns.
    means: Bytes


@functools.cache
def fitted(model: str | None) -> Mapping[str, Any]:
    """A model's map and constants. Those for `None` are the constants of the rule that needs no map."""
    with np.load(pathlib.Path(__file__).with_name("models") / f"{model or 'other'}.npz") as file:
        assert file["version"] == MAP_VERSION
        return {name: file[name].astype(np.float32 if file[name].ndim > 1 else float) for name in file}


def stretches(length: int) -> list[slice]:
    """The whole sequence and, if it is long, parts that overlap by half."""
    steps = 2 * length // _DOMAIN
    parts = range(steps - 1) if steps > 3 else ()
    return [slice(0, length), *(slice(length * k // steps, length * (k + 2) // steps) for k in parts)]


def normalized(vectors: NDArray[Any]) -> NDArray[np.float32]:
    """Each row with a length of 1, unless it is all zeros."""
    scaled = np.asarray(vectors / np.maximum(abs(vectors).max(axis=1, keepdims=True, initial=0), 1e-30), "f")
    return scaled / np.maximum(np.sqrt(np.einsum("ij,ij->i", scaled, scaled)), 1e-30)[:, None]  # type: ignore[no-any-return]


def centred(unit: NDArray[np.float32]) -> NDArray[np.float32]:
    size = min(len(unit), _SURROUNDINGS)
    sums = np.cumsum(np.pad(unit, ((1, 0), (0, 0))), axis=0, dtype=float)
    first = np.clip(np.arange(len(unit)) - size // 2, 0, len(unit) - size)
    return np.asarray(unit - (sums[first + size] - sums[first]) / max(size, 1), np.float32)


def rounded(vectors: NDArray[Any], known: NDArray[np.bool_], stored: Mapping[str, Any]) -> Rounded:
    """`stored` is what `fitted` gives. A residue that is not `known` scores 0 and counts in no mean."""
    unit = normalized(vectors.astype(float))
    x = np.zeros_like(unit)
    x[known] = centred(unit[known])
    parts = stretches(len(x))
    if "hidden" not in stored:
        even = np.pad(normalized(x), ((0, 0), (0, x.shape[1] % 2)))
        return Rounded(_as_bytes(FULL * even), np.zeros((len(parts), 0), np.int8))
    hidden = np.pad(np.maximum(x @ stored["hidden"] + stored["hidden_bias"], 0), ((REACH, REACH), (0, 0)))
    y = sum(hidden[at : at + len(x)] @ weights for at, weights in enumerate(stored["output"]))
    y = (y + x @ stored["linear"] + stored["bias"]) * known[:, None]
    sites = y[:, -4:-2].copy()  # a site lies between two residues, each of which has a term for it
    sites[:-1] += y[1:, -2:]
    residues = np.column_stack([y[:, :-4], known, np.clip(sites, -SITE_RANGE, SITE_RANGE)])
    means = [unit[own][known[own]] for own in parts]
    offsets = np.array(
        [own.mean(axis=0) - stored["mean"] if len(own) else 0 * stored["mean"] for own in means]
    )
    return Rounded(_as_bytes(UNIT * residues), _as_bytes(FULL * normalized(offsets @ stored["whitening"])))


def _as_bytes(values: NDArray[Any]) -> Bytes:
    return np.asarray(np.rint(values).clip(-FULL, FULL), np.int8)
