"""What a sentence about future cash flow must say of the forward curve behind it."""

from flows.steps.contract import Frames

_CAVEATS = {
    "no_forward_curve": "recent prices standing in for a forward curve",
    "curve_old": "a forward curve that seems old",
    "curve_contradiction": "quotes that contradict each other",
    "curve_starts_late": "recent prices standing in for the first month's quote",
}


def curve_caveat(tables: Frames) -> str:
    """A clause to end a sentence with, such as ", with a forward curve that seems old", or none."""
    codes = set(tables["notes"]["code"])
    caveats = [words for code, words in _CAVEATS.items() if code in codes]
    return f", with {' and '.join(caveats)}" if caveats else ""
