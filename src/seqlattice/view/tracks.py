"""The lines under an alignment that say something of each column, such as how far to trust it."""

import math
from collections.abc import Sequence

from seqlattice.view.report import Track

_MARGIN_STYLES = {"0": "tied", **dict.fromkeys("123456789", "weak"), "*": "firm"}
_CONFIDENCE_STYLES = {
    **dict.fromkeys("01234", "tied"),
    **dict.fromkeys("5678", "weak"),
    **dict.fromkeys("9*", "firm"),
}
#: The colours of the tracks that pages and pictures draw as bars.
BAR_COLOURS = {"conservation": "#6b7280", "confidence": "#7fa8dc"}


def margin_track(margins: Sequence[float], unit: float = 1) -> Track:
    """A digit for each margin in multiples of `unit`, rounded up so that 0 is only a tie, and `*` above 9."""
    digits = "".join("*" if margin > 9 * unit else str(math.ceil(margin / unit)) for margin in margins)
    each = "" if unit == 1 else " per scheme"
    legend = f"margin: score lost{each} by aligning the column otherwise; 0 is a tie, * is above 9"
    return Track("margins", "margin", margins, digits, _MARGIN_STYLES, legend)


def confidence_track(chances: Sequence[float], *, built_in: bool = True) -> Track:
    """A digit for each chance, to the nearest tenth, and `*` from 0.95."""
    digits = "".join("0123456789*"[int(chance * 10 + 0.5)] for chance in chances)
    under = "" if built_in else " under these scores"
    meaning = f"the probability{under} that the column is right"
    legend = f"confidence: {meaning}, in tenths; * is 0.95 or more"
    return Track("confidence", "confidence", chances, digits, _CONFIDENCE_STYLES, legend, 4, meaning)


def conservation_track(shares: Sequence[float]) -> Track:
    """A digit for each share, rounded down to a tenth, and `*` for a column of one letter."""
    digits = "".join("0123456789*"[int(share * 10 + 1e-9)] for share in shares)
    meaning = "the share of rows with the column's commonest letter"
    legend = f"conserved: {meaning}, in tenths; * is all"
    return Track("conservation", "conserved", shares, digits, {}, legend, 4, meaning)


def consensus_track(letters: str) -> Track:
    meaning = "the commonest letter, or a dash where most rows have one"
    return Track("consensus", "consensus", letters, letters, {}, f"consensus: {meaning}", None, meaning)
