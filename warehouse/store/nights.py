"""Keeping each night's outlook, once for each `as_of`."""

import sqlalchemy as sa

from warehouse.store.session import Store
from warehouse.tables.outlook_nights import energy_nights, storage_nights

# A proposed portfolio is another mix whenever it is solved again. Most rows of a large study are
# single assets' later periods, which hardly move from night to night.
_WORTH_KEEPING = """
    NOT EXISTS (
        FROM results.portfolios AS p
        WHERE p.scenario = r.scenario AND p.subject_id = r.subject_id
            AND (p.kind LIKE '%frontier' OR p.kind = 'cheapest')
    ) AND (
        period_start <= as_of OR budget_mwh IS NOT NULL
        OR NOT EXISTS (
            FROM inputs.assets AS a WHERE a.scenario = r.scenario AND a.asset_id = r.subject_id
        )
        OR (SELECT count(*) FROM inputs.assets AS a WHERE a.scenario = r.scenario) <= 20
    )"""

_TONIGHT = """
    SELECT *, EXISTS (
        FROM audit.settings AS s
        WHERE s.run_id = r.run_id AND s.scenario = r.scenario
            AND s.setting = 'analyses.outlook.as_of'
    ) AS is_hindcast
    FROM results.{source} AS r WHERE {where}"""
# A hindcast never replaces what a real night said.
_DELETE = """
    DELETE FROM {kept} AS old
    USING (SELECT DISTINCT scenario, as_of, is_hindcast FROM tonight) AS new
    WHERE old.scenario = new.scenario AND old.as_of = new.as_of
        AND (old.is_hindcast OR NOT new.is_hindcast)"""
_INSERT = """
    INSERT INTO {kept} BY NAME
    SELECT {columns} FROM tonight ANTI JOIN {kept} USING (scenario, as_of)"""


def keep_outlook(store: Store) -> None:
    """It reads whatever stands, as the run that computed it may have been cut off."""
    with store.transaction():
        _keep(store, energy_nights, "energy_outlook", _WORTH_KEEPING)
        _keep(store, storage_nights, "storage_position", "true")


def _keep(store: Store, kept: sa.Table, source: str, where: str) -> None:
    tonight = f"WITH tonight AS ({_TONIGHT.format(source=source, where=where)})"
    for statement in (_DELETE, _INSERT):
        columns = ", ".join(kept.columns.keys())
        store.query(tonight + statement.format(kept=kept.fullname, columns=columns))
