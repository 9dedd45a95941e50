"""How long `history` keeps a result: for as long as a kept run published it."""

from warehouse.database.sql_files import sql_files
from warehouse.store.added_tables import added_tables, tables_of
from warehouse.store.session import Store
from warehouse.tables import all_tables, audit

_UNPUBLISHED = """
    DELETE FROM {table} AS old WHERE NOT EXISTS (
        FROM audit.steps AS s JOIN audit.runs AS r USING (run_id)
        WHERE r.is_kept AND s.scenario = old.scenario AND s.result_run_id = old.run_id
            AND s.step = {analysis}
    )"""


def expire_history(store: Store, runs: int, months: int) -> None:
    """Keep the latest `runs`, the last run of each of the latest `months`, and the pinned."""
    expired = [
        row["run_id"] for row in store.query(sql_files("store")["expired_runs"], runs, months)
    ]
    if not expired:
        return
    owners = {row["table_name"]: row["analysis"] for row in store.rows(audit.table_owners)}
    with store.transaction():
        store.update(audit.runs, {"is_kept": False}, run_id=expired)
        for table in all_tables(tables_of(added_tables(store))):
            if table.schema != "history":
                continue
            if table.name in owners:
                sql = _UNPUBLISHED.format(table=table.fullname, analysis="?")
                store.query(sql, owners[table.name])
            elif "analysis" in table.columns:  # the nightly outlooks have no owner, and stay
                store.query(_UNPUBLISHED.format(table=table.fullname, analysis="old.analysis"))
