"""Embeds proteins, on threads or on an executor."""

import functools
import os
import threading
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from seqlattice.base.errors import LimitError
from seqlattice.base.text import excerpt
from seqlattice.embedding.weights import language_model
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.embedded import Embedded, check_protein
from seqlattice.scoring.sequences import FileRecord, Record, description_of, source_of
from seqlattice.scoring.tokens import not_for_tokens

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: The longest protein. None that is known has half as many residues.
MAX_RESIDUES = 100_000
#: The residues of one task, which takes about a second under the larger model.
_TASK_RESIDUES = 500
_loading = threading.Lock()


def checked_protein(named: Record) -> Record:
    name, text = named
    if not isinstance(text, str):
        raise not_for_tokens("an embedding")
    if len(text) > MAX_RESIDUES:
        raise LimitError(
            f"{excerpt(name)} has {len(text):,} residues, past the limit of {MAX_RESIDUES:,} to embed"
        )
    return check_protein(named)


def embed_records(
    named: Iterable[Record], model: str | os.PathLike[str], threads: int | None, executor: "Executor | None"
) -> Iterator[Embedded]:
    """`embed` as a stream. Each protein goes through the model alone, so its company changes nothing."""
    tasks = chunks(map(checked_protein, named), lambda each: len(each[1]) + 20, _TASK_RESIDUES)
    work = functools.partial(_embed_task, os.fspath(model))
    return chain.from_iterable(ordered_map(work, tasks, threads=threads, executor=executor))


def _embed_task(model: str, task: list[Record]) -> list[Embedded]:
    with _loading:
        known, network = language_model(model)
    return [
        own
        if isinstance(own := source_of(name), Embedded) and (own.model, own.id) == (known, name)
        else Embedded(FileRecord(name, text, description_of(name)), network(text), known)
        for name, text in task
    ]
