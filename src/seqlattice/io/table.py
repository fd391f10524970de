"""Results as columns of Python values."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from seqlattice.base.errors import InputError
from seqlattice.io.result import Result, report_of
from seqlattice.io.write import table_rows


def table(results: "Result | Iterable[Result]") -> dict[str, list[Any]]:
    """Results as a table with the columns of TSV output, for `pandas.DataFrame` or `polars.DataFrame`.

    Parameters
    ----------
    results : iterable of results, or one result
        Alignments, hits, winners, sweeps or multiple alignments.

    Returns
    -------
    dict
        A list for each column, with None where a result lacks it. Positions count from 1, as in TSV, and a
        fraction is a float.

    Raises
    ------
    InputError
        If one of them is no result.

    Examples
    --------
    >>> columns = sl.table(sl.align_many([("ACGT", "AGT"), ("ACGT", "ACGA")]))
    >>> columns["score"], columns["cigar"]
    ([-1, 11], ['1=1D2=', '3=1X'])
    """
    rows = []
    for result in results if isinstance(results, Iterable) and not isinstance(results, Result) else [results]:
        if not isinstance(result, Result):
            raise InputError(f"a table is made of results such as alignments, not of {type(result).__name__}")
        rows += table_rows(report_of(result))
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [_plain(row.get(name)) for row in rows] for name in names}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return float(value) if isinstance(value, Fraction) else str(value) if isinstance(value, str) else value
