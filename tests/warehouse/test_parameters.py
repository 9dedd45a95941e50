"""Values written into a statement give what DuckDB gives when it binds them itself."""

from datetime import UTC, datetime
from decimal import Decimal

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.database.parameters import execute

_AWKWARD = st.text(st.sampled_from("'\"\\?$1a-/*\n\0é😀; \xa0"))
_KINDS = [
    _AWKWARD,
    st.integers(-(2**63), 2**63 - 1),
    st.booleans(),
    st.floats(allow_nan=False),
    st.dates(),
    st.datetimes(),
]
_VALUES = st.one_of(st.none(), *_KINDS, *(st.lists(kind | st.none()) for kind in _KINDS))


@pytest.fixture(scope="module")
def connection():
    with duckdb.connect() as opened:
        yield opened


@given(first=_VALUES, second=_VALUES)
def test_any_value_comes_back_as_it_went_in(connection, first, second):
    for sql, parameters in [
        ("SELECT /* it's */ ?,?", [first, second]),
        ("SELECT * FROM (SELECT $2 AS b) AS x, (SELECT $1 AS a) AS y", (second, first)),
        ("SELECT $a, $ab", {"a": first, "ab": second}),
    ]:
        assert execute(connection, sql, parameters).fetchall() == [(first, second)]


def test_a_mark_in_a_text_a_name_or_a_comment_is_no_parameter(connection):
    sql = """SELECT 'é?$a' AS "?", $$ ? $a $$, /* ? */ 1-? -- ?"""
    assert execute(connection, sql, [-2]).fetchall() == [("é?$a", " ? $a ", 3)]


def test_other_kinds_of_value_are_bound(connection):
    values = [Decimal("0.1"), datetime(2020, 1, 1, tzinfo=UTC)]
    found = execute(connection, "SELECT ?, epoch(?)", values).fetchall()
    assert found == [(Decimal("0.1"), 1_577_836_800)]


@pytest.mark.parametrize("parameters", [{"a": 1}, {"a": 1, "b": 2, "c": 3}])
def test_a_missing_or_spare_parameter_is_an_error(connection, parameters):
    with pytest.raises(duckdb.InvalidInputException):
        execute(connection, "SELECT $a, $b", parameters)
