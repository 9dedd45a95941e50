"""Which months of a record count, and whether their maxima are fitted by month or by year."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import scipy

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.coverage import WHOLE_MONTH_COVERAGE
from analytics.core.findings import NoAnswerError
from analytics.ramps.outputs import Grid
from analytics.ramps.settings import Block

MIN_MONTHS, MIN_YEARS = 24, 10
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

_LEAST_SEASON_SHARE = 1 / 8  # half of what three months hold in an even record
_SEASONAL_P_VALUE = 0.01


@dataclass(frozen=True)
class Blocks:
    """The months behind a fit. In yearly blocks they make up whole weather years."""

    name: Literal["month", "year"]
    used: Booleans
    """For each month of the grid."""
    months_of_year: Integers
    """For each month used: 0 for January to 11 for December."""

    @property
    def absent_months(self) -> list[str]:
        return [MONTH_NAMES[month] for month in np.setdiff1d(range(12), self.months_of_year)]

    def is_seasonal(self, maxima_pu: Floats) -> bool:
        """Whether the ranks of the monthly maxima follow the time of year, by an F-test."""
        count, terms = self._waves.shape
        ordered = np.sort(maxima_pu)
        ranks = ordered.searchsorted(maxima_pu) + ordered.searchsorted(maxima_pu, "right") - count
        explained = float(np.sum((ranks @ self._waves) ** 2))
        left = max(float(ranks @ ranks) - explained, 1e-9)
        ratio = (explained / terms) / (left / (count - terms - 1))
        return bool(scipy.special.fdtrc(terms, count - terms - 1, ratio) < _SEASONAL_P_VALUE)

    @cached_property
    def _waves(self) -> Floats:
        """An orthonormal basis of yearly and half-yearly waves: solar peaks at both equinoxes."""
        angles = np.outer(self.months_of_year, [1, 2]) * np.pi / 6
        waves = np.hstack([np.cos(angles), np.sin(angles)])
        return np.asarray(np.linalg.qr(waves - waves.mean(axis=0))[0])


def choose_blocks(whole: Booleans, grid: Grid, year_starts: int, asked: Block) -> Blocks:
    """The blocks that the whole months allow. Where they allow none, the error says why."""
    numbers = np.array([12 * day.year + day.month - 1 for day in grid.months.first_days])
    years = (numbers - (year_starts - 1)) // 12
    years -= years[0]
    is_whole_year = np.bincount(years, whole) == 12
    if asked != "month" and is_whole_year.sum() >= MIN_YEARS:
        used = is_whole_year[years]
        return Blocks("year", used, numbers[used] % 12)
    _check_length(int(whole.sum()))
    _check_seasons(numbers[whole] % 12)
    if asked == "year":
        raise NoAnswerError(
            "too_few_years",
            f"block: year needs {MIN_YEARS} years in which every month is "
            f"{WHOLE_MONTH_COVERAGE:.0%} covered, and it has {is_whole_year.sum()}. Load a longer "
            "record, or set block: auto under analyses.ramps to fit its months.",
        )
    return Blocks("month", whole, numbers[whole] % 12)


def _check_length(months: int) -> None:
    if months < MIN_MONTHS:
        raise NoAnswerError(
            "too_few_months",
            f"a fit needs {MIN_MONTHS} months that are {WHOLE_MONTH_COVERAGE:.0%} covered, and it "
            f"has {months}. Load a longer record, for every member of a portfolio.",
        )


def _check_seasons(months_of_year: Integers) -> None:
    """The largest ramps may all come in one season, so no three months may be all but absent."""
    counts = np.bincount(months_of_year, minlength=12)
    seasons = counts + np.roll(counts, -1) + np.roll(counts, -2)
    first = int(seasons.argmin())
    if seasons[first] < _LEAST_SEASON_SHARE * counts.sum():
        raise NoAnswerError(
            "missing_season",
            f"its record lacks a season. Only {seasons[first]} of its {counts.sum()} whole months "
            f"lie in {MONTH_NAMES[first]} to {MONTH_NAMES[(first + 2) % 12]}, which may bring the "
            "largest ramps. Load those months, for every member of a portfolio.",
        )
