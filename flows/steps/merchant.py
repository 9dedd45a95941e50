"""The `merchant` step: capture prices and revenue at the study's market prices."""

from dataclasses import replace
from typing import Any

from analytics.cash_flow.capture import capture_totals
from analytics.core.findings import Findings
from analytics.core.names import listed
from analytics.hedging.merchant import merchant_risk_by_zone
from flows.scenarios.book import CASH_FLOW, book_of, cash_flow_settings
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.hedging import hedging_needs, hedging_settings
from flows.steps.hedging_headlines import leading_subject
from flows.steps.hedging_labels import HedgingRequest, add_labels
from warehouse.tables.merchant import TABLES, merchant_months, merchant_risk
from warehouse.wording import MONEY, price_per_mwh, subject_label

_YEAR_MONTHS = 12
_NO_PRICES = (
    "It needs market prices: load a series with `quantity: price`, and add `cash_flow: {}` to "
    "`analyses`."
)


def _zones(scenario: Scenario) -> dict[str, str]:
    """An asset's own price comes first, then the cash flow's, then the hedging's."""
    usual = hedging_settings(scenario).price_series
    if scenario.asks_for(CASH_FLOW):
        usual = cash_flow_settings(scenario).price or usual or book_of(scenario).price
    elif not usual:
        return {}
    own = {name: asset.price for name, asset in scenario.asset_settings.items()}
    return {name: zone for name in scenario.asset_ids if (zone := own.get(name) or usual)}


def _needs(scenario: Scenario) -> Needs[HedgingRequest]:
    needs, zones = hedging_needs(scenario), _zones(scenario)
    prices = list(dict.fromkeys(zones.values()))
    currencies = sorted(set(filter(None, map(scenario.price_currencies.get, prices))))
    if len(currencies) > 1:
        raise UnsupportedError(
            f"The assets' prices are in {listed(currencies)}, and nothing is converted. Convert "
            "them to one currency with `scale`."
        )
    # Prices are not converted, so their own currency wins over the study's.
    unit = next(iter(currencies), scenario.stated_currency or MONEY)
    request = needs.settings.model_copy(update={"revenue_unit": unit, "zones": zones})
    return replace(needs, settings=request, series=[*prices, *needs.series])


def _run(inputs: Inputs[HedgingRequest]) -> Findings:
    request = inputs.settings
    zones = request.zones or dict.fromkeys(inputs.capacity_factors, str(request.price_series))
    prices = {name: inputs.series[name] for name in zones.values()}
    indexes = {name: series for name, series in inputs.series.items() if name not in prices}
    findings = merchant_risk_by_zone(
        inputs.assets,
        inputs.subjects,
        {**inputs.capacity_factors, **indexes},
        request,
        inputs.calendar,
        prices,
        # An index sells nothing, so any prices serve to pick its months.
        dict.fromkeys(indexes, next(iter(prices))) | zones,
    )
    return add_labels(findings, TABLES, request)


def _headlines(tables: Frames) -> list[str]:
    risk = tables[merchant_risk.name].drop_nulls("capture_price_per_mwh")
    if risk.is_empty():
        return []
    row = risk.filter(subject_id=leading_subject(risk)).row(0, named=True)
    unit = row["revenue_unit"]
    lines = [
        f"At market prices, {subject_label(row['subject_id'])} captured "
        f"{price_per_mwh(row['capture_price_per_mwh'], unit)}, against a mean price of "
        f"{price_per_mwh(row['mean_price_per_mwh'], unit)}.{_drift(row, tables)}"
    ]
    if row["risk_reduction"] is not None and row["fixed_price_risk_reduction"] is not None:
        market, fixed = _share(row["risk_reduction"]), _share(row["fixed_price_risk_reduction"])
        hedge = "A volume hedge removes"
        if row["is_hypothetical"]:
            hedge = "A hypothetical volume hedge, on an index of the study's own assets, removes"
        lines.append(
            f"{hedge} {market} of that revenue's monthly risk, against {fixed} at a fixed price."
        )
    return lines


def _drift(whole: dict[str, Any], tables: Frames) -> str:
    """Capture rates drift, so that of a long record is not today's."""
    months = tables.get(merchant_months.name)
    if months is None or whole["months_used"] <= _YEAR_MONTHS or whole["capture_rate"] is None:
        return ""
    months = months.filter(subject_id=whole["subject_id"]).sort("month_start")
    recent = next(iter(capture_totals(months.tail(_YEAR_MONTHS))["capture_rate"]), None)
    lately = "" if recent is None else f", and {recent:.2f} over the last {_YEAR_MONTHS} of them"
    return (
        f" That is a capture rate of {whole['capture_rate']:.2f} over {whole['months_used']} "
        f"months{lately}."
    )


def _share(reduction: float) -> str:
    # The degree of freedom that the position takes can leave a useless hedge just below 0.
    return f"{reduction:.0%}" if reduction > 0 else "none"


STEP = Step(
    name="merchant",
    title="Market prices",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
    wanted=lambda scenario: bool(_zones(scenario)),
    unscored=lambda scenario: None if _zones(scenario) else _NO_PRICES,
)
