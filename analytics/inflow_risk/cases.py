"""The rows and notes of one case: a source added to hydro, in one period and one season."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from analytics.core.annual import effective_sample_size, lag_one_correlation
from analytics.core.findings import ALL, Findings, Severity
from analytics.core.seeds import random_stream
from analytics.inflow_risk.band import draw_coordinates
from analytics.inflow_risk.firm_energy import LARGEST_LEADING_SHARE, firm_energy_by_share
from analytics.inflow_risk.fitting import SOURCES, Fit, Row, fit_model, given_model
from analytics.inflow_risk.independence import MEAN_SHIFT, lag_tests, shift_test
from analytics.inflow_risk.settings import GivenModel, InflowRiskSettings

_AMPLE_YEARS = 30
_SIGNIFICANT = 0.05


def _numbers(*names: str, banded: Sequence[str] = ()) -> dict[str, type[pl.DataType]]:
    ends = (f"{name}_{end}" for name in banded for end in ("low", "high"))
    return dict.fromkeys([*names, *ends], pl.Float64)


_OPTIONAL_COLUMNS = {
    "inflow_risk": _numbers(banded=["firm_energy_mwh", "gain_mwh"]),
    "inflow_risk_summary": {"years_used": pl.Int64}
    | _numbers(
        "effective_years",
        "break_even_share",
        "leading_capacity_mw",
        banded=["leading_gain_mwh", "best_share", "best_gain_mwh", "gain_per_point_mwh"],
    ),
    "inflow_margins": _numbers("mu", "sigma", "shape", "log_likelihood", "aic"),
    "inflow_copulas": _numbers("theta", "rho", "nu", "log_likelihood", "aic"),
}
"""A table has them even where no case fills them."""


class Case(NamedTuple):
    subject_id: str
    period: str
    season: str


@dataclass
class Cases:
    settings: InflowRiskSettings
    seed: int
    findings: Findings = field(default_factory=Findings)
    _frames: dict[str, list[pl.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    _notes: dict[tuple[str, str, str, Severity], list[Case]] = field(default_factory=dict)

    def add_fitted(self, case: Case, record: pl.DataFrame, capacity_mw: float | None) -> None:
        """`record` has `weather_year`, `hydro_mwh` and `added_mwh`."""
        years = record["weather_year"].to_numpy()
        energies = {source: record[f"{source}_mwh"].to_numpy() for source in SOURCES}
        fit = fit_model(energies["hydro"], energies["added"], self.settings)
        for source, energy in energies.items():
            tests = [*lag_tests(years, energy), shift_test(years, energy, self._stream("shift"))]
            self.store("inflow_tests", case, [{"source": source, **test} for test in tests])
            self._warn_of_dependent_years(case, source, tests)
        persistence = max(lag_one_correlation(energy, years) for energy in energies.values())
        self._add(
            case, fit, len(years), effective_sample_size(len(years), persistence), capacity_mw
        )

    def add_given(self, case: Case, given: GivenModel) -> None:
        self._add(case, given_model(given), given.years, given.years, None)
        if given.years is None and self.settings.resamples:
            self.note(case, "no_band", "The model has no band: give it years.", "info")

    def store(self, table: str, case: Case, rows: pl.DataFrame | list[Row]) -> None:
        keys = [pl.lit(value).alias(name) for name, value in case._asdict().items()]
        if len(rows):
            self._frames[table].append(pl.DataFrame(rows).select(*keys, pl.all()))

    def note(self, case: Case, code: str, message: str, severity: Severity = "warning") -> None:
        self._notes.setdefault((case.subject_id, code, message, severity), []).append(case)

    def finish(self) -> Findings:
        """Say each thing once, with the periods and seasons that it holds for."""
        for (subject_id, code, message, severity), cases in self._notes.items():
            self.findings.note(subject_id, code, _where(cases) + message, severity)
        for name, frames in self._frames.items():
            optional = pl.DataFrame(schema=_OPTIONAL_COLUMNS.get(name, {}))
            self.findings.tables[name] = pl.concat([*frames, optional], how="diagonal_relaxed")
        return self.findings

    def _stream(self, name: str) -> np.random.Generator:
        """The same for every case, so that chance does not decide between two subjects."""
        return random_stream(self.seed, "inflow_risk", name)

    def _add(
        self,
        case: Case,
        fit: Fit,
        years: int | None,
        effective_years: float | None,
        capacity_mw: float | None,
    ) -> None:
        model, draws, drawn = fit.model, self.settings.resamples, None
        if effective_years and draws:
            drawn = draw_coordinates(model, effective_years, draws, self._stream("band"))
        self.store("inflow_margins", case, fit.margins)
        self.store("inflow_copulas", case, fit.copulas)
        full_mw = capacity_mw and capacity_mw * float(model.hydro.mean / model.added.mean)
        needed_mw = pl.col("added_share") * pl.lit(full_mw, pl.Float64)
        record = {"years_used": years, "effective_years": effective_years}
        for probability in self.settings.probabilities:
            curve, summary = firm_energy_by_share(model, drawn, probability)
            curve = curve.with_columns(probability=probability, added_capacity_mw=needed_mw)
            self.store("inflow_risk", case, curve)
            row: Row = {"probability": probability, **record, **summary}
            row["leading_capacity_mw"] = full_mw and full_mw * (summary["leading_share"] or 0.0)
            row["best_is_beyond_range"] = (summary["best_share"] or 0.0) > LARGEST_LEADING_SHARE
            self.store("inflow_risk_summary", case, [row])
            self._explain(case, summary, lowest_mwh=curve["firm_energy_mwh"].to_numpy().min())
        if years and years < _AMPLE_YEARS:
            self.note(
                case,
                "short_record",
                f"With under {_AMPLE_YEARS} years the firm energy is missed more often than "
                "stated (from 10 years, a 2% level in 4.7% of years). Plan on the band's low end.",
            )

    def _explain(self, case: Case, summary: dict[str, float | None], lowest_mwh: float) -> None:
        low_mwh = summary.get("best_gain_mwh_low")
        if summary["best_share"] and low_mwh is not None and low_mwh <= 0:
            message = "The band of the best share's gain includes zero, so no gain is shown."
            self.note(case, "gain_not_shown", message, "info")
        if (summary["best_share"] or 0.0) > LARGEST_LEADING_SHARE:
            self.note(
                case,
                "best_share_beyond_range",
                f"The best share is beyond the {LARGEST_LEADING_SHARE:.0%} that the method was "
                "made for, and is no advice: a mix with steadier totals can still lose load in "
                "more hours. Try it in a scenario, with capacity_credit.",
                "info",
            )
        if summary["break_even_share"] is None:
            message = "Every share beyond the best beats hydro alone, so none breaks even."
            self.note(case, "no_break_even", message, "info")
        if lowest_mwh < 0:
            self.note(
                case,
                "negative_energy",
                "A normal margin puts the firm energy below zero. Read that as none, or set "
                "margins: [lognormal, gamma].",
            )

    def _warn_of_dependent_years(
        self, case: Case, source: str, tests: list[dict[str, Any]]
    ) -> None:
        failed = {test["test"]: test for test in tests if test["p_value"] < _SIGNIFICANT}
        name = SOURCES[source] if source == "hydro" else case.subject_id
        # A source has many seasons, and one test in twenty fails by chance.
        severity: Severity = "warning" if case.season == ALL else "info"
        prefix = "" if case.season == ALL else "seasonal_"
        if shift := failed.pop(MEAN_SHIFT, None):
            self.note(
                case,
                f"{prefix}regime_change",
                f"The mean of {name} shifts from {shift['shift_year']} on (p = "
                f"{shift['p_value']:.2g}), and the model assumes one regime. Fit each "
                "under periods.",
                severity,
            )
        if failed:
            self.note(
                case,
                f"{prefix}autocorrelation",
                f"The years of {name} come in wet and dry runs (autocorrelation). The "
                "band allows for persistence; the curve says nothing of dry years in a row.",
                severity,
            )
        if len(tests) == 1:
            message = "Too few years follow one another, or differ, to test for autocorrelation."
            self.note(case, "autocorrelation_untested", message, "info")


def _where(cases: list[Case]) -> str:
    seasons: dict[str, dict[str, None]] = defaultdict(dict)
    for case in cases:
        seasons[case.period][case.season] = None
    places = [
        ("the whole record" if period == ALL else f"the period {period}")
        + ("" if list(names) == [ALL] else f" (season {', '.join(names)})")
        for period, names in seasons.items()
    ]
    return "" if places == ["the whole record"] else f"In {' and '.join(places)}: "
