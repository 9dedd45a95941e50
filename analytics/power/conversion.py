"""From the series that one asset names to its capacity factors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import SeriesById, interval_hours, mean_value, usual_step_minutes
from analytics.core.whole_months import whole_months
from analytics.power.calibration import FEWEST_MONTHS, Calibration, calibrate
from analytics.power.ceiling import note_moving_ceiling
from analytics.power.daylight import note_clock_moves
from analytics.power.gaps import fill_gaps, note_fills
from analytics.power.intervals import means_over
from analytics.power.meters import metered_capacity_factors
from analytics.power.river import river_capacity_factors
from analytics.power.settings import Plant
from analytics.power.validity import valid_part, without_leading_zeros
from analytics.power.wind import note_wind_warnings, wind_model

_COMPANIONS = ("temperature", "direct_normal_irradiance", "diffuse_irradiance")
_COMPANION_COVERAGE = 0.5
_LOW_CORRELATION = 0.6
_LOW_OUTPUT_PU, _LOW_OUTPUT_NEEDS_HOURS = 0.03, 300 * 24


@dataclass
class Conversion:
    asset_id: str
    plant: Plant
    series: SeriesById
    calendar: Calendar
    findings: Findings
    calibration: Calibration | None = None
    """Set by `capacity_factors`, where a model was fitted to a meter."""
    lowest_ceiling_share: float | None = None
    """Likewise, where the ceiling of its meter or its capacity factor moves."""

    def capacity_factors(self) -> pl.DataFrame:
        """A series within 0..1, with the Boolean columns `filled` and `clipped`.

        Raises `NoAnswerError` where the data cannot be this asset's.
        """
        if self.plant.technology == "solar":
            name = getattr(self.plant, self.plant.basis)
            note_clock_moves(self.asset_id, name, self._valid(self.plant.basis), self.findings)
        if self.plant.follows_river:
            return self._from_river()
        is_rescaled = self.plant.basis == "capacity_factor" and self.plant.metered_capacity_mw
        if self.plant.basis == "generation" or is_rescaled:
            meter = self._meter()
            filled = self._filled(meter, self.plant.basis)
            clipped = meter.filter("clipped")["start_utc"].implode()
            return filled.with_columns(clipped=pl.col("start_utc").is_in(clipped))
        observed = self._started(self._valid(self.plant.basis))
        record = self._filled(observed, self.plant.basis)
        if self.plant.basis == "capacity_factor":
            self._check_ceiling(observed)
            if (clipped := ~record["value"].is_between(0, 1)).any():
                record = record.with_columns(pl.col("value").clip(0, 1))
            return record.with_columns(clipped=clipped)
        weather = self._with_companions(record) if record.height else record
        if weather.height:
            weather = weather.with_columns(value=self._modelled(weather))
            self._note_low_output(weather)
        return weather.select("start_utc", "end_utc", "value", "filled", clipped=False)

    def _valid(self, key: str) -> pl.DataFrame:
        return valid_part(self.series[getattr(self.plant, key)], self.plant, self.calendar)

    def _started(self, series: pl.DataFrame, key: str | None = None) -> pl.DataFrame:
        name = getattr(self.plant, key or self.plant.basis)
        return without_leading_zeros(self.asset_id, name, series, self.plant, self.findings)

    def _filled(self, series: pl.DataFrame, key: str) -> pl.DataFrame:
        filled = fill_gaps(series, self.plant.fill_gaps)
        note_fills(self.asset_id, getattr(self.plant, key), filled, self.findings)
        return filled

    def _from_river(self) -> pl.DataFrame:
        """Its leading zeros count, since a dry bed is weather."""
        river = self._filled(self._valid(self.plant.basis), self.plant.basis)
        factors = river_capacity_factors(self.asset_id, self.plant, river, self.findings)
        if factors.height:
            self._note_low_output(factors)
        return factors.with_columns(clipped=False)

    def _meter(self) -> pl.DataFrame:
        key = "generation" if self.plant.generation is not None else "capacity_factor"
        output = self._valid(key)
        if key == "capacity_factor" and (capacities_mw := self.plant.metered_capacity_mw):
            output = output.with_columns(pl.col("value") * max(capacities_mw.values()))
        factors = metered_capacity_factors(
            self.asset_id, self.plant, output, self.calendar, self.findings
        )
        factors = self._started(factors, key)
        self._check_ceiling(factors)
        return factors.drop("capacity_mw")

    def _check_ceiling(self, factors: pl.DataFrame) -> None:
        self.lowest_ceiling_share = note_moving_ceiling(
            self.asset_id,
            self.plant,
            whole_months(factors, self.calendar),
            self.calendar,
            self.findings,
        )

    def _with_companions(self, weather: pl.DataFrame) -> pl.DataFrame:
        """Add a column for each further series, and drop the rows for which one has no value."""
        keys = [key for key in _COMPANIONS if getattr(self.plant, key) is not None]
        for key in keys:
            name = getattr(self.plant, key)
            companion = self._filled(self.series[name], key)
            if key != "temperature" and usual_step_minutes(companion) > usual_step_minutes(weather):
                raise NoAnswerError(
                    "coarse_irradiance",
                    f"{name} has longer steps than {self.plant.irradiance}, so it cannot split "
                    f"it into beam and diffuse. Take {key} out.",
                )
            marks = companion.with_columns(value=pl.col("filled").cast(pl.Float64))
            values, filled = means_over(weather, {key: companion, "": marks}, _COMPANION_COVERAGE)
            weather = weather.with_columns(
                pl.Series(key, values), filled=pl.col("filled") | pl.Series(filled > 0)
            )
            # Means stamped at their end begin and end one step apart from instants.
            if (is_missing := np.isnan(values))[1:-1].any():
                self.findings.note(
                    self.asset_id,
                    "weather_missing",
                    f"{self.asset_id} has no output for the "
                    f"{interval_hours(weather)[is_missing].sum():,.6g} h that {name} lacks. Extend "
                    f"it, set fill_gaps or take {key} out.",
                )
        is_whole = ~np.isnan(weather.select("value", *keys).to_numpy()).any(axis=1)
        return weather if is_whole.all() else weather.filter(is_whole)

    def _modelled(self, weather: pl.DataFrame) -> Floats:
        if self.plant.basis == "wind_speed":
            model = wind_model(self.plant, weather)
            note_wind_warnings(self.asset_id, self.plant, weather, self.findings)
        else:
            from analytics.power import solar  # pvlib takes a second to import

            model = solar.solar_model(self.plant, weather)
            solar.note_pole_facing(self.asset_id, self.plant, self.findings)
            solar.note_solar_warnings(self.asset_id, self.plant, weather, self.findings)
        if self.plant.generation is not None:
            self.calibration = self._calibrated(model, weather)
        if self.calibration is None:
            return model(1.0)
        return model(self.calibration.weather_factor) * self.calibration.output_factor

    def _calibrated(
        self, model: Callable[[float], Floats], weather: pl.DataFrame
    ) -> Calibration | None:
        observed = ~weather["filled"].to_numpy()
        fitted = calibrate(
            lambda factor: model(factor)[observed],
            weather.filter(observed),
            whole_months(self._meter(), self.calendar, weather),
            self.calendar,
            match_spread=self.plant.technology == "wind",
        )
        if fitted is None:
            self.findings.note(
                self.asset_id,
                "not_calibrated",
                f"{self.asset_id} is not calibrated: {self.plant.generation} and its weather "
                f"share fewer than {FEWEST_MONTHS} months. Extend either.",
            )
        elif (correlation := fitted.summary["correlation"] or 0) < _LOW_CORRELATION:
            self.findings.note(
                self.asset_id,
                "poor_calibration",
                f"The model of {self.asset_id} has a correlation of only {correlation:.2f} with "
                f"{self.plant.generation}. Check that both are of one place and one clock.",
            )
        return fitted

    def _note_low_output(self, output: pl.DataFrame) -> None:
        mean = mean_value(output)
        if mean < _LOW_OUTPUT_PU and interval_hours(output).sum() >= _LOW_OUTPUT_NEEDS_HOURS:
            self.findings.note(
                self.asset_id,
                "low_output",
                f"{self.asset_id} averages only {mean:.1%} of its capacity. Check the unit of "
                f"{getattr(self.plant, self.plant.basis)}.",
            )
