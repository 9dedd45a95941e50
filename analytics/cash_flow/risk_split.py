"""How much of the horizon's risk is price, volume and shape."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.futures import Futures, settle_futures
from analytics.cash_flow.risk import positions
from analytics.core.arrays import Floats, Integers

_ROUNDING = 1e-9


def risk_split(book: Book, futures: Futures, cash: Mapping[str, Floats]) -> pl.DataFrame:
    """Each path is settled again with its levels at the curve, and then at the mean volume too.

    The differences add up to its cash flow, so their covariances with that add up to its variance.
    """

    def totals(parts: Mapping[str, Floats], rows: Integers) -> dict[str, Floats]:
        return {name: paid.sum(axis=1)[rows] for name, paid in positions(parts).items()}

    alone, run_of = futures.shapes_alone()
    at_curve = totals(settle_futures(book, futures.at_the_curve()), futures.weather_of)
    by_shape = totals(settle_futures(book, alone), run_of)
    rows = []
    for position, total in totals(cash, np.arange(futures.paths)).items():
        sources = {
            "price": total - at_curve[position],
            "volume": at_curve[position] - by_shape[position],
            "shape": by_shape[position],
        }
        has_risk = total.std() > _ROUNDING * max(abs(total.mean()), 1)
        for source, part in sources.items():
            share = np.cov(part, total, ddof=0)[0, 1] / total.var() if has_risk else None
            rows.append((position, source, share, part.std()))
    columns = {"position": pl.String, "source": pl.String}
    numbers = dict.fromkeys(["risk_share", "standard_deviation"], pl.Float64)
    return pl.DataFrame(rows, schema={**columns, **numbers}, orient="row")
