"""The subjects that the analyses have judged, from which `bi.subjects` is completed."""

from warehouse.tables import Added, result_tables
from warehouse.tables.roles import roles_of

_VIEW = """\
-- Every subject that a main table of results names. bi.subjects describes them.
-- Key: scenario, subject_id.
CREATE OR REPLACE VIEW audit.result_subjects AS
SELECT
    CAST(scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The subject's name.
    CAST(max(mw) AS DOUBLE) AS capacity_mw,  -- Its capacity, where a credit gives one. [MW]
    CAST(bool_or(is_resource) AS BOOLEAN) AS is_resource  -- Whether it is judged as capacity.
FROM ({rows})
WHERE subject_id IS NOT NULL
GROUP BY scenario, subject_id"""


def subjects_view(added: Added = ()) -> str:
    selections = [
        f"SELECT scenario, subject_id, {roles.resource_mw or 'NULL'} AS mw, "
        f"{roles.resource_mw is not None} AS is_resource FROM {table.fullname}"
        for table in result_tables(added)
        if "subject_id" in table.columns and ((roles := roles_of(table)).in_bi or roles.figures)
    ]
    return _VIEW.format(rows="\nUNION ALL ".join(selections))
