"""From the years of two sources to a model, with every candidate's likelihood."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytics.core.arrays import Floats
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.findings import NoAnswerError
from analytics.inflow_risk.copulas import COPULAS, LARGEST_RHO, Copula, Normal, StudentT
from analytics.inflow_risk.curve import Model
from analytics.inflow_risk.margins import Marginal, fit_margins, lognormal
from analytics.inflow_risk.settings import GivenModel, InflowRiskSettings

Row = dict[str, object]

FEWEST_YEARS = 10
SOURCES = {"hydro": "hydro inflow", "added": "the added source"}
"""Their names in tables, and in notes."""

_LEAST_SPREAD = 1e-4
"""A typical year that is repeated differs by rounding and leap days alone."""


@dataclass(frozen=True)
class Fit:
    model: Model
    margins: list[Row]
    copulas: list[Row]


def fit_model(hydro_mwh: Floats, added_mwh: Floats, settings: InflowRiskSettings) -> Fit:
    """Inference functions for margins: the margins first, and then the copulas on their scores."""
    require_years(len(hydro_mwh))
    hydro, hydro_rows = _best_margin("hydro", hydro_mwh, settings)
    added, added_rows = _best_margin("added", added_mwh, settings)
    scores = hydro.scores(hydro_mwh), added.scores(added_mwh)
    _require_scatter(np.corrcoef(*scores)[0, 1])
    _require_scatter(scipy.stats.kendalltau(hydro_mwh, added_mwh).statistic)

    fits = [family.fit(*scores) for family in COPULAS]
    penalty = 1 if settings.choose_by == "aic" else 0
    best, _ = max(
        (fit for fit in fits if fit[0].family in settings.copulas),
        key=lambda fit: fit[1] - penalty * len(fit[0].coordinates),
    )
    rows = [
        _copula_row(copula, copula is best) | _merit(likelihood, len(copula.coordinates))
        for copula, likelihood in fits
    ]
    return Fit(Model(hydro, added, best), hydro_rows + added_rows, rows)


def given_model(given: GivenModel) -> Fit:
    if given.years is not None:
        require_years(given.years)
    _require_scatter(given.rho)
    margins = {
        source: lognormal(margin.mu + given.log_mwh_in_unit, margin.sigma)
        for source, margin in zip(SOURCES, (given.hydro, given.wind), strict=True)
    }
    for source, margin in margins.items():
        _require_change(source, float(margin.spread))
    strength = float(np.arctanh(given.rho))
    copula = Normal(strength) if given.nu is None else StudentT(strength, float(np.log(given.nu)))
    return Fit(
        Model(margins["hydro"], margins["added"], copula),
        [_margin_row(source, margin, True) for source, margin in margins.items()],
        [_copula_row(copula, True)],
    )


def require_years(count: int) -> None:
    if count < FEWEST_YEARS:
        raise NoAnswerError(
            "too_few_years",
            f"Dry-year risk needs {FEWEST_YEARS} years in which both sources are at least "
            f"{WHOLE_YEAR_COVERAGE:.0%} covered, and has {count}. Use a longer record, or fill "
            "its gaps.",
        )


def _require_change(source: str, spread: float) -> None:
    if spread < _LEAST_SPREAD:
        raise NoAnswerError(
            "constant_series",
            f"The energy of {SOURCES[source]} is constant from year to year, so it has no risk "
            "to model. Use a record of real years.",
        )


def _require_scatter(correlation: float) -> None:
    if abs(correlation) > LARGEST_RHO:
        raise NoAnswerError(
            "perfect_dependence",
            f"The two sources are perfectly dependent (correlation {correlation:+.3f}), which no "
            "copula density describes. Check that one is not made from the other.",
        )


def _best_margin(
    source: str, energy_mwh: Floats, settings: InflowRiskSettings
) -> tuple[Marginal, list[Row]]:
    _require_change(source, float(energy_mwh.std() / (np.abs(energy_mwh).mean() or 1)))
    if energy_mwh.mean() <= 0:
        raise NoAnswerError(
            "no_energy", f"The mean of {SOURCES[source]} is not above zero. Check its sign."
        )
    fits = fit_margins(energy_mwh)
    if not (allowed := [fit for fit in fits if fit[0].family in settings.margins]):
        raise NoAnswerError(
            "no_margin",
            f"One year of {SOURCES[source]} has no energy, which only a normal margin allows. "
            "Add normal to margins.",
        )
    best, _ = max(allowed, key=lambda fit: fit[1])
    return best, [
        _margin_row(source, margin, margin is best) | _merit(merit, 2) for margin, merit in fits
    ]


def _merit(log_likelihood: float, parameters: int) -> Row:
    return {"log_likelihood": log_likelihood, "aic": 2 * (parameters - log_likelihood)}


def _margin_row(source: str, margin: Marginal, chosen: bool) -> Row:
    return {"source": source, "family": margin.family, "chosen": chosen, **margin.parameters()}


def _copula_row(copula: Copula, chosen: bool) -> Row:
    tau = float(copula.kendall_tau)
    return {"family": copula.family, "chosen": chosen, "kendall_tau": tau, **copula.parameters()}
