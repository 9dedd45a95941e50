"""A table of meter readings in any database, which a test changes from night to night."""

from contextlib import contextmanager
from dataclasses import dataclass

import duckdb
import sqlalchemy as sa

SITES = {"{site}": {"column": "mw", "quantity": "generation"}}


@dataclass
class Meters:
    url: str

    @contextmanager
    def _cursor(self):
        if self.url.startswith("duckdb"):
            with duckdb.connect(sa.make_url(self.url).database) as connection:
                yield connection
            return
        url = self.url.replace("postgresql://", "postgresql+psycopg://")
        with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
            yield connection.connection.cursor()

    def run(self, sql):
        with self._cursor() as cursor:
            cursor.execute(sql)

    def create(self, columns="stamp TIMESTAMP, site TEXT, mw DOUBLE PRECISION"):
        self.run("DROP TABLE IF EXISTS meters")
        self.run(f"CREATE TABLE meters ({columns})")

    def add(self, rows):
        def literal(cell):
            return "NULL" if cell is None else f"'{cell}'"

        values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
        if values:
            self.run(f"INSERT INTO meters VALUES {values}")

    def source(self, **keys):
        return {"database": self.url, "table": "meters", "series": SITES} | keys
