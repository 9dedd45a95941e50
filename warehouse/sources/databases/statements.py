"""A study's `table` or `query` as something to select from."""

import re

import sqlalchemy as sa

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | --[^\n]* | /\*.*?\*/ )
    | [eE]'(?:[^'\\]|\\.|'')*' | '[^']*' | "[^"]*" | `[^`]*`
    | \$(?P<tag>\w*)\$.*?\$(?P=tag)\$ | \w+ | .""",
    re.VERBOSE | re.DOTALL,
)
_READS = ("select", "with", "values", "table", "from", "pivot", "unpivot", "(")
_NAME = r'"(?:[^"]|"")+"|[^.]+'


def single_select(query: str) -> str:
    """The query without its closing semicolon and comments, so that it can be a subquery.

    This gives the usual mistakes a plain message. The read-only connection is the guard.
    """
    tokens = [token for token in _TOKEN.finditer(query) if not token["blank"]]
    while tokens and tokens[-1][0] == ";":
        tokens.pop()
    if any(token[0] == ";" for token in tokens):
        raise ValueError("the query holds several statements. Give one SELECT")
    if not tokens or tokens[0][0].lower() not in _READS:
        raise ValueError("a database is only read, and this query is no SELECT. Give one")
    return query[: tokens[-1].end()]


def query_clause(query: str) -> sa.FromClause:
    # SQLAlchemy would take :name for a parameter, even inside a string.
    return sa.text(single_select(query).replace(":", r"\:")).columns().subquery("source")


def table_clause(name: str) -> sa.FromClause:
    """`table` or `schema.table`. A part that holds a dot is written in double quotes."""
    *schema, table = (
        part[1:-1].replace('""', '"') if re.fullmatch('".+"', part) else part
        for part in re.findall(_NAME, name) or [name]
    )
    return sa.table(table, schema=".".join(schema) or None)
