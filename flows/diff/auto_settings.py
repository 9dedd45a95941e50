"""The settings that a study leaves to the data, read back from the results that they gave."""

import re
from typing import Any, NamedTuple

from flows.messages.wording import some_of
from warehouse.database.connections import Connection
from warehouse.database.parameters import execute

Result = tuple[int, str]
"""The run that computed a result, and its scenario."""


class AutoSetting(NamedTuple):
    analysis: str
    name: str
    table: str
    value: str
    """An aggregate of the table's rows."""
    set_by: str | None = None
    """A pattern of the keys by which a study fixes it; by default the analysis's key `name`."""
    per: str = "''"
    """The column of the subjects, where each has a value of its own."""


class AutoMove(NamedTuple):
    analysis: str
    name: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.name} from {self.old} to {self.new}"


_CREDIT = "capacity_credit"
_CHOSEN = "string_agg(DISTINCT family, '/' ORDER BY family) FILTER (chosen)"
AUTO_SETTINGS = (
    AutoSetting("system", "the level year of demand", "demand_adjustment", "max(level_year)"),
    AutoSetting(
        "system",
        "the level year of demand",
        "regional_demand_adjustment",
        "max(level_year)",
        per="region_id",
    ),
    AutoSetting(
        "portfolios",
        "annual_demand_mwh",
        "portfolios",
        "min(annual_energy_mwh / penetration::DOUBLE)",
    ),
    AutoSetting(
        "portfolio_tests",
        "first_test_year",
        "portfolio_tests",
        "min(first_year) FILTER (sample = 'out')",
        r"analyses\.portfolios\.out_of_sample\.first_test_year",
    ),
    AutoSetting("ramps", "block", "ramp_fits", "min(block)", per="subject_id"),
    AutoSetting(
        _CREDIT,
        "the leading method",
        "adequacy",
        "min(method) FILTER (is_leading)",
        r"analyses\.capacity_credit\.sequential\.enabled",
    ),
    AutoSetting(_CREDIT, "hydro's horizon", "hydro_operation", "min(horizon)", r".*\.horizon"),
    AutoSetting(
        _CREDIT,
        "initial_fill in the exact method",
        "hydro_operation",
        "round(min(initial_fill), 2)",
        r".*\.initial_fill",
    ),
    AutoSetting(
        _CREDIT,
        "initial_fill in the sequential method",
        "reservoir_operation",
        "round(min(initial_fill) FILTER (is_auto), 2)",
        per="reservoir_id",
    ),
    AutoSetting(_CREDIT, "marginal_mw", "credit_surface", "min(marginal_mw)"),
    *(
        AutoSetting(
            _CREDIT,
            f"surface.{axis}",
            "credit_surface",
            f"list_sort(list(DISTINCT round({axis})::BIGINT))::TEXT",
        )
        for axis in ("wind_mw", "solar_mw", "storage_mw")
    ),
    AutoSetting("hedging", "delivery_start", "hedges", "min(delivery_month)"),
    AutoSetting("hedging", "factors", "hedge_factor_count", "min(factors)"),
    AutoSetting("inflow_risk", "the copula", "inflow_copulas", _CHOSEN, per="subject_id"),
    AutoSetting("inflow_risk", "the distribution", "inflow_margins", _CHOSEN, per="source"),
    AutoSetting("outlook", "as_of", "energy_outlook", "max(as_of)"),
    AutoSetting("outlook", "as_of", "adequacy_outlook", "max(as_of)"),
    AutoSetting(
        "cash_flow",
        "as_of",
        "cash_flow_risk",
        "max(as_of)",
        r"analyses\.(cash_flow|outlook)\.as_of",
    ),
)


def auto_moves(
    connection: Connection, analysis: str, results: tuple[Result, Result], fixed: set[str]
) -> list[AutoMove]:
    """`fixed` are the keys that the study gave a value for either result: those are not auto."""
    moves = []
    for setting in (one for one in AUTO_SETTINGS if one.analysis == analysis):
        set_by = setting.set_by or re.escape(f"analyses.{analysis}.{setting.name}")
        if any(re.fullmatch(set_by, key) for key in fixed):
            continue
        old, new = (_values(connection, setting, result) for result in results)
        subjects: dict[tuple[str, str], list[str]] = {}
        for subject in sorted(old.keys() & new.keys()):
            if old[subject] != new[subject]:
                subjects.setdefault((old[subject], new[subject]), []).append(subject)
        for values, names in subjects.items():
            whose = f" for {some_of(names)}" if any(names) else ""
            moves.append(AutoMove(analysis, f"{setting.name}{whose}", *values))
    return list(dict.fromkeys(moves))


def _values(connection: Connection, setting: AutoSetting, result: Result) -> dict[str, str]:
    sql = f"""SELECT {setting.per}, {setting.value} FROM history.{setting.table}
        WHERE run_id = ? AND scenario = ? GROUP BY 1"""
    rows = execute(connection, sql, result).fetchall()
    return {subject: _text(value) for subject, value in rows if value is not None}


def _text(value: Any) -> str:
    """To four digits, so that a mean which barely stirs is no news."""
    return f"{float(f'{value:.4g}'):,.12g}" if isinstance(value, float) else str(value)
