"""What a result has to say, in plain values that every format and view shares.

Each kind of result has a subclass of `Report` beside it, so a new result changes no renderer and no writer.
A report computes only the part that is asked for: a line of TSV does not spell out the rows.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import Record
from seqlattice.view.values import Row


class AlignedRows(NamedTuple):
    """One alignment, spelled out."""

    names: Sequence[str]
    rows: Sequence[str]
    #: How many residues of each sequence come before its row.
    starts: Sequence[int]
    #: A character for each column. For a pair: `|` identical, `:` scoring above 0, `.` any other two
    #: residues. For a multiple alignment: `*` all equal.
    marks: str
    #: How a pair was scored. A multiple alignment has no scheme, even if it has two rows.
    scheme: Scheme | None = None
    score: int | float | None = None
    #: What follows each name in its header, if anything; empty if no row has that.
    descriptions: Sequence[str] = ()
    #: For each row, the position on the given sequence of its nth residue; empty if that is simply n.
    numbering: Sequence[Callable[[int], int]] = ()
    #: How many columns of the report's tracks come before these rows.
    columns_before: int = 0
    #: The type of a multiple alignment, whose residues are coloured by it. A pair is coloured by its marks.
    sequence_type: str | None = None
    #: For each row, a line with the amino acid of each of its codons, or nothing.
    translations: Sequence[str] = ()

    def position(self, row: int, residues: int) -> int:
        """The position, from 1, that a row has reached after this many residues, `starts` included."""
        return self.numbering[row](residues) if self.numbering and residues else residues


class Placement(NamedTuple):
    """Where a read lies on a reference."""

    #: Both as they were given.
    reference: Record
    read: Record
    #: Where the alignment starts, turns and ends: the residues of the reference and of the read before each
    #: such place. A read that lies nowhere has none. On the minus strand they count along the read's reverse
    #: complement, and over the origin of a circle they pass its length.
    corners: Sequence[Sequence[int]]
    score: int | float
    strand: str
    is_protein: bool
    #: The mapping quality. The default stands for none.
    quality: int = 255
    #: Where the reference's text starts in its record, if that is read in pieces.
    offset: int = 0

    @property
    def is_mapped_read(self) -> bool:
        """Whether it comes from `map_reads`, for which N and the other ambiguity codes are missing data."""
        return self.quality != 255


class Chance(NamedTuple):
    """How many hits this good are expected among unrelated sequences, and the score in bits."""

    evalue: float
    bits: float
    #: In an iterated search, the round from which on it has been a hit.
    round: int | None = None


class Hit(NamedTuple):
    """An alignment of a query with a target, as a table of hits has it."""

    names: Sequence[str]
    lengths: Sequence[int]
    #: From the first pair of residues to the last, on each sequence as it was given.
    span: Sequence[tuple[int, int]]
    strand: str
    score: int | float
    #: None unless the hit is local, under a scheme that has local statistics.
    chance: Chance | None
    #: Counts without the free overhangs.
    columns: int
    pairs: int
    identities: int
    gaps: int
    #: Whether the strand is the query's, as that of DNA is in a search among proteins.
    is_query_turned: bool = False


class Track(NamedTuple):
    """A number or a letter for each column of an alignment, with the line that shows it under the rows."""

    #: Its name in JSON and TSV, and that beside its line.
    key: str
    label: str
    values: Sequence[float] | str
    #: A character for each column, and the style that each such character is drawn in.
    symbols: str
    styles: Mapping[str, str]
    legend: str
    #: What TSV rounds the values to, if they are not exact anyway.
    decimals: int | None = None
    #: What the values are, for a view that draws them as bars and so needs no legend of the symbols.
    meaning: str = ""


class Report(ABC):
    """A result's own facts, with what a command found out beside it: `extras` by name, and `tracks`."""

    #: Whether its rows are tuples of any items, with None for a gap, and not text.
    has_tokens = False

    def __init__(self) -> None:
        self.extras: dict[str, Any] = {}
        self.tracks: list[Track] = []
        #: What only text and HTML show: a table before all else, and lines that end the heading.
        self.preface: list[Row] = []
        self.remarks: dict[str, Any] = {}
        #: Whether the alignment fell short of a threshold, so that its read counts as lying nowhere.
        self.is_rejected = False
        #: The name by which links in a page lead to this report, if any do.
        self.anchor = ""
        self.legend = ""

    @abstractmethod
    def heading(self) -> Row:
        """The lines above the alignment."""

    def table(self) -> list[Row]:
        """A table below the heading, such as a row for each scheme of a panel."""
        return []

    @abstractmethod
    def summary(self) -> list[Row]:
        """The lines of a TSV file."""

    @abstractmethod
    def fields(self) -> Row:
        """The attributes, as JSON has them."""

    @abstractmethod
    def alignments(self) -> Sequence[AlignedRows]:
        """The alignments that a file of this result holds."""

    def displayed(self) -> Sequence[tuple[str, AlignedRows]]:
        """The alignments that text and HTML show, each after its caption, if it needs one."""
        return [("", alignment) for alignment in self.alignments()]

    def displayed_tracks(self, on_a_page: bool = False) -> Sequence[Track]:
        """The tracks that text and HTML show. A whole page or a picture may have some that take long."""
        return self.tracks

    def placements(self) -> Sequence[Placement]:
        """Each alignment as a read on a reference; none for a result that is not made of pairs."""
        return []

    def hit(self) -> Hit | None:
        """The result as a line in a table of hits, if it is one alignment of a pair."""
        return None

    def stacks(self, width: int) -> Iterable[list[list[tuple[str, str]]]]:
        """Blocks of styled lines that the report lays out itself. It may set `legend` as they are made."""
        return ()

    def picture(self) -> str:
        """HTML that a page shows above the table."""
        return ""

    def last_columns(self) -> Row:
        """What ends each line of TSV, after extras and tracks: the type and the scheme that were used."""
        return {}

    def whole_heading(self) -> Row:
        return {**self.heading(), **self.flat_extras(), **self.remarks}

    def flat_extras(self) -> Row:
        """The extras for a table, where each member of a mapping stands on its own."""
        flat: dict[str, Any] = {}
        for name, value in self.extras.items():
            flat |= value if isinstance(value, dict) else {name: value}
        return flat


class Summary(Report):
    """A report for reading that holds no alignment: a heading and a table."""

    def __init__(self, heading: Row | None = None, table: Sequence[Row] = ()) -> None:
        super().__init__()
        self._heading, self._table = heading or {}, list(table)

    def heading(self) -> Row:
        return self._heading

    def table(self) -> list[Row]:
        return self._table

    def summary(self) -> list[Row]:
        return self.table()

    def fields(self) -> Row:
        return self.heading()

    def alignments(self) -> Sequence[AlignedRows]:
        return []
