"""Whatever goes wrong in a plug-in's code, as one message with its file and line."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl
from pydantic import ValidationError

from flows.plugins.importing import Code
from flows.steps.plugin import PluginError


@contextmanager
def blamed(code: Code, place: str, *expected: type[Exception]) -> Iterator[None]:
    """`place` is named where the error passed through no line of the plug-in's."""
    try:
        yield
    except expected:
        raise
    except (Exception, SystemExit, pl.exceptions.PanicException) as error:
        if isinstance(error.__cause__, KeyboardInterrupt):
            raise  # DuckDB makes an error of Ctrl-C during a query
        raise PluginError(f"{_place_of(error, code) or place}: {_words(error)}") from None


def place_of_function(function: object, code: Code, otherwise: str) -> str:
    compiled = getattr(function, "__code__", None)
    if compiled and code.holds(compiled.co_filename):
        return code.place(compiled.co_filename, compiled.co_firstlineno)
    return otherwise


def _place_of(error: BaseException, code: Code) -> str | None:
    lines = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno))
    return next((code.place(*line) for line in reversed(lines) if code.holds(line[0])), None)


def _words(error: BaseException) -> str:
    if isinstance(error, PluginError):
        return str(error)
    if isinstance(error, SystemExit):
        return f"it called sys.exit({error.code!r}). A plug-in returns, or raises an error."
    if isinstance(error, ValidationError):
        details = error.errors(include_url=False)
        return " ".join(f"{'.'.join(map(str, one['loc']))}: {one['msg']}." for one in details)
    text = error.msg if isinstance(error, SyntaxError) else str(error).partition("\n\n")[0]
    return f"{type(error).__name__}: {' '.join(text.split())}".removesuffix(": ")
