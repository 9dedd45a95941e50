"""Checks of a published scorecard, in plain SQL."""

import pytest

from tests.support.studies import query

_BY_SQL = """
SELECT p.subject_id, p.capacity_mw,
    (SELECT avg(energy_mwh) FROM results.yield_years y
        WHERE (y.scenario, y.subject_id) = (p.scenario, p.subject_id)),
    (SELECT avg(energy_mwh) - 1.2815516 * stddev(energy_mwh) FROM results.yield_years y
        WHERE (y.scenario, y.subject_id) = (p.scenario, p.subject_id)),
    p.ramp_volatility_pu,
    (SELECT ramp_pu FROM results.extreme_ramps r
        WHERE (r.scenario, r.subject_id) = (p.scenario, p.subject_id)
        AND direction = 'down' AND horizon_hours = 1 AND return_period_years = 10),
    (SELECT credit_share FROM results.capacity_credit c
        WHERE (c.scenario, c.subject_id) = (p.scenario, p.subject_id)
        AND (measure, basis, method, season, with_hydro)
            = ('elcc', 'last_in', 'sequential', 'all', true)),
    (SELECT avg(revenue_sd_per_mw) FROM results.hedges h
        WHERE (h.scenario, h.subject_id) = (p.scenario, p.subject_id)
        AND strategy = 'unhedged'),
    (SELECT avg(revenue_sd_per_mw) FROM results.hedges h
        WHERE (h.scenario, h.subject_id) = (p.scenario, p.subject_id)
        AND strategy = 'standard'),
    (SELECT coalesce(max(length_hours), 0) FROM results.droughts d
        WHERE (d.scenario, d.subject_id) = (p.scenario, p.subject_id)),
    (SELECT kappa FROM results.portfolio_complementarity k
        WHERE (k.scenario, k.subject_id) = (p.scenario, p.subject_id)),
    (SELECT sum(revenue) / sum(energy_mwh) * sum(hours) / sum(price_hours) FROM bi.market_revenue m
        WHERE (m.scenario, m.subject_id) = (p.scenario, p.subject_id)),
    (SELECT cash_flow_at_risk FROM results.subject_cash_flow f
        WHERE (f.scenario, f.subject_id) = (p.scenario, p.subject_id))
FROM results.portfolios p WHERE kind <> 'technology' ORDER BY 1, scenario
"""


def reasons(folder, subject_id="as_built"):
    """Why each NULL of a subject is one, after checking that all NULLs, and only they, say why."""
    nulls = query(
        folder,
        """SELECT subject_id, 'no_' || name FROM (
            SELECT subject_id, COLUMNS(* EXCLUDE (subject_id)) IS NULL AS '\\0'
            FROM results.portfolio_scorecard WHERE scenario = 'base'
        ) UNPIVOT (is_null FOR name IN (COLUMNS(* EXCLUDE (subject_id)))) WHERE is_null""",
    )
    notes = query(
        folder,
        """SELECT subject_id, code, message FROM results.notes
        WHERE scenario = 'base' AND analysis = 'scorecard' AND subject_id <> 'all'""",
    )
    assert set(nulls) == {row[:2] for row in notes}
    return {code[3:]: message for one, code, message in notes if one == subject_id}


def check_full_scorecard(folder, lacking=()):
    """Each verdict is that of its method's table, and wind with solar lacks only `lacking`."""
    columns = "* EXCLUDE (scenario, kind, is_beaten, run_id)"
    card = query(folder, f"SELECT {columns} FROM results.portfolio_scorecard ORDER BY 1, scenario")
    assert card == [pytest.approx(row) for row in query(folder, _BY_SQL)]
    assert set(reasons(folder)) == set(lacking)
    mixed = query(
        folder,
        """FROM results.portfolio_scorecard WHERE scenario = 'base' AND subject_id IN (
            SELECT subject_id FROM results.portfolio_weights JOIN inputs.assets USING (asset_id)
            WHERE portfolio_weights.scenario = 'base' GROUP BY 1
            HAVING count(DISTINCT technology) = 2)""",
    )
    assert {"as_built", "given", "ramp_frontier"} <= {value for row in mixed for value in row}
    assert [row for row in mixed if row.count(None) != len(lacking)] == []
