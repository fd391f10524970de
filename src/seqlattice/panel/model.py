"""A trained model of how large a search space must be, and its file."""

import bisect
import functools
import hashlib
import json
import os
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from seqlattice.base.errors import InputError, Option
from seqlattice.base.frozen import Frozen
from seqlattice.io.atomic import replacing
from seqlattice.panel.spaces import SPACES
from seqlattice.panel.training import fit, observe
from seqlattice.parallel.streams import stream
from seqlattice.scoring.former import former_scheme
from seqlattice.scoring.integer import canonical_form
from seqlattice.scoring.panels import PanelLike, resolve_panel
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import SequenceLike, pair_records

if TYPE_CHECKING:
    from concurrent.futures import Executor

FORMAT, VERSION = "seqlattice-space-model", 1

#: A model's file is a few kilobytes.
MAX_FILE_BYTES = 1 << 20

_SHIPPED = ("hong-tewfik", "protein")

_HOW_TO_TRAIN = (
    "train one on related pairs with SpaceModel.train(pairs, schemes) or `seqlattice train-space`, "
    "and pass it as the model; or use ",
    Option("space", "full"),
)


class Choice(NamedTuple):
    """What a model prescribes for one pair: the size of the space, and method II's shape."""

    size: float
    away: tuple[float, float]


class SpaceModel(Frozen):
    """Predicts, for one panel, how far the alignments of its other schemes stray from that of its first.

    That is predicted from the reference alignment's identity and its greatest distance from the diagonal.
    One model serves every space and confidence level of `sweep`. Make one with `train` or `load`.

    Examples
    --------
    >>> globins, panel = sl.read("examples/globins.fa"), ["BLOSUM45", "PAM250"]
    >>> model = sl.SpaceModel.train(zip(globins, globins[1:]), panel)
    >>> sl.sweep(globins[0], globins[1], panel, space="uniform", model=model).cell_fraction < 0.5
    True
    """

    __slots__ = ("_content",)

    _content: dict[str, Any]

    def __init__(self, content: dict[str, Any]) -> None:
        self._set(_content=content)

    @classmethod
    def train(
        cls,
        pairs: Iterable[Iterable[SequenceLike]],
        schemes: PanelLike = None,
        *,
        threads: int | None = None,
        executor: "Executor | None" = None,
    ) -> "SpaceModel":
        """Learn from related pairs like those to be swept.

        Parameters
        ----------
        pairs : iterable of two sequences
            A few thousand give reliable confidence levels.
        schemes : sequence of schemes or str, optional
            The panel, with the reference first. The default is that for proteins.
        threads, executor
            As for `align_many`.

        Returns
        -------
        SpaceModel

        Raises
        ------
        InputError
            If there is no pair, the panel has only one scheme, or a pair cannot be aligned under it.

        Examples
        --------
        >>> sl.SpaceModel.train([("HEAGAWGHEE", "PAWHEAE")], "hong-tewfik")
        <SpaceModel of 1 pairs, 4 schemes>
        """
        panel = resolve_panel(schemes)
        if len(panel) < 2:
            raise InputError("a model needs a panel of at least two schemes: the reference and another")
        samples = list(
            stream(functools.partial(observe, panel), list, pair_records(pairs), threads, executor)
        )
        if not samples:
            raise InputError("a model needs at least one pair to train on")
        members = [{"name": scheme.name, "digest": _digest(scheme)} for scheme in panel]
        return cls({"format": FORMAT, "version": VERSION, "schemes": members, **fit(samples)})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON.

        Parameters
        ----------
        path : str or path
            An existing file is replaced only by a complete one.

        Raises
        ------
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> model = sl.SpaceModel.train([("HEAGAWGHEE", "PAWHEAE")], "hong-tewfik")
        >>> model.save("model.json")
        """
        with replacing(path) as draft:
            draft.write_text(model_text(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "SpaceModel":
        """The model in a file that `save` wrote, in this or an earlier release.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        SpaceModel

        Raises
        ------
        InputError
            If the file cannot be read, is no space model, or is damaged.

        Examples
        --------
        >>> model = sl.SpaceModel.train([("HEAGAWGHEE", "PAWHEAE")], "hong-tewfik")
        >>> model.save("model.json")
        >>> sl.SpaceModel.load("model.json") == model
        True
        """
        try:
            with open(path, "rb") as file:
                content = json.loads(file.read(MAX_FILE_BYTES))
        except OSError as error:
            raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{os.fspath(path)} is no space model, since it is not JSON: {error}") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError(f'{os.fspath(path)} is no space model: it lacks "format": "{FORMAT}"')
        if content.get("version") != VERSION:
            raise InputError(
                f"{os.fspath(path)} is a space model of version {content.get('version')!r}, and this release "
                f"reads version {VERSION}; upgrade seqlattice"
            )
        try:
            _check(content)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{os.fspath(path)} is a damaged space model: check {error}") from None
        return cls(content)

    @property
    def _names(self) -> str:
        return ", ".join(scheme["name"] for scheme in self._content["schemes"])

    def _serves(self, panel: tuple[Scheme, ...]) -> bool:
        """Whether the panel has the model's reference, and others only out of the model's."""
        return _are_among(panel, tuple([scheme["digest"] for scheme in self._content["schemes"]]))

    def _choose(self, space: str, confidence: float, identity: float, distance: float) -> Choice | None:
        """None for a pair that is less alike, or farther from the diagonal, than any in training."""
        content = self._content
        if identity < content["least_identity"] or distance > content["greatest_distance"]:
            return None
        group = content["groups"][bisect.bisect_right(content["identity_edges"], identity)]
        cell = group["cells"][bisect.bisect_right(group["distance_edges"], distance)]
        return Choice(_size_at(confidence, content["levels"], cell[space]), tuple(cell["away"]))

    def _key(self) -> Hashable:
        return model_text(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return SpaceModel, (self._content,)

    def __repr__(self) -> str:
        return f"<SpaceModel of {self._content['pairs']} pairs, {len(self._content['schemes'])} schemes>"

    def __str__(self) -> str:
        return (
            f"Space model for {self._names}, trained on {self._content['pairs']:,} pairs of "
            f"{self._content['least_identity']:.1%} identity and up"
        )


def _size_at(confidence: float, levels: list[float], sizes: list[float]) -> float:
    """Interpolates between the levels, in a tenth of the time that NumPy takes for one number."""
    above = bisect.bisect_right(levels, confidence)
    if above in (0, len(levels)):
        return sizes[max(above - 1, 0)]
    slope = (sizes[above] - sizes[above - 1]) / (levels[above] - levels[above - 1])
    return slope * (confidence - levels[above - 1]) + sizes[above - 1]


def model_text(model: SpaceModel) -> str:
    """The content of the model's file."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in model._content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _check(content: dict[str, Any]) -> None:
    """Raises, naming the field, unless `_choose` can work with the content."""

    def numbers(holder: dict[str, Any], name: str, count: int | None = None, rising: bool = True) -> int:
        values = holder[name]
        valid = isinstance(values, list) and all(type(v) in (int, float) and 0 <= v < 2**50 for v in values)
        if not valid or count not in (None, len(values)) or (rising and values != sorted(values)):
            raise ValueError(repr(name))
        return len(values)

    def parts(holder: dict[str, Any], name: str, edges: str) -> Any:
        if not isinstance(holder[name], list) or len(holder[name]) != numbers(holder, edges) + 1:
            raise ValueError(repr(name))
        return holder[name]

    schemes = content["schemes"]
    if not schemes or not all(isinstance(each[key], str) for each in schemes for key in ("name", "digest")):
        raise ValueError("'schemes'")
    for name in ("pairs", "least_identity", "greatest_distance"):
        numbers({name: [content[name]]}, name)
    levels = numbers(content, "levels") or -1
    for group in parts(content, "groups", "identity_edges"):
        for cell in parts(group, "cells", "distance_edges"):
            numbers(cell, "away", 2, rising=False)
            for space in SPACES[1:]:
                numbers(cell, space, levels)


def _digest(scheme: Scheme) -> str:
    """Stands for a scheme's scores and costs, whatever its name and the order of its letters."""
    return hashlib.sha256(json.dumps(canonical_form(scheme)).encode()).hexdigest()[:16]


@functools.lru_cache(maxsize=64)
def _are_among(panel: tuple[Scheme, ...], digests: tuple[str, ...]) -> bool:
    own = [{_digest(scheme), _digest(former_scheme(scheme))} for scheme in panel]
    return digests[0] in own[0] and not any(each.isdisjoint(digests) for each in own)


@functools.cache
def _shipped(name: str) -> SpaceModel:
    return SpaceModel.load(Path(__file__).parent / "models" / f"{name}.json")


def model_for(panel: tuple[Scheme, ...], model: "SpaceModel | str | os.PathLike[str] | None") -> SpaceModel:
    """The given model if it serves the panel; without one, the shipped model that does."""
    if model is None:
        for name in _SHIPPED:
            if _shipped(name)._serves(panel):
                return _shipped(name)
        raise InputError(
            f"no space model is shipped for {', '.join(s.name for s in panel)}; ", *_HOW_TO_TRAIN
        )
    if isinstance(model, str | os.PathLike):
        model = SpaceModel.load(model)
    if not isinstance(model, SpaceModel):
        raise InputError(f"model must be a SpaceModel or the path of one, not {type(model).__name__}")
    if not model._serves(panel):
        raise InputError(f"the model was trained for another panel ({model._names}); ", *_HOW_TO_TRAIN)
    return model
