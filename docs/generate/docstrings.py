"""The docstrings of a model's fields. pydantic could read them, but would on every start."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise

from pydantic import BaseModel


@cache
def field_docstrings(model: type[BaseModel]) -> dict[str, str | None]:
    """A field that a subclass declares again has that subclass's docstring, or none."""
    found: dict[str, str | None] = {}
    for owner in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        try:
            [definition] = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
        except OSError:  # it is made by a function, which describes its fields
            continue
        assert isinstance(definition, ast.ClassDef)
        for field, following in pairwise([*definition.body, ast.Pass()]):
            if isinstance(field, ast.AnnAssign) and isinstance(field.target, ast.Name):
                found[field.target.id] = ast.get_docstring(ast.Module([following], []))
    return found
