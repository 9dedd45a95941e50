"""The portfolio that a scenario's `expansion` chooses."""

import polars as pl

from analytics.expansion.settings import ExpansionSettings
from analytics.expansion.subject import cheapest_portfolio
from analytics.portfolios.settings import PortfolioSettings
from flows.scenarios.scenario import Scenario


def cheapest_subject(scenario: Scenario, expansion: pl.DataFrame) -> pl.DataFrame:
    """Its name is not reserved, so it gives way to anything of the study's that has it."""
    system = scenario.system
    taken = {*scenario.series_ids, *scenario.settings("portfolios", PortfolioSettings).given}
    taken |= {*system.links, *system.regions}
    for region in system.all_regions().values():
        taken |= {*region.stores, *region.reservoirs}
    candidates = scenario.settings("expansion", ExpansionSettings).candidates
    return cheapest_portfolio(scenario.assets, candidates, expansion, taken)
