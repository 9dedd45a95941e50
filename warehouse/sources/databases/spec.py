"""The keys that name a table or a query in a database."""

from typing import Annotated, Self

import sqlalchemy as sa
from pydantic import AfterValidator, ConfigDict, Field, PlainSerializer, model_validator

from warehouse.sources.databases.statements import query_clause, single_select, table_clause
from warehouse.sources.databases.urls import checked_url, url_secrets
from warehouse.sources.entries.secrets import Secrets, without_password
from warehouse.sources.entries.spec import Spec, Text

# Settings are stored and compared as they are dumped, so no dump holds the password.
DatabaseUrl = Annotated[Text, AfterValidator(checked_url), PlainSerializer(without_password)]


class DatabaseTable(Spec):
    """A table or a query in a database."""

    model_config = ConfigDict(hide_input_in_errors=True)

    database: DatabaseUrl = Field(repr=False)
    """A SQLAlchemy URL, such as postgresql://user:${PASSWORD}@host/name or sqlite:///meters.db.
    ${NAME} is an environment variable. A file's path starts from the study's folder."""
    table: Text | None = None
    """The table or view to read, as name or schema.name."""
    query: Annotated[Text, AfterValidator(single_select)] | None = None
    """One SELECT to read, in place of `table`."""
    timeout_seconds: Annotated[float, Field(gt=0, le=86_400)] = 60
    """How long the database may take to accept the connection, or to send a batch of rows."""

    @model_validator(mode="after")
    def _table_or_query(self) -> Self:
        if (self.table is None) == (self.query is None):
            raise ValueError("give either table or query with database")
        return self

    @property
    def label(self) -> str:
        """Its name in messages."""
        what = f"table {self.table}" if self.table else "query"
        return f"{without_password(self.database)} {what}"

    @property
    def secrets(self) -> Secrets:
        return url_secrets(self.database)

    def selectable(self) -> sa.FromClause:
        """It lists no columns: select `sa.column(name)` or `sa.text("*")` from it."""
        return table_clause(self.table) if self.table else query_clause(self.query or "")
