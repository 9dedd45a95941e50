"""The physical limits of each quantity, in stored units.

These are the yardsticks that put every quantity's profile on one scale.
"""

from dataclasses import dataclass, replace
from math import inf

from warehouse.sources.entries.checks import Thresholds

WORLD_MW = 5e6
"""More than the whole world's demand."""
WORLD_STORAGE_MWH = 5e9
"""More than all the world's reservoirs hold."""


@dataclass(frozen=True)
class PhysicalLimits:
    low: float
    high: float
    full_scale: float
    """What an overshoot of the range is a share of..."""
    full_scale_peaks: float = 0.0
    """...or this many times the series' own peak, where that is more."""
    steady_hours: float = 12.0
    """How long a working sensor may repeat one value."""
    steady_rows: int = 8
    """So many equal values in a row can be chance, however long each lasts."""
    resting_hours: float = 168.0
    """How long a plant may stand idle, or run at rated power."""
    rests_at_zero: bool = False
    rated_from: float = inf
    """The series' peak is taken for a plant's rated power if it is at least this."""
    level_factor: float = inf
    """The largest factor by which its level may change from one fortnight to the next."""
    surge: float = 1.0
    """How much taller than other quantities' its real one-off peaks are."""
    dip: float = 1.0
    """The same for its one-off troughs."""


PHYSICAL_LIMITS = {
    "capacity_factor": PhysicalLimits(0, 1, 1, rests_at_zero=True, rated_from=0.7, level_factor=8),
    "wind_speed": PhysicalLimits(0, 75, 20, rests_at_zero=True, level_factor=2),
    "irradiance": PhysicalLimits(0, 1600, 1000, rests_at_zero=True, level_factor=8),
    "temperature": PhysicalLimits(-90, 60, 100, steady_hours=24),
    # Tides and backwater reverse a river, and ice or a dam holds it steady for weeks.
    "discharge": PhysicalLimits(
        -4e5, 4e5, 4e5, steady_hours=768, rests_at_zero=True, level_factor=30, surge=20, dip=3
    ),
    # Inflow is often inferred from a lake's level, net of evaporation.
    "inflow": PhysicalLimits(
        0, WORLD_MW, 1, 5, steady_hours=768, rests_at_zero=True, level_factor=30, surge=20, dip=3
    ),
    # An idle plant draws a few MW, however little it makes in the rest of the file.
    "generation": PhysicalLimits(
        0, WORLD_MW, 100, 2, steady_hours=72, rests_at_zero=True, rated_from=0, level_factor=20
    ),
    "demand": PhysicalLimits(0, WORLD_MW, 1, 1, level_factor=1.4),
    "price": PhysicalLimits(-inf, inf, 1, steady_hours=768, level_factor=30, surge=inf, dip=inf),
    # A rule curve is drawn by hand: it may stay level for ever, and step to any other level.
    "fill": PhysicalLimits(0, 1, 1, steady_hours=inf, rests_at_zero=True, surge=inf, dip=inf),
    # A lake may be held at one level for ever, or drawn a little below its lowest working level.
    "stored_energy": PhysicalLimits(0, WORLD_STORAGE_MWH, 1, 2, steady_hours=inf, level_factor=100),
}
SHARE_OF_RESERVOIR = replace(
    PHYSICAL_LIMITS["stored_energy"], high=1, full_scale=4, full_scale_peaks=0
)
"""In a flood, a lake stands well above its full level."""


def of_hydro_plant(limits: PhysicalLimits) -> PhysicalLimits:
    """It may run flat out or stand dry for a season, and start and stop at will."""
    return replace(limits, steady_hours=200 * 24, level_factor=100, surge=20, dip=20)


def with_thresholds(limits: PhysicalLimits, moved: Thresholds) -> PhysicalLimits:
    if moved.range_margin is not None:  # an overshoot is then scored in the stored unit
        limits = replace(limits, full_scale=1, full_scale_peaks=0)
    if moved.frozen_hours is not None:
        limits = replace(limits, steady_hours=moved.frozen_hours, steady_rows=1)
    return replace(
        limits,
        low=limits.low if moved.min_value is None else moved.min_value,
        high=limits.high if moved.max_value is None else moved.max_value,
        resting_hours=moved.resting_hours or limits.resting_hours,
        level_factor=moved.level_factor or limits.level_factor,
    )
