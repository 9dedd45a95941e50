"""A group's kappa, its pairs and its years; and each source against demand."""

from itertools import combinations

import numpy as np

from analytics.complementarity import index
from analytics.complementarity.correlation import (
    Correlations,
    is_constant,
    pair_correlations,
    scores,
)
from analytics.complementarity.means import Means
from analytics.complementarity.sample import Sample, Sources, shared_sample
from analytics.complementarity.settings import METHODS, Method
from analytics.complementarity.tables import Tables, kappa_interval
from analytics.core.arrays import HOUR
from analytics.core.findings import ALL, NoAnswerError

DEMAND = "the demand"

_WHOLE_YEAR_SHARE = 0.95
"""Weeks do not end with the year, so a whole one may seem to lack a week or two."""


def assess_group(group_id: str, sample: Sample, tables: Tables) -> None:
    sources = len(sample.ids)
    sample.note_short_record(group_id, tables.findings)
    for method in METHODS:
        found = tables.correlate(sample, method)
        tables.add(
            "complementarity",
            *(group_id, sample.means.timescale, method, sources, sample.periods),
            *found.intervals(index.distance(found.values))[0],
            *kappa_interval(found, sources),
        )
        _add_pairs(group_id, sample, method, found, tables)
    if sample.means.timescale != "year":
        _add_years(group_id, sample, tables)


def _add_pairs(
    group_id: str, sample: Sample, method: Method, found: Correlations, tables: Tables
) -> None:
    for pair, value, correlation, contribution in zip(
        combinations(sample.ids, 2),
        found.values[0],
        found.intervals(found.values),
        found.intervals(index.contributions(found.values)),
        strict=True,
    ):
        key = group_id, sample.means.timescale, method, *pair
        words = index.interpretation(value)
        tables.add("complementarity_pairs", *key, *correlation, *contribution, words)
        if abs(value) > 1 - index.ROUNDING:
            message = f"{pair[0]} and {pair[1]} depend perfectly: check that one is not a copy."
            tables.findings.note(group_id, "perfect_dependence", message)
        if contribution[0] is None:
            message = "Where all move as one, complementarity is 0 and no pair has a contribution."
            tables.findings.note(group_id, "perfect_dependence", message)


def _add_years(group_id: str, sample: Sample, tables: Tables) -> None:
    means = sample.means
    years, year_of = means.blocks["year"]
    year_of = year_of[sample.used]
    held = np.bincount(year_of, means.hours[sample.used], minlength=len(years))
    for year in np.flatnonzero(held >= _WHOLE_YEAR_SHARE * (np.diff(years.edges) / HOUR)):
        first, last = np.searchsorted(year_of, [year, year + 1])
        values, name = sample.values[:, first:last], years.first_days[year].year
        if is_constant(values).any():
            message = (
                f"{name} has no figure for complementarity by the {means.timescale}: "
                "a source is constant in it."
            )
            tables.findings.note(group_id, "constant_year", message)
            continue
        for method in METHODS:
            kappa = float(index.kappa(pair_correlations(scores(values, method)), len(values)))
            row = group_id, means.timescale, method, name, int(last - first), kappa
            tables.add("complementarity_by_year", *row)


def correlate_with_demand(sources: Sources, means: Means, tables: Tables) -> None:
    """Sources mostly share their periods, so demand is scored anew only where those change."""
    used, demand = np.zeros(0, dtype=bool), {}
    for source_id, members in sources.items():
        try:
            sample = shared_sample(means, {source_id: members, DEMAND: {DEMAND: 1.0}})
        except NoAnswerError as reason:
            tables.findings.note(source_id, f"demand_{reason.code}", reason.message, "info")
            continue
        sample.note_short_record(ALL, tables.findings)
        if not np.array_equal(sample.used, used):
            used = sample.used
            demand = {method: scores(sample.values[1:], method) for method in METHODS}
        for method in METHODS:
            scored = np.vstack([scores(sample.values[:1], method), demand[method]])
            found = tables.bootstrap.correlate(scored, sample.block_of)
            row = source_id, means.timescale, method, sample.periods
            tables.add("demand_correlations", *row, *found.intervals(found.values)[0])
