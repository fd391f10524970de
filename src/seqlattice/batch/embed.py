"""The public call that embeds proteins."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from seqlattice.base.errors import InputError
from seqlattice.base.stages import in_stage
from seqlattice.batch.borrow import borrowed, representatives
from seqlattice.embedding.stream import checked_protein, embed_records
from seqlattice.embedding.weights import DEFAULT_MODEL
from seqlattice.scoring.embedded import Embedded
from seqlattice.scoring.numbers import whole
from seqlattice.scoring.sequences import SequenceLike, records

if TYPE_CHECKING:
    from concurrent.futures import Executor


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
        For a large family: run the model on only this many diverse members. Each other one borrows the
        vectors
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
        checked_protein((name or f"sequence{number}", text))
    if most is None or whole(most, "most", 1) >= len(named):
        return list(in_stage("embedding", embed_records(named, model, threads, executor), len(named)))
    nearest = representatives([text for _, text in named], most, threads)
    chosen = sorted(set(nearest))
    found = in_stage(
        "embedding", embed_records((named[at] for at in chosen), model, threads, executor), len(chosen)
    )
    lenders = dict(zip(chosen, found, strict=True))
    return [lenders.get(at) or borrowed(named[at], lenders[own]) for at, own in enumerate(nearest)]
