"""The level of the lake, which the river fills and its operator draws down."""

import numpy as np

from analytics.core.arrays import Floats
from analytics.power.hydro import specific_power_mw_per_m3s
from flows.demo.country import HYDRO_PLANT
from flows.demo.weather import MEAN_FLOW_M3_PER_S

USUAL_FILL = 0.7


def lake_level_mwh(daily_flow_m3_per_s: Floats) -> Floats:
    """At the end of each day. The fuller the lake, the more is released; a full one spills."""
    plant = HYDRO_PLANT
    mw_per_m3s = specific_power_mw_per_m3s(plant.head_m, plant.efficiency)
    stored_mw_per_m3s = mw_per_m3s * (1 - plant.run_of_river_share)
    level_mwh, levels_mwh = USUAL_FILL * plant.reservoir_mwh, []
    for flow in daily_flow_m3_per_s:
        urge = (level_mwh / plant.reservoir_mwh / USUAL_FILL) ** 2
        release_mw = urge * MEAN_FLOW_M3_PER_S * stored_mw_per_m3s
        level_mwh += 24 * (flow * stored_mw_per_m3s - release_mw)
        level_mwh = min(level_mwh, plant.reservoir_mwh)
        levels_mwh.append(level_mwh)
    return np.array(levels_mwh)
