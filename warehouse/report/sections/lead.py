"""The subject of the charts that have room for one."""

from warehouse.report.parts import Results


def lead_subject(results: Results, table: str) -> str | None:
    """What is built or, failing that, the largest other subject that the table has."""
    subjects = results.frame(f"""
        SELECT subject_id FROM (
            SELECT DISTINCT scenario, subject_id FROM results.{table} WHERE scenario = $scenario
        )
        LEFT JOIN results.portfolios USING (scenario, subject_id)
        LEFT JOIN (SELECT *, asset_id AS subject_id FROM inputs.assets) AS assets
            USING (scenario, subject_id)
        ORDER BY subject_id <> 'as_built', coalesce(kind LIKE '%frontier', false),
            coalesce(portfolios.capacity_mw, assets.capacity_mw) DESC NULLS LAST, subject_id
        LIMIT 1
    """)
    return subjects.item() if len(subjects) else None
