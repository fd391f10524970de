"""The base of results: anything that can describe itself as a report has text, HTML and file formats."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from seqlattice.base.errors import InputError
from seqlattice.io.write import HIT_FORMATS, document
from seqlattice.view import text
from seqlattice.view.report import Report
from seqlattice.view.values import Row

Item = TypeVar("Item")


class Result(ABC):
    """A subclass provides `_report`."""

    __slots__: tuple[str, ...] = ()

    @abstractmethod
    def _report(self) -> Report:
        """A new report of this result."""

    def format(self, name: str, *, width: int | None = None) -> str:
        """The result as the text of a file.

        Parameters
        ----------
        name : str
            The format: text, fasta, clustal, stockholm, phylip, nexus, a3m, emboss, sam, paf, vcf, tsv,
            json or html; for a hit with an E-value also blast6.
        width : int, optional
            The columns on a line of text, html, fasta, clustal or emboss; 0 puts all on one. The default is
            60, and 50 for emboss; a multiple alignment in html scrolls.

        Returns
        -------
        str
            The whole file.

        Raises
        ------
        InputError
            If there is no such format, it cannot hold this result, or it has no use for `width`.

        Examples
        --------
        >>> print(sl.align("CAAAG", "CAAG").format("fasta"), end="")
        >a
        CAAAG
        >b
        C-AAG
        """
        if not isinstance(name, str) or name.lower() not in HIT_FORMATS:
            raise InputError(f"the format must be one of {', '.join(HIT_FORMATS)}, not {name!r}")
        return "".join(document([self._report()], name.lower(), width=width))

    def __str__(self) -> str:
        return text.render(self._report())

    def _repr_html_(self) -> str:
        from seqlattice.view import html

        return html.fragment(self._report())


def report_of(result: Result) -> Report:
    """A new report of the result, to which a command may add."""
    return result._report()


class Figures(ABC):
    """A result that is a few named values and no alignment. A notebook shows them as a table."""

    __slots__: tuple[str, ...] = ()

    @abstractmethod
    def _figures(self) -> Row | list[Row]:
        """The values, or the rows of a table."""

    def _repr_html_(self) -> str:
        from seqlattice.view import html

        return html.values_fragment(self._figures())


class Results(list[Item], Figures):
    """A list of results, of which a notebook shows the table that `describe` makes."""

    def __init__(self, results: Iterable[Item], describe: Callable[[Sequence[Item]], list[Row]]) -> None:
        super().__init__(results)
        self._describe = describe

    def _figures(self) -> Row | list[Row]:
        return self._describe(self) or {"results": "none"}
