"""Money, days, risks and subjects, as every sentence, chart and table writes them."""

import re
from datetime import date

MONEY = "currency"
"""The unit of money where the study names no currency."""

_SIGNS = {"GBP": "£", "EUR": "€"}
"""Only the signs that leave no doubt: $ and kr each stand for several currencies."""

RISK_UNITS = {
    "loss_hours_per_year": "loss hours",
    "loss_days_per_year": "loss days",
    "unserved_mwh_per_year": "MWh unserved",
}

_SUBJECTS = {"as_built": "the built mix", "net_load": "net load", "cheapest": "the cheapest mix"}
_KINDS = {"wind", "solar", "hydro", "system"}
_MIXES = {
    "ramp": "mix",
    "output": "steady-output mix",
    "net_load": "net-load mix",
    "cvar": "worst-fall mix",
}
_FRONTIER_POINT = re.compile(rf"({'|'.join(_MIXES)})_frontier_(built|\d+(?:p\d+)?pct)_(\d+)")
_ID_IN_PROSE = re.compile(
    rf"(?<![\w./`'-])(as_built|net_load(?!:)|^cheapest|{_FRONTIER_POINT.pattern})(?![\w/`-]|\.\w)"
)


def currency_sign(currency: str | None) -> str:
    """£ or €, the code of any other currency, and nothing where the study names none."""
    return _SIGNS.get(currency, currency) if currency and currency != MONEY else ""


def money(amount: float, currency: str | None) -> str:
    """Such as £149.8 million, NZD 4.74 million, £281,000 or €92.40."""
    size = abs(amount)
    if size >= 999_500:
        scale, word = (1e9, "billion") if size >= 999.95e6 else (1e6, "million")
        digits = f"{size / scale:,.{2 if size < 9.995 * scale else 1}f} {word}"
    elif size >= 99.995:
        digits = f"{float(f'{size:.3g}'):,.0f}"
    else:
        digits = f"{size:.2f}" if size >= 0.005 else "0"
    return _with_currency(digits, amount <= -0.005, currency)


def price_per_mwh(price: float, currency: str | None) -> str:
    """To the cent, as it is quoted: £70.11/MWh, or 70.11 per MWh without a currency."""
    quoted = _with_currency(f"{abs(price):,.2f}", price <= -0.005, currency)
    return quoted + ("/MWh" if currency_sign(currency) else " per MWh")


def _with_currency(digits: str, is_negative: bool, currency: str | None) -> str:
    sign, minus = currency_sign(currency), "-" * is_negative
    if sign == "MWh":  # Revenue is counted in energy where a study has no price.
        return f"{minus}{digits} MWh"
    return f"{sign} {minus}{digits}" if sign.isalpha() else f"{minus}{sign}{digits}"


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def chance_in_words(share: float) -> str:
    """Never 0% or 100%, as a sample of years proves no certainty."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def risk_a_year(amount: str, metric: str) -> str:
    """Such as 2.4 loss hours a year."""
    unit = RISK_UNITS[metric]
    return f"{amount} {unit.removesuffix('s') if amount == '1' else unit} a year"


def subject_label(subject_id: object, *, capital: bool = False) -> str:
    """A subject's one name: the built mix, mix 6 for 20% of demand, or what the user calls it.

    `capital` is for a chart, a table or the start of a sentence. It leaves a user's names alone.
    """
    name = str(subject_id)
    if point := _FRONTIER_POINT.fullmatch(name):
        objective, target, number = point.groups()
        share = target.removesuffix("pct").replace("p", ".")
        energy = "today's energy" if target == "built" else f"{share}% of demand"
        label = f"{_MIXES[objective]} {int(number)} for {energy}"
    elif name in _SUBJECTS or name in _KINDS:
        label = _SUBJECTS.get(name, name)
    else:
        return name
    return label[0].upper() + label[1:] if capital else label


def outlook_label(subject_id: str) -> str:
    """In an outlook, the subject hydro is the water that comes, and not what is made of it."""
    return "the inflow" if subject_id == "hydro" else subject_label(subject_id)


def with_subject_labels(message: str) -> str:
    """A message that names subjects by their ids, with their labels instead.

    An id in backticks or in a path is something to type, and stays.
    """

    def label(found: re.Match[str]) -> str:
        starts_sentence = found.start() == 0 or message.endswith(". ", 0, found.start())
        return subject_label(found[0], capital=starts_sentence)

    return _ID_IN_PROSE.sub(label, message)
