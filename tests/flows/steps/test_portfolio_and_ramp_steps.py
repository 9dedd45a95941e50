import numpy as np
import pytest

from analytics.core.calendar import Calendar
from analytics.core.series import regular_series
from analytics.core.subjects import built_subjects
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import System
from flows.steps import portfolios, ramps
from flows.steps.contract import Inputs, UnsupportedError
from tests.support.headlines import headlines_of
from tests.support.sites import asset_table

_RANDOM = np.random.default_rng(1)
SITES = {
    name: regular_series(_RANDOM.normal(mean, 0.04, 17_520), "2021-01-01")
    for name, mean in [("a", 0.5), ("b", 0.25)]
}
LOADS = {name: regular_series([500] * 8760, "2021-01-01") for name in ("north", "south")}


def scenario(analyses=None, sites=SITES):
    system = System(demand=list(LOADS))
    return Scenario("base", Calendar(), 1, asset_table(sites), system, analyses)


def run(step, study):
    needs, assets = step.needs(study), study.assets
    series = {name: LOADS[name] for name in needs.series}
    subjects = built_subjects(assets)
    return step.run(Inputs(needs.settings, study.calendar, 1, assets, subjects, series, SITES))


@pytest.mark.parametrize("step", [portfolios.STEP, ramps.STEP], ids=lambda step: step.name)
def test_frames_carry_the_declared_columns_and_need_assets(step):
    findings = run(step, scenario())
    for table in step.tables:
        assert findings[table.name].columns == [one.name for one in table.columns][1:-1]
    assert headlines_of(step, {name: one.clear() for name, one in findings.tables.items()}) == []
    with pytest.raises(UnsupportedError, match="assets"):
        step.needs(Scenario("base", Calendar(), 1, asset_table({}), System(), None))


def test_the_frontier_supplies_a_share_of_the_summed_demand():
    lines = headlines_of(portfolios.STEP, run(portfolios.STEP, scenario()).tables)
    assert lines[1].startswith("Mix 1 for 10% of demand needs the least capacity: 200 MW")


def test_built_portfolios_are_described_where_no_frontier_is_asked_for():
    findings = run(portfolios.STEP, scenario(analyses={}))
    assert findings["portfolios"]["subject_id"].to_list() == ["as_built", "wind"]
    assert findings.notes.is_empty()


def test_the_headline_is_the_built_fall():
    (line,) = headlines_of(ramps.STEP, run(ramps.STEP, scenario()).tables)
    assert line.startswith("The 10-year fall of the built mix in 1 h is")
