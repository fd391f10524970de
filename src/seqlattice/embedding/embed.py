"""Embeds proteins, on threads or on an executor."""

import functools
import os
import threading
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.stages import in_stage
from seqlattice.base.text import excerpt
from seqlattice.embedding.borrow import borrowed, representatives
from seqlattice.embedding.weights import DEFAULT_MODEL, language_model
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.embedded import Embedded, check_protein
from seqlattice.scoring.numbers import whole
from seqlattice.scoring.sequences import FileRecord, Record, SequenceLike, description_of, records, source_of
from seqlattice.scoring.tokens import not_for_tokens

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: The longest protein. None that is known has half as many residues.
MAX_RESIDUES = 100_000
#: The residues of one task, which takes about a second under the larger model.
_TASK_RESIDUES = 500
_loading = threading.Lock()


def embed(
    sequences: Iterable[SequenceLike],
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    *,
    most: int | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> list[Embedded]:
    """Give each residue of some proteins a vector from the protein language model ESM-2.

    Alignments, families and searches of the results are far more accurate for distant relatives than those of
    letters. It needs the extra `embed`. A model is downloaded on first use, and its checksum is verified.

    Parameters
    ----------
    sequences : iterable of sequences
        Proteins. One of more than 1,022 residues goes through the model in overlapping windows.
    model : {"esm2-35m", "esm2-8m"} or path
        The first is more accurate, has 130 MB, and takes four times as long as the second, which has 30 MB.
        A path is a folder that holds the file `model.safetensors` of either.
    most : int, optional
        For a large family: run the model on only so many diverse members. Each other one borrows the vectors
        of its nearest relative among them, along their alignment. That is a heuristic, and suits only `msa`.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads. Each of its machines needs the model.

    Returns
    -------
    list of Embedded

    Raises
    ------
    InputError
        If a sequence is no protein, or the model is unknown or damaged.
    LimitError
        If a protein has more than 100,000 residues.
    SeqlatticeError
        If the extra is not installed, or the model cannot be downloaded.

    References
    ----------
    Lin and others, "Evolutionary-scale prediction of atomic-level protein structure with a language model".

    Examples
    --------
    >>> a, b = sl.embed(["MKTAYIAKQRQISFVKSHFSRQ", "MKTAYIAKQISFVKSHFSRQ"], model="esm2-8m")
    >>> sl.align(a, b).counts.deletions
    2
    """
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"the model must be a name or a folder, not {type(model).__name__}")
    # A sequence without a name stays so, and gets one from the call that it is given to.
    named = [
        ("" if type(name) is str and name.startswith("\0") else name, text)
        for name, text in records(sequences, "\0")
    ]
    for number, (name, text) in enumerate(named, 1):
        _checked((name or f"sequence{number}", text))
    if most is None or whole(most, "most", 1) >= len(named):
        return list(in_stage("embedding", embed_records(named, model, threads, executor), len(named)))
    nearest = representatives([text for _, text in named], most, threads)
    chosen = sorted(set(nearest))
    found = in_stage(
        "embedding", embed_records((named[at] for at in chosen), model, threads, executor), len(chosen)
    )
    lenders = dict(zip(chosen, found, strict=True))
    return [lenders.get(at) or borrowed(named[at], lenders[own]) for at, own in enumerate(nearest)]


def _checked(named: Record) -> Record:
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
    tasks = chunks(map(_checked, named), lambda each: len(each[1]) + 20, _TASK_RESIDUES)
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
