"""`tailrace sql`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import duckdb

from flows.cli.output import Format, print_csv, print_json, print_table
from flows.errors import StudyError
from flows.messages.terminal import console, use_utf8
from flows.messages.wording import suggestion
from warehouse.database.connections import Connection
from warehouse.queries.analyst_sql import why_missing
from warehouse.queries.published import read_published
from warehouse.queries.questions import Question, all_questions
from warehouse.views.front import front_views

_PRINTERS = {Format.TABLE: print_table, Format.CSV: print_csv, Format.JSON: print_json}
_NAME = re.compile(r"[\w.-]+")


def print_questions(output: Format) -> None:
    rows = [(name, question.words) for name, question in all_questions().items()]
    _PRINTERS[output](["name", "question"], rows)
    if output is Format.TABLE:
        console().print('\nRun one with `tailrace sql NAME`, or your own with "SELECT ...".')


def print_sql_of(name: str) -> None:
    if not (question := _question(name)):
        raise StudyError("--show goes with a question's name. `tailrace sql` alone lists them.")
    use_utf8()
    print(question.sql, end="")


def print_query(query: str, study_dir: Path, output: Format) -> None:
    """Run SQL, or else the question or the view in `main` of that name."""
    question = _question(query)
    with read_published(study_dir) as connection:
        try:
            if question:
                _print_answer(connection, question, output)
            elif connection.extract_statements(query):
                connection.execute(query)
                _PRINTERS[output](_names(connection), _rows(connection))
            else:
                raise StudyError('The query is empty. Try "SHOW ALL TABLES".')
        except duckdb.Error as error:
            is_missing = isinstance(error, duckdb.CatalogException)
            failures = why_missing(connection, query) if is_missing else []
            raise StudyError("\n".join(failures) or str(error)) from None


def _question(text: str) -> Question | None:
    """None where the text is SQL. A lone word that is neither is taken for a misspelt name."""
    questions, name = all_questions(), text.strip().lower().removesuffix(".sql").replace("-", "_")
    if name in questions or not _NAME.fullmatch(name):
        return questions.get(name)
    if f"main.{name}" in front_views():
        return Question(f"FROM main.{name}\n")
    with suppress(duckdb.ParserException):
        duckdb.extract_statements(text)
        return None
    raise StudyError(
        f"{text.strip()} is neither SQL nor a question. {suggestion(name, questions)} "
        "`tailrace sql` alone lists the questions."
    )


def _print_answer(connection: Connection, question: Question, output: Format) -> None:
    """Remarks go to standard error, so that CSV and JSON stay clean."""
    rows = connection.execute(question.sql).fetchall()
    _PRINTERS[output](_names(connection), rows)
    remarks = question.warnings(connection)
    if not (rows or remarks):
        remarks = [
            "No rows: there is none to report, or the study lacks the analysis or the scenario "
            "behind this question. See `tailrace status` and results.notes."
        ]
    for remark in remarks:
        console(stderr=True).print(remark, style="yellow", soft_wrap=True)


def _names(connection: Connection) -> list[str]:
    return [column[0] for column in connection.description]


def _rows(connection: Connection) -> Iterator[tuple[object, ...]]:
    while batch := connection.fetchmany(10_000):
        yield from batch
