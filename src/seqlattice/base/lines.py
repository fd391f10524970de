"""The one place where the bytes of a file become lines of text, whatever their compression or encoding."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, TypeAlias

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.text import printable

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_CHUNK = 1 << 16
_COMPRESSED = {b"\x1f\x8b": "gz", b"BZh": "bz2", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zst"}
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or an Office document; unpack it, or save it as plain text",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as plain text",
    b"{\\rtf": "rich text (RTF); save it as plain text",
    b"%PDF": "a PDF document, not plain text",
    b"BAM\1": "a BAM file; convert it with `samtools fasta`",
    b"CRAM\3": "a CRAM file; convert it with `samtools fasta`",
    **dict.fromkeys([b"\x43\x27\x41\x1a", b"\x1a\x41\x27\x43"], "a 2bit file; convert it with `twoBitToFa`"),
    b".sff\0": "an SFF file of 454 reads; export it as FASTQ",
    b"BCF\2": "a BCF file, which lists variants and not sequences",
    b"NCBI.sra": "an SRA archive; convert it with `fasterq-dump`",
    b"\x89HDF": "an HDF5 file such as FAST5; export its reads as FASTQ",
    b"\x8bPOD": "a POD5 file of raw signal; call its bases first",
    b".scf\0": "an SCF trace; export it as ABI or FASTQ",
    b"\x09\0\0\0\x0eSnapGene": "a SnapGene file; export it as GenBank or FASTA",
}
_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
#: MMseqs2 ends each alignment of an A3M file with one zero byte, after the line end.
_END_OF_ENTRY = re.compile("(?<![^\n])\0(?![^>#\n])")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("seqlattice-cp1252", _as_windows_text)


class _Rewound(io.RawIOBase):
    """A stream whose first bytes can be looked at and are then read again, as a pipe cannot seek."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.head = self._unread = stream.read(16)
        self._read = getattr(stream, "read1", stream.read)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread[: len(buffer)] or self._read(len(buffer))
        self._unread = self._unread[len(data) :]
        buffer[: len(data)] = data
        return len(data)

    def kind(self, signatures: dict[bytes, str]) -> str | None:
        return next((kind for start, kind in signatures.items() if self.head.startswith(start)), None)


def _encoding(stream: _Rewound) -> str:
    if marked := stream.kind(_MARKS):
        return marked
    even, odd = stream.head[0:8:2], stream.head[1:8:2]
    if all(even) != all(odd) and not (any(even) and any(odd)):
        return "utf-16-le" if all(even) else "utf-16-be"
    return "utf-8"


class Lines:
    """The lines of a file without their ends, counted, and within a budget of characters.

    `number` is the line last given out. The reader calls `renew()` whenever it has let go of what it read
    so far; reading more than `budget` characters, or a fiftieth as many lines, in between raises
    `LimitError`.

    A file that starts with the bytes `binary` has no lines. Once they have been asked for, it is in `data`.
    `verbatim` keeps the characters that in a file of sequences can only be left over from somewhere else.
    """

    def __init__(
        self, source: Source, budget: int, what: str, binary: bytes | None = None, verbatim: bool = False
    ) -> None:
        if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
            raise InputError(f"expected a path or an open file, not {type(source).__name__}")
        self.name = source_name(source)
        self.has_path = isinstance(source, str | os.PathLike)
        self.number = 0
        self.characters = 0
        self.has_text = False
        self.data = b""
        self._source, self._budget, self._what, self._binary = source, budget, what, binary
        self._renewed_at = (0, 0)
        self._verbatim = verbatim
        #: If not 0, a record of FASTA may come in pieces of about this many letters, and a longer line is
        #: broken.
        self.piece = 0

    def renew(self) -> None:
        self._renewed_at = (self.characters, self.number)

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error that names the file and a line, by default the last one read."""
        return InputError(f"{self.name}, line {line or self.number}: {cause}")

    def __iter__(self) -> Iterator[str]:
        unfinished: list[str] = []
        for chunk in self._chunks():
            if "\0" in chunk and not self._verbatim:
                chunk = _END_OF_ENTRY.sub("", chunk)
            is_first = not self.characters
            self._check(chunk)
            if not self._verbatim:  # joined files have byte-order marks inside, and web pages no-break spaces
                chunk = chunk.replace("\ufeff", "").replace("\u00a0", " ")
            *lines, rest = (chunk.removeprefix("\ufeff") if is_first else chunk).split("\n")
            if lines:
                lines[0] = "".join([*unfinished, lines[0]])
                unfinished.clear()
            if rest:
                unfinished.append(rest)
            for line in lines:
                self.number += 1
                yield line
            if 0 < self.piece < len(unfinished) * _CHUNK and unfinished[0].isalpha():
                yield "".join(unfinished[:-1])
                del unfinished[:-1]
        if last := "".join(unfinished).rstrip("\x1a"):  # DOS's end-of-file mark
            self.number += 1
            yield last

    def _check(self, chunk: str) -> None:
        if "\0" in chunk:
            line = self.number + 1 + chunk.count("\n", 0, chunk.index("\0"))
            raise self.error("a zero byte: this is binary data, not text", line)
        self.characters += len(chunk)
        self.has_text = self.has_text or bool(chunk.strip("\ufeff \t\n"))
        characters, number = self._renewed_at
        if max(self.characters - characters, 50 * (self.number - number)) > self._budget:
            raise LimitError(
                f"{self.name}, line {self.number + 1}: {self._what} is longer than the limit of "
                f"{self._budget:,} characters or {self._budget // 50:,} lines of uncompressed text; "
                "cut out the part that you need"
            )

    def _chunks(self) -> Iterator[str]:
        with ExitStack() as stack:
            with self._reading():
                stream = self._open(stack)
            while True:
                with self._reading():
                    chunk = next(stream, None)
                if chunk is None:
                    return
                yield chunk

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, LimitError, MemoryError):
            raise
        except Exception as error:  # each decompressor has exceptions of its own
            cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({error})"
            if isinstance(error, PermissionError) and os.path.isdir(error.filename or ""):  # on Windows
                cause = "Is a directory"
            raise InputError(f"cannot read {self.name}: {cause}") from error

    def _open(self, stack: ExitStack) -> Iterator[str]:
        file: Any = self._source
        if isinstance(file, str | os.PathLike):
            file = stack.enter_context(open(file, "rb"))  # noqa: SIM115
        if isinstance(file.read(0), str):
            return _decoded(file.read, None)
        stream = _Rewound(file)
        for _ in range(2):  # downloads are sometimes compressed twice
            if compression := stream.kind(_COMPRESSED):
                from xopen import xopen

                packed = io.BufferedReader(stream)
                stream = _Rewound(stack.enter_context(xopen(packed, "rb", threads=0, format=compression)))
        if foreign := stream.kind(_FOREIGN):
            raise InputError(f"{self.name} is {foreign}")
        if self._binary and stream.head.startswith(self._binary):
            self.data = io.BufferedReader(stream).read(self._budget + 1)
            if len(self.data) > self._budget:
                raise LimitError(f"{self.name} is longer than the limit of {self._budget:,} bytes")
            return iter(())
        encoding = _encoding(stream)
        errors = "seqlattice-cp1252" if encoding == "utf-8" else "strict"
        return _decoded(stream.read, codecs.getincrementaldecoder(encoding)(errors))


def _decoded(read: Any, decoder: codecs.IncrementalDecoder | None) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    while data := read(_CHUNK):
        yield newlines.decode(data)
    yield newlines.decode(data, final=True)


def source_name(source: Source) -> str:
    """What messages call a path or an open file."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(name, str):
        return "the input"
    return "standard input" if name == "<stdin>" else printable(name)
