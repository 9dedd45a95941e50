"""The views in `sql/views/` and `sql/main/`, and the generated ones.

Their comments are those in their SQL. The lines of comment that open a file describe the view, and
end with `Key: one, other.` A comment after `AS name` describes that column, with any unit in
brackets at its end.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import TopologicalSorter

from warehouse.database.connections import literal
from warehouse.database.sql_files import opening_comment, sql_files
from warehouse.tables import Added
from warehouse.views.flat_results import flat_views
from warehouse.views.front import front_views
from warehouse.views.headlines import headline_views
from warehouse.views.subjects import subjects_view

_NAME = re.compile(r"CREATE OR REPLACE VIEW (\w+\.\w+)")
_COLUMN = re.compile(r"\bAS (\w+),? +-- (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class View:
    sql: str

    @property
    def fullname(self) -> str:
        [name] = _NAME.findall(self.sql)
        return str(name)

    @property
    def comment(self) -> str:
        return opening_comment(self.sql)

    @property
    def key_names(self) -> list[str]:
        return self.comment.partition("Key: ")[2].removesuffix(".").split(", ")

    @property
    def column_comments(self) -> dict[str, str]:
        return dict(_COLUMN.findall(self.sql))

    def statements(self) -> Iterator[str]:
        yield f"CREATE SCHEMA IF NOT EXISTS {self.fullname.partition('.')[0]}"
        yield self.sql.strip().removesuffix(";")
        yield f"COMMENT ON VIEW {self.fullname} IS {literal(self.comment)}"
        for name, comment in self.column_comments.items():
            yield f'COMMENT ON COLUMN {self.fullname}."{name}" IS {literal(comment)}'


def all_views(added: Added = ()) -> list[View]:
    """Each view after those that it reads."""
    texts = [
        *sql_files("views").values(),
        *headline_views(added),
        *flat_views(added),
        subjects_view(added),
    ]
    texts += front_views().values()
    views = {view.fullname: view for view in map(View, texts)}
    read = {
        name: sorted(views.keys() & re.findall(r"(?:FROM|JOIN) (\w+\.\w+)", view.sql))
        for name, view in views.items()
    }
    return [views[name] for name in TopologicalSorter(read).static_order()]
