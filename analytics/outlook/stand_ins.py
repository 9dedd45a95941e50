"""Earlier years for an asset that has too few, so that its portfolios keep their outlook."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from analytics.adequacy.system.repeating import Span, repeat_years, whole_years
from analytics.core.calendar import Calendar
from analytics.core.series import SERIES_SCHEMA, mean_value, within
from analytics.outlook.outputs import TRACE_COVERAGE, Output
from analytics.outlook.running_total import RunningTotal

STOOD_IN = "stood_in"
_FEWEST_SHARED_DAYS = 28
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class StandIn:
    output: Output
    source: str
    """Words that follow "its missing years are"."""
    is_shape: bool = False
    """Whether it is the asset's own years, cycled, which give no spread to speak of."""


def stand_ins(
    output: Output, peers: Mapping[str, Output], over: Span, calendar: Calendar
) -> Iterator[StandIn]:
    """The best first: peers by their daily correlation with the asset, then its repeated shape."""
    likeness = {
        name: _likeness(output, peer.record)
        for name, peer in peers.items()
        if output.technology and peer.technology == output.technology
    }
    for name in sorted(likeness, key=lambda name: (-likeness[name][0], name)):
        _, ratio, basis = likeness[name]
        scaled = peers[name].record.with_columns(
            (pl.col("value") * ratio).clip(upper_bound=output.most)
        )
        yield StandIn(_preceded_by(scaled, output), f"those of {name}, {basis}")
    if output.shape is not None and whole_years(output.shape, calendar):
        cycled = within(repeat_years(output.shape, over, calendar), *over)
        source = "its own under system.repeat, which understates the spread"
        yield StandIn(_preceded_by(cycled, output), source, is_shape=True)


def _likeness(output: Output, peer: pl.DataFrame) -> tuple[float, float, str]:
    """The correlation, the ratio of their output for each MW, and that ratio in words."""
    if (own := output.record).height:
        days = np.arange(own["start_utc"].to_numpy()[0], own["end_utc"].to_numpy()[-1] + 1, _DAY)
        both = np.array([RunningTotal.of(one).means(days, TRACE_COVERAGE) for one in (own, peer)])
        both = both[:, np.isfinite(both).all(axis=0)]
        if (count := both.shape[1]) >= _FEWEST_SHARED_DAYS and (both.mean(axis=1) > 0).all():
            correlation = np.corrcoef(both)[0, 1] if (both.std(axis=1) > 0).all() else 0
            ratio = both[0].mean() / both[1].mean()
            return correlation, ratio, f"times {ratio:.2f} for each MW as on {count:,} shared days"
    if output.shape is not None and output.shape.height and mean_value(peer) > 0:
        ratio = mean_value(output.shape) / mean_value(peer)
        return -1, ratio, f"times {ratio:.2f} for each MW to match its mean"
    return -1, 1, "taken to give the same for each MW"


def _preceded_by(earlier: pl.DataFrame, output: Output) -> Output:
    own = output.record
    if own.height:
        earlier = within(earlier, None, own["start_utc"].to_numpy()[0])
    record = pl.concat([part.select(SERIES_SCHEMA.names()) for part in (earlier, own)])
    observed = own if output.observed is None else output.observed
    return replace(output, record=record.rechunk(), observed=observed)
