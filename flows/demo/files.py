"""The demo's study and data files."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from importlib.resources import files
from pathlib import Path
from string import Template

import polars as pl

from analytics.core.arrays import HOUR, Floats
from analytics.core.calendar import Calendar
from flows.demo.country import (
    BUDGET_GWH,
    HYDRO_PLANT,
    SOLAR_SITES,
    THERMAL_FLEET,
    TIMEZONE,
    WIND_SITES,
    Site,
)
from flows.demo.demand import demand_mw
from flows.demo.lake import lake_level_mwh
from flows.demo.prices import MEAN_PRICE_PER_MWH, price_per_mwh
from flows.demo.weather import USUAL_LAST_DAY, first_day, generate_weather

_YEARS_FOR_A_TREND = 10
_BUDGET_YEARS = 5
_TIME_FORMAT = "%Y-%m-%d %H:%M"
_SITE_KEYS = (
    "capacity_mw: {capacity_mw}, potential_mw: {potential_mw}, region: {region}, "
    "latitude: {latitude}, longitude: {longitude}"
)
_WIND_KEYS = (
    "technology: wind, wind_speed: speed_{name}, temperature: air, measured_at_m: 100",
    "hub_height_m: 94, turbine: V112/3300, farm_smoothing: true, losses: 0.08",
    _SITE_KEYS,
)
_SOLAR_KEYS = (
    "technology: solar, irradiance: light_{name}, temperature: air, tilt_degrees: 30",
    _SITE_KEYS,
)


def write_demo(folder: Path, seed: int = 1, years: int = 24, until: date = USUAL_LAST_DAY) -> None:
    """Write study.yaml and its data into `folder`, over any files of the same names.

    The data starts `years` before the end of 2024, and its last day is `until`.
    """
    if years < 1:
        raise ValueError(f"the demo needs at least 1 year of data, not {years}")
    tables = _tables(seed, years, until)
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        _write(table, folder / "data" / name)
    units = pl.DataFrame(THERMAL_FLEET, orient="row").rename({"number": "count"})
    units.write_csv(folder / "data" / "synthetic_units.csv")
    study = _study(seed, years, until, tables["synthetic_price.parquet"])
    (folder / "study.yaml").write_text(study, encoding="utf-8")


def extend_demo(folder: Path, until: date, seed: int = 1, years: int = 24) -> list[str]:
    """Add the days that the data files lack. What they hold stays, as its owner may have edited it.

    Returns the names of the files that are too changed to add to.
    """
    left = []
    for name, table in _tables(seed, years, until).items():
        if not (path := folder / "data" / name).exists():
            continue
        try:
            held = _read(path)
            if (new := table.filter(pl.col("time") > held["time"].max())).height:
                _write(pl.concat([held, new], how="vertical_relaxed"), path)
        except pl.exceptions.PolarsError:
            left.append(name)
    return left


def last_day(folder: Path) -> date | None:
    """That of the demo's demand, if it can be read."""
    try:
        last = _read(folder / "data" / "synthetic_demand.parquet")["time"].max()
    except (OSError, pl.exceptions.PolarsError):
        return None
    return last.date() if isinstance(last, datetime) else None


def _tables(seed: int, years: int, until: date) -> dict[str, pl.DataFrame]:
    """By file name. Each ends at midnight on the country's clock."""
    if until < first_day(years):
        raise ValueError(f"the demo's data starts on {first_day(years)}, so cannot end on {until}")
    weather = generate_weather(seed, years, until)
    demand = demand_mw(weather, seed)
    hourly = {
        "wind_speed": _by_site(WIND_SITES, weather.wind_speed_m_per_s.round(2)),
        "irradiance": _by_site(SOLAR_SITES, weather.irradiance_w_per_m2.round(1)),
        "temperature": {"temperature": weather.temperature_c.round(2)},
        "demand": {"demand": demand.round(1)},
        "price": {"price": price_per_mwh(weather, demand, seed).round(2)},
    }
    flow = weather.daily_flow_m3_per_s.round(1)
    daily = {
        "discharge": {"discharge": flow},
        "lake": {"stored_gwh": (lake_level_mwh(flow) / 1000).round(2)},
    }
    is_past = weather.times < Calendar(TIMEZONE).midnight(until + timedelta(days=1))
    return {
        f"synthetic_{name}.parquet": pl.DataFrame({"time": weather.times, **columns}).filter(
            is_past
        )
        for name, columns in hourly.items()
    } | {
        f"synthetic_{name}.csv": pl.DataFrame({"time": weather.times[::24], **columns})
        for name, columns in daily.items()
    }


def _read(path: Path) -> pl.DataFrame:
    if path.suffix == ".parquet":
        return pl.read_parquet(path)
    text = pl.read_csv(path, infer_schema=False)
    return text.with_columns(pl.col("time").str.to_datetime(_TIME_FORMAT))


def _write(table: pl.DataFrame, path: Path) -> None:
    """Whole or not at all."""
    draft = path.with_suffix(".part")
    if path.suffix == ".parquet":
        table.write_parquet(draft)
    else:
        table.write_csv(draft, datetime_format=_TIME_FORMAT)
    draft.replace(path)


def _by_site(sites: Sequence[Site], rows: Floats) -> dict[str, Floats]:
    return {site.name: row for site, row in zip(sites, rows, strict=True)}


def _study(seed: int, years: int, until: date, prices: pl.DataFrame) -> str:
    template = Template((files("flows.demo") / "study.template.yaml").read_text(encoding="utf-8"))
    assets = [_asset(site, _WIND_KEYS) for site in WIND_SITES]
    assets += [_asset(site, _SOLAR_KEYS) for site in SOLAR_SITES]
    this_year = (until + timedelta(days=1)).year
    ahead = range(this_year, this_year + _BUDGET_YEARS + 1)
    return template.substitute(
        HYDRO_PLANT._asdict(),
        seed=seed,
        first_year=first_day(years).year,
        timezone=TIMEZONE,
        assets="\n".join(assets),
        budget=_budget(until.year),
        curve=", ".join(f"{year}: {_quote(year, prices):g}" for year in ahead),
        book_start=max(date(until.year, 1, 1), first_day(years)),
        book_end=date(ahead[-1], 12, 31),
        detrend="true" if until.year - first_day(years).year >= _YEARS_FOR_A_TREND else "false",
    )


def _quote(year: int, prices: pl.DataFrame) -> float:
    """A year's quote covers its delivered hours too. The rest are at the usual price."""
    start, end = (Calendar(TIMEZONE).midnight(date(one, 1, 1)) for one in (year, year + 1))
    delivered = prices.filter(pl.col("time") >= start.item())["price"]
    excess = float((delivered - MEAN_PRICE_PER_MWH).sum())
    return round(MEAN_PRICE_PER_MWH + excess / float((end - start) / HOUR), 2)


def _budget(first_year: int) -> str:
    """Half a year to a line. It runs for years, as the study is not written again."""
    entries = [
        f"{year}-{month:02}: {1000 * gwh},"
        for year in range(first_year, first_year + _BUDGET_YEARS)
        for month, gwh in enumerate(BUDGET_GWH, start=1)
    ]
    return "\n".join(" " * 8 + " ".join(entries[at : at + 6]) for at in range(0, len(entries), 6))


def _asset(site: Site, lines: Sequence[str]) -> str:
    key = f"  {site.name}:".ljust(17)
    return key + "{" + f",\n{' ' * len(key)} ".join(lines).format(**site._asdict()) + "}"
