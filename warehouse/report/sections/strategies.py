"""How each hedging strategy is named and drawn, alike in every chart."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from warehouse.report.parts import Spec
from warehouse.report.style import BLUE, GREEN, ORANGE, PURPLE, RED


class Style(NamedTuple):
    name: str
    colour: str
    symbol: str

    @property
    def marker(self) -> Spec:
        return {"color": self.colour, "symbol": self.symbol, "size": 8}


STRATEGIES = {
    "unhedged": Style("Unhedged", "black", "circle"),
    "diversified": Style("Steadiest mix of sites", GREEN, "star"),
    "one_for_one": Style("Index, MW for MW", PURPLE, "triangle-down"),
    "standard": Style("Index contract", BLUE, "square-open"),
    "min_shortfall": Style("Index, for the worst months", ORANGE, "x-thin-open"),
    "factor": Style("Factor contracts", RED, "triangle-up"),
}


def by_strategy(rows: pl.DataFrame) -> Iterator[tuple[Style, pl.DataFrame]]:
    for strategy, style in STRATEGIES.items():
        if len(part := rows.filter(strategy=strategy)):
            yield style, part
