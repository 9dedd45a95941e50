"""Numbers as they stand in a sentence, with no more digits than they deserve."""

import math


def figure(value: float, sign: str = "") -> str:
    """Whole numbers, or two digits under ten, so that a small system's figures are not all 0."""
    return f"{value:{sign},.0f}" if abs(value) >= 10 else f"{round(value, 6) + 0.0:{sign}.2g}"


def three_digits(value: float) -> str:
    """For a risk, which may be far below 1. From 1,000 on it is a whole number."""
    return f"{value:,.0f}" if value >= 999.5 else f"{value:.3g}"


def with_error(value: float, error: float | None, sign: str = "", unit: str = "") -> str:
    """Both end at the error's first digit, or at its second where the first is a 1."""
    if error is None or error <= 1e-9 * max(abs(value), 1e-3):
        return figure(value, sign) + unit
    decimals = -math.floor(math.log10(error / 2))
    shown = max(decimals, 0)
    value, error = round(value, decimals), round(error, decimals)
    return f"{value:{sign}z,.{shown}f}{unit} ± {error:,.{shown}f}{unit}"


def percent(share: float, error: float | None = None) -> str:
    return with_error(100 * share, error and 100 * error, unit="%")
