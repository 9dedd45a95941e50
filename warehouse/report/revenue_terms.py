"""What the hedging figures of a scenario are, for the charts and tables that show them."""

from dataclasses import dataclass, replace

from warehouse.report.parts import Chart, Results
from warehouse.wording import currency_sign

_TERMS = """
    SELECT coalesce(any_value(revenue_unit), 'currency'),
        coalesce(bool_or(is_hypothetical) FILTER (strategy = 'standard'), false)
    FROM results.{table} WHERE scenario = $scenario"""


@dataclass(frozen=True)
class RevenueTerms:
    unit: str
    """A currency, or MWh where the study has no price."""
    is_hypothetical: bool
    """Whether the standard contract's index is of the study's own assets."""

    @classmethod
    def of(cls, results: Results, table: str = "hedges") -> "RevenueTerms":
        return cls(*results.frame(_TERMS.format(table=table)).row(0))

    @property
    def measure(self) -> str:
        return "output" if self.unit == "MWh" else "revenue"

    @property
    def risk(self) -> str:
        """What risk means, as the start of a sentence."""
        basis = "in MWh, as the study has no price" if self.unit == "MWh" else "at a fixed price"
        return f"Risk is the standard deviation of a month's {self.measure} {basis}"

    def flagged(self, chart: Chart) -> Chart:
        """A chart that shows the standard contract, saying so if nobody sells it."""
        if not self.is_hypothetical:
            return chart
        return replace(
            chart,
            title=f"{chart.title} (hypothetical contracts)",
            caption=f"{chart.caption} The index is made of the study's own assets, so nobody sells "
            "its contract, and a traded one may remove far less.",
        )


def money_unit(largest: float, currency: str) -> tuple[str, float]:
    """The unit that suits amounts up to this, such as £ million, and the money in one of it."""
    sign = currency_sign(currency)
    for word, size in [("billion", 1e9), ("million", 1e6), ("thousand", 1e3)]:
        if largest >= 2 * size:
            return (f"{word} MWh" if sign == "MWh" else f"{sign} {word}".strip()), size
    return sign or "money", 1.0
