"""Words that several messages share."""

from collections.abc import Iterable
from datetime import date
from difflib import get_close_matches

from warehouse.wording import day_in_words


def suggestion(name: str, known: Iterable[str]) -> str:
    """The known name that is spelt nearly alike or only ends otherwise, or else a few of them."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    close = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75)
    longer = [
        candidate
        for candidate in by_lower_case
        if len(name) > 3 and candidate.startswith(name.lower()[:-1])
    ]
    if close or len(longer) == 1:
        return f"Did you mean {by_lower_case[(close or longer)[0]]}?"
    names = list(by_lower_case.values())
    return f"Choose from {', '.join(names[:25])}." if names else "There is none to choose from."


def some_of(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def all_of(parts: list[str]) -> str:
    """Such as 1, 3 and 6."""
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def reservoir_in_words(reservoir_id: str) -> str:
    return {"hydro": "the reservoir", "all": "the reservoirs together"}.get(
        reservoir_id, reservoir_id
    )


def days_in_words(first: date, last: date) -> str:
    """Both days are included."""
    if first == last:
        return day_in_words(first)
    if first.year != last.year:
        return f"{day_in_words(first)} to {day_in_words(last)}"
    month = "" if first.month == last.month else f" {first:%B}"
    return f"{first.day}{month} to {day_in_words(last)}"


def months_in_words(first: date, last: date) -> str:
    """The months that hold both days, such as January to March 2027."""
    if first.year != last.year:
        return f"{first:%B %Y} to {last:%B %Y}"
    return f"{last:%B %Y}" if first.month == last.month else f"{first:%B} to {last:%B %Y}"


def period_end(span: str, start: date) -> date:
    """The first day after a month, a quarter or a year."""
    years, month = divmod(start.month - 1 + {"month": 1, "quarter": 3, "year": 12}[span], 12)
    return date(start.year + years, month + 1, 1)


def period_in_words(span: str, start: date) -> str:
    if span == "month":
        return f"{start:%B %Y}"
    return (
        str(start.year) if (span, start.month) == ("year", 1) else f"the {span} from {start:%B %Y}"
    )
