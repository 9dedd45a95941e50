"""The public names of today. `python -m tests.frozen.names` adds the new ones to the lists here.

A list has a line for each owner: its name, a colon, and what it holds.
"""

import importlib
import inspect
import pkgutil
from collections import defaultdict
from contextlib import suppress
from enum import EnumType
from pathlib import Path
from typing import get_args, get_type_hints

import typer

import analytics
from analytics.core.panel import Panel
from docs.generate.schema import is_override, models_in, study_schema
from flows.cli import app
from warehouse.queries.questions import all_questions
from warehouse.tables import all_tables
from warehouse.tables.declare import key_names
from warehouse.views.catalogue import all_views

OTHERS = [
    *("flows.dry_run", "flows.errors", "flows.nightly", "flows.plugins", "flows.refresh"),
    *("warehouse.errors", "warehouse.export", "warehouse.report"),
]
HANDED_OVER = [
    *("analytics.core.Calendar", "analytics.core.Findings", "flows.plugins.Results"),
    *("flows.plugins.Scenario", "flows.refresh.Progress", "warehouse.export.Exported"),
]
"""A program calls the methods of these classes. Of any other it only gives and reads the fields."""


def public_objects():
    """Each function, class, constant, method and property, by its full name."""
    methods = [f"analytics.{module.name}" for module in pkgutil.iter_modules(analytics.__path__)]
    found = {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in map(importlib.import_module, (*methods, *OTHERS))
        for name in package.__all__
    }
    found["flows.plugins.align()"] = Panel  # which it returns
    return found | {
        f"{owner}.{name}": member
        for owner in (*HANDED_OVER, "flows.plugins.align()")
        for name, member in vars(found[owner]).items()
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
    }


def parameters_of(public):
    """A constant has none, nor has an error that only carries its message."""
    with suppress(TypeError, ValueError):
        return list(inspect.signature(public).parameters.values())
    return []


def python_names():
    """The parameters of each public object; one with a default ends in =."""
    return {
        owner: [
            parameter.name + "=" * (parameter.default is not parameter.empty)
            for parameter in parameters_of(public)
            if not parameter.name.startswith("_")
        ]
        for owner, public in public_objects().items()
    }


def columns():
    """Of each table and view; one of the key starts with *. `history` follows `results`."""
    tables = [one for one in all_tables() if one.schema != "history"]
    declared = [(one.fullname, one.columns.keys(), key_names(one)) for one in tables]
    declared += [(one.fullname, one.column_comments, one.key_names) for one in all_views()]
    return {
        owner: ["*" * (name in keys) + name for name in names] for owner, names, keys in declared
    }


def sections(schema, model=None, path="study"):
    """Each section of a study with the schemas of its keys, by the keys that lead to it."""
    keys = (model or schema)["properties"]
    yield path, keys
    for key, value in keys.items():
        for name in models_in(value):
            if not is_override(name):
                inner = schema["$defs"][name]
                service = inner["properties"].get("service", {}).get("const")
                suffix = f"({service})" if service else ""
                yield from sections(schema, inner, f"{path}.{key}{suffix}")


def study_keys():
    found = defaultdict(dict)
    for path, keys in sections(study_schema()):
        found[path] |= keys
    return {path: list(keys) for path, keys in found.items()}


def commands():
    """The options of each, and its arguments as $1 and $2. One that may be left out ends in =."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [option for one in command.params for option in one.opts if option[0] == "-"]
        arguments = [one for one in command.params if one.opts[0][0] != "-"]
        found[name] = options + [
            f"${place}" + "=" * (not one.required) for place, one in enumerate(arguments, 1)
        ]
    return found


def choices():
    """The words that a study's key or a command's option takes, and the ready questions."""
    found = defaultdict(list, {"tailrace.sql": list(all_questions())})
    for path, keys in sections(study_schema()):
        for key, value in keys.items():
            found[f"{path}.{key}"] += words_in(value)
    for name, command in typer.main.get_command(app).commands.items():
        hints = get_type_hints(inspect.unwrap(command.callback))
        for option in command.params:
            for kind in (hints[option.name], *get_args(hints[option.name])):
                if isinstance(kind, EnumType):
                    found[f"tailrace.{name}.{option.opts[0]}"] += [word.value for word in kind]
    return {owner: words for owner, words in found.items() if words}


def words_in(schema):
    """Those that a key's schema allows, in whichever of its forms."""
    if not isinstance(schema, dict):
        return []
    words = [word for word in schema.get("enum", [schema.get("const")]) if isinstance(word, str)]
    parts = [*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")]
    return words + [word for part in parts for word in words_in(part)]


TODAY = {
    "python": python_names,
    "columns": columns,
    "study_keys": study_keys,
    "commands": commands,
    "choices": choices,
}


def frozen(kind):
    lines = Path(__file__).with_name(f"{kind}.txt").read_text("utf-8").splitlines()
    return {owner: names.split() for owner, _, names in (line.partition(":") for line in lines)}


def freeze(kind):
    lists = frozen(kind)
    for owner, names in TODAY[kind]().items():
        lists[owner] = list(dict.fromkeys([*lists.get(owner, ()), *names]))
    text = "".join(" ".join([f"{owner}:", *lists[owner]]) + "\n" for owner in sorted(lists))
    Path(__file__).with_name(f"{kind}.txt").write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    for kind in TODAY:
        freeze(kind)
