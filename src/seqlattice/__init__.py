"""Exact sequence alignment without arbitrary choices.

Each public name loads its module on first use, so importing the package is quick.
"""

import importlib as _importlib
import typing as _typing

from seqlattice._version import __version__ as __version__

_NAMES = {
    "base.errors": ("InputError", "LimitError", "NoAlignmentError", "SeqlatticeError"),
    "base.notes": ("Note",),
    "hits.local_hits": ("local_hits",),
    "batch.many": ("align_many",),
    "batch.scores": ("score_matrix",),
    "hits.search": ("search",),
    "batch.embed": ("embed",),
    "io.embeddings": ("save_embedded",),
    "io.read": ("read",),
    "io.table": ("table",),
    "io.variants": ("Variant",),
    "mapping.mapper": ("map_reads",),
    "multiple.compare": ("Comparison", "compare"),
    "distances.distance": ("distance", "distance_matrix"),
    "multiple.exact.induced": ("induced_lengths_exist",),
    "multiple.msa": ("merge", "msa", "msa_cost"),
    "multiple.result": ("MultipleAlignment",),
    "engine": ("backend",),
    "pairwise.align": ("align", "score"),
    "pairwise.aligner": ("Aligner",),
    "pairwise.alignment": ("Alignment",),
    "pairwise.lattice": ("Lattice",),
    "pairwise.posterior": ("posterior",),
    "pairwise.rescore": ("rescore",),
    "panel.model": ("SpaceModel",),
    "sites.find": ("find",),
    "statistics.significance": ("Significance", "significance"),
    "panel.sweep": ("Sweep", "sweep"),
    "panel.winner": ("Winner", "pareto", "winner"),
    "panel.winner_stream": ("winner_many",),
    "scoring.costs": ("Costs",),
    "scoring.embedded": ("Embedded",),
    "scoring.gaps": ("Affine", "Constant", "EndGaps", "Limited", "Linear", "Restricted"),
    "scoring.gaps_by_position": ("ByPosition", "Gaps"),
    "scoring.matrix": ("Matrix",),
    "scoring.positions": ("PairScores",),
    "scoring.profile": ("Profile",),
    "scoring.scheme": ("Scheme",),
    "scoring.tokens": ("Tokens",),
    "plots.plot": ("plot",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> _typing.Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seqlattice' has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(f"seqlattice.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
