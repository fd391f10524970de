"""The forward pass of ESM-2 in NumPy: a transformer encoder with rotary positions.

Lin and others, "Evolutionary-scale prediction of atomic-level protein structure with a language model".
"""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible

Floats: TypeAlias = NDArray[np.float32]

#: The model was trained on at most this many residues. Longer proteins go in windows that overlap by at least
#: the second number, and each residue gets its vector from the window in whose middle it lies.
WINDOW, _OVERLAP = 1022, 256

_START, _END, _FIRST_LETTER, _LETTERS = 0, 2, 4, "LAGVSERTIDPKQNFYMHWCXBUZO"
_TOKENS = bytes(
    _FIRST_LETTER + _LETTERS.index(chr(code) if chr(code) in _LETTERS else "X") for code in range(256)
)
_PARTS = ("weight", "bias")
_HEADS, _EPSILON = 20, 1e-5
#: In training, 12% of the tokens were masked and counted as zeros. The model makes up for that without masks.
_UNMASKED_SHARE = 0.88
#: NumPy has no error function. With this odd polynomial, x (1 + tanh(p(x))) / 2 is within 3e-5 of the GELU.
#: It turns round beyond the square that follows, where tanh is 1 already.
_GELU, _GELU_REACH = (0.797507884, 0.0370056460, -0.000351516789), 50
#: Elementwise steps go through about this many numbers at a time, which stay in the processor's cache.
_CACHED = 1 << 16


class _Linear(NamedTuple):
    weights: Floats
    bias: Floats

    def __call__(self, x: Floats) -> Floats:
        y = x @ self.weights
        y += self.bias
        return y


class Esm2:
    """`tensors` are those of the model's file, by their names there."""

    def __init__(self, tensors: Mapping[str, Floats]) -> None:
        def linear(*names: str, after: str | None = None) -> _Linear:
            """These layers side by side, with the gain and the bias of the layer norm before them."""
            weights, bias = (np.concatenate([tensors[f"{name}.{part}"] for name in names]) for part in _PARTS)
            if after:
                weights, bias = (
                    weights * tensors[f"{after}.weight"],
                    bias + weights @ tensors[f"{after}.bias"],
                )
            return _Linear(np.ascontiguousarray(weights.T), bias)

        self._tokens = tensors["esm.embeddings.word_embeddings.weight"] * np.float32(_UNMASKED_SHARE)
        self._gain, self._bias = (tensors[f"esm.encoder.emb_layer_norm_after.{part}"] for part in _PARTS)
        self._layers: list[tuple[_Linear, ...]] = []
        while f"{(layer := f'esm.encoder.layer.{len(self._layers)}')}.LayerNorm.bias" in tensors:
            projections = (f"{layer}.attention.self.{name}" for name in ("query", "key", "value"))
            self._layers.append(
                (
                    linear(*projections, after=f"{layer}.attention.LayerNorm"),
                    linear(f"{layer}.attention.output.dense"),
                    linear(f"{layer}.intermediate.dense", after=f"{layer}.LayerNorm"),
                    linear(f"{layer}.output.dense"),
                )
            )
        size = self._tokens.shape[1] // _HEADS
        frequencies = tensors["esm.encoder.layer.0.attention.self.rotary_embeddings.inv_freq"]
        angles = np.outer(frequencies, np.arange(WINDOW + 2))
        # Queries and keys are both turned, and share the factor 1 / sqrt(size) of their product.
        self._cos, self._sin = ((size**-0.25 * turn(angles)).astype(np.float32) for turn in (np.cos, np.sin))

    def __call__(self, protein: str) -> Floats:
        """The last layer's vector for each residue. A letter that the model lacks counts as X."""
        tokens = protein.upper().encode("ascii").translate(_TOKENS)
        if len(tokens) <= WINDOW:
            return self._window(tokens)
        count = math.ceil((len(tokens) - _OVERLAP) / (WINDOW - _OVERLAP))
        starts = np.linspace(0, len(tokens) - WINDOW, count).astype(int)
        borders = [0, *((starts[:-1] + starts[1:] + WINDOW) // 2), len(tokens)]
        return np.concatenate(
            [
                self._window(tokens[start : start + WINDOW])[first - start : end - start]
                for start, first, end in zip(starts, borders, borders[1:], strict=False)
            ]
        )

    def _window(self, tokens: bytes) -> Floats:
        x = self._tokens[[_START, *tokens, _END]]
        for project, merge, widen, narrow in interruptible(self._layers):
            x += merge(self._attention(project(_standardized(x))))
            x += narrow(gelu(widen(_standardized(x))))
        vectors: Floats = _standardized(x[1:-1]) * self._gain + self._bias
        return vectors

    def _attention(self, projected: Floats) -> Floats:
        """Positions run along the last axis here, since NumPy is slow on rows as short as a head's."""
        length = len(projected)
        parts = np.ascontiguousarray(projected.T).reshape(3, _HEADS, -1, length)
        (x, y), cos, sin = np.split(parts[:2], 2, axis=2), self._cos[:, :length], self._sin[:, :length]
        queries, keys = np.concatenate([x * cos - y * sin, y * cos + x * sin], axis=2)
        values, step = parts[2], max(_CACHED // length**2, 1)
        for heads in (slice(first, first + step) for first in range(0, _HEADS, step)):
            weights = keys[heads].transpose(0, 2, 1) @ queries[heads]
            weights -= weights.max(axis=1, keepdims=True)
            weights.clip(-40, 0, out=weights)  # smaller ones would give slow subnormal numbers
            np.exp(weights, out=weights)
            values[heads] = values[heads] @ weights / weights.sum(axis=1, keepdims=True)
        merged: Floats = values.reshape(-1, length).T
        return merged


def _standardized(x: Floats) -> Floats:
    centred: Floats = x - x.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.einsum("ij,ij->i", centred, centred) / x.shape[1] + _EPSILON)[:, None]
    return centred


def gelu(x: Floats) -> Floats:
    """In place."""
    for part in np.array_split(x, x.size // _CACHED + 1):
        square = np.minimum(part * part, _GELU_REACH)
        gate = square * _GELU[2]
        gate += _GELU[1]
        gate *= square
        gate += _GELU[0]
        gate *= part
        np.tanh(gate, out=gate)
        part *= 0.5
        gate *= part
        part += gate
    return x
