"""The file of embedded proteins: a NumPy archive (.npz), written and read one block of proteins at a time.

It has the arrays `version` and `model`, and three for each block k: `records_k`, the UTF-8 of a JSON list of
[id, description, letters]; `residues_k` and `means_k`, the rows of `Rounded` of all of them, one after the
other. Nothing in it is pickled.
"""

import io
import itertools
import json
import os
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.lines import source_name
from seqlattice.base.text import excerpt
from seqlattice.io.atomic import replacing
from seqlattice.parallel.pool import chunks
from seqlattice.scoring.containers import check_collection, is_labelled, labelled_members
from seqlattice.scoring.embedded import MAX_WIDTH, Embedded, embedded_records, from_rounded, rounded_of
from seqlattice.scoring.residue_map import WIDTHS, Rounded, fitted, stretches
from seqlattice.scoring.sequences import record

FILE_VERSION = 1

#: A block is closed once it has this many bytes. No array is read that has more than the second number.
_BLOCK_BYTES, _MOST_BYTES = 1 << 23, 1 << 31


def save_embedded(embedded: Iterable[Embedded], path: str | os.PathLike[str]) -> None:
    """Store embedded proteins, so that `read` and every command can use them without running the model.

    A stored file also makes a run repeatable, since the model's last digits depend on the processor.

    Parameters
    ----------
    embedded : iterable of Embedded
        All by one model. They are written as they come, so a generator needs little memory.
    path : str or path
        By custom it ends in `.npz`. The file is replaced only once it is complete.

    Raises
    ------
    InputError
        If there is no protein, one is not embedded, or their models differ.

    Examples
    --------
    >>> import numpy as np, pathlib, tempfile
    >>> protein = sl.Embedded("MKWV", np.eye(4))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sl.save_embedded({"albumin": protein}, pathlib.Path(folder, "one.npz"))
    ...     sl.read(pathlib.Path(folder, "one.npz"))
    [<Embedded 'albumin': 4 residues, by another model>]
    """
    embedded = [embedded] if isinstance(embedded, Embedded) else embedded
    check_collection(embedded, "a list of embedded proteins")
    labelled = labelled_members(embedded) if is_labelled(embedded) else ((None, each) for each in embedded)
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:

        def put(name: str, array: NDArray[Any]) -> None:
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)

        for number, block in enumerate(chunks(_checked(labelled), _size, _BLOCK_BYTES)):
            if not number:
                put("version", np.array(FILE_VERSION))
                put("model", np.array(block[0][1].model or ""))
            texts = json.dumps([[name, each.description, each.seq] for name, each in block])
            put(f"records_{number}", np.frombuffer(texts.encode(), np.uint8))
            for field, parts in zip(
                Rounded._fields, zip(*(rounded_of(x) for _, x in block), strict=True), strict=True
            ):
                put(f"{field}_{number}", np.concatenate(parts))
        if not archive.namelist():
            raise InputError("there are no embedded proteins to save")


def _checked(labelled: Iterable[tuple[str | None, Any]]) -> Iterator[tuple[str, Embedded]]:
    first = None
    for number, (label, protein) in enumerate(labelled, 1):
        name, _ = record(protein, f"sequence{number}")
        first = first or name
        yield label or str(name), embedded_records([first, name])[1]


def _size(named: tuple[str, Embedded]) -> int:
    return rounded_of(named[1]).residues.size + 1000


def read_embedded(path: str | os.PathLike[str]) -> Iterator[Embedded]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield from _proteins(archive, source_name(path))
    except (SeqlatticeError, MemoryError):
        raise
    except Exception as error:  # zipfile, NumPy and json each have their own
        cause = excerpt(str(error))
        raise InputError(
            f"{source_name(path)} is damaged or cut short ({cause}); embed the proteins again"
        ) from error


def _proteins(archive: zipfile.ZipFile, name: str) -> Iterator[Embedded]:
    def get(member: str) -> Any:
        if archive.getinfo(f"{member}.npy").file_size > _MOST_BYTES:
            raise ValueError(f"{member} is too large")
        return np.load(io.BytesIO(archive.read(f"{member}.npy")), allow_pickle=False)

    members = set(archive.namelist())
    if "version.npy" in members and (version := int(get("version"))) > FILE_VERSION:
        raise InputError(f"{name} holds embeddings of version {version}, which needs a later seqlattice")
    if not {"version.npy", "model.npy"} <= members:
        raise InputError(
            f"{name} is a NumPy archive, but not a file of embeddings; to store vectors of your own, "
            "make each protein an Embedded and call save_embedded"
        )
    model = str(get("model")) or None
    if model and model not in WIDTHS:
        raise InputError(f"{name} is from the model {excerpt(model)}, and not from {' or '.join(WIDTHS)}")
    for number in range(max(-(-(len(members) - 2) // 3), 1)):
        texts = json.loads(get(f"records_{number}").tobytes())
        if not all(type(text) is str for each in texts for text in each):
            raise ValueError("a record is no text")
        lengths = [len(letters) for _, _, letters in texts]
        residues, means = get(f"residues_{number}"), get(f"means_{number}")
        width = min(residues.shape[1], MAX_WIDTH) // 2 * 2
        widths = (
            (fitted(model)["linear"].shape[1] - 1, fitted(model)["whitening"].shape[1])
            if model
            else (width, 0)
        )
        parts = zip(
            _split(residues, lengths, widths[0]),
            _split(means, [len(stretches(n)) for n in lengths], widths[1]),
            strict=True,
        )
        for (title, description, letters), own in zip(texts, parts, strict=True):
            yield from_rounded(title, description, letters, model, Rounded(*own))


def _split(array: NDArray[Any], rows: list[int], width: int) -> Iterator[NDArray[np.int8]]:
    """Each part is a copy, so that a protein that is kept does not keep its whole block."""
    if array.dtype != np.int8 or array.shape != (sum(rows), width):
        raise ValueError("vectors do not fit their proteins")
    return (array[start:end].copy() for start, end in itertools.pairwise([0, *itertools.accumulate(rows)]))
