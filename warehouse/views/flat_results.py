"""The main tables of results as views in `bi`, each row with its subject and its freshness."""

import sqlalchemy as sa

from warehouse.tables import Added, result_tables
from warehouse.tables.declare import Column, key_names
from warehouse.tables.roles import roles_of, with_headlines

_SUBJECT = [
    ("s.subject_key", "VARCHAR", "subject_key", "The subject's row in bi.subjects."),
    ("s.subject_kind", "VARCHAR", "subject_kind", "The kind of subject, as in bi.subjects."),
    ("s.tier", "BIGINT", "tier", "1 for built and named subjects, 2 for assets, 3 for frontiers."),
    ("s.penetration", "DECIMAL(18, 6)", "penetration", "A frontier's share of demand. [0..1]"),
    ("s.point", "BIGINT", "point", "The subject's place on its frontier."),
]
_OF_SUBJECT = [
    (
        "s.technology",
        "VARCHAR",
        "technology",
        "wind, solar or hydro; null for a mix, store or link.",
    ),
    ("s.region", "VARCHAR", "region", "The region of an asset, a reservoir or a store."),
]
_OF_MEMBER = [
    ("a.asset_key", "VARCHAR", "asset_key", "The member's row in bi.assets."),
    ("a.technology", "VARCHAR", "technology", "The member's technology: wind, solar or hydro."),
    ("a.region", "VARCHAR", "region", "The member's region."),
    ("a.latitude", "DOUBLE", "latitude", "The member's place north of the equator. [degrees]"),
    ("a.longitude", "DOUBLE", "longitude", "Its place east of Greenwich. [degrees]"),
]
_HEADLINE = ("r.is_headline", "BOOLEAN", "is_headline", "Whether it is a row that summaries quote.")
_STALE = ("f.is_stale", "BOOLEAN", "is_stale", "Whether its analysis is stale at present.")

_VIEW = """\
-- {comment} These are the rows of results.{name}, with their dimensions.
-- Key: {key}.
CREATE OR REPLACE VIEW bi.{name} AS
SELECT
{columns}
FROM {rows} AS r
{joins}
LEFT JOIN audit.table_owners AS o ON o.table_name = '{name}'
LEFT JOIN audit.freshness AS f
    ON f.kind = 'analysis' AND f.scenario = r.scenario AND f.name = o.analysis"""
_SUBJECTS = "LEFT JOIN bi.subjects AS s ON s.scenario = r.scenario AND s.subject_id = r.subject_id"
_ASSETS = "LEFT JOIN bi.assets AS a ON a.scenario = r.scenario AND a.asset_id = r.asset_id"


def flat_views(added: Added = ()) -> list[str]:
    return [_view(table) for table in result_tables(added) if roles_of(table).in_bi]


def _view(table: sa.Table) -> str:
    columns, joins = [_own(column) for column in table.columns], []
    if "asset_id" in table.columns and "subject_id" not in table.columns:
        columns, joins = [*columns, *_OF_MEMBER], [_ASSETS]
    elif "asset_id" in table.columns:
        columns, joins = [*columns, *_SUBJECT, *_OF_MEMBER], [_SUBJECTS, _ASSETS]
    elif "subject_id" in table.columns:
        columns, joins = [*columns, *_SUBJECT, *_OF_SUBJECT], [_SUBJECTS]
    # A table's own column wins over a dimension of the same name.
    columns = [entry for entry in columns if entry[0][0] == "r" or entry[2] not in table.columns]
    lines = [
        f"    CAST({source} AS {kind}) AS {name}{',' * (name != 'is_headline')}  -- {comment}"
        for source, kind, name, comment in [*columns, _STALE, _HEADLINE]
    ]
    return _VIEW.format(
        comment=table.comment,
        name=table.name,
        rows=with_headlines(table),
        key=", ".join(key_names(table)),
        columns="\n".join(lines),
        joins="\n".join(joins),
    )


def _own(column: Column) -> tuple[str, str, str, str]:
    unit = f" [{column.info['unit']}]" if column.info["unit"] else ""
    return f"r.{column.name}", str(column.type), column.name, f"{column.comment}{unit}"
