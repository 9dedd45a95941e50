"""The public names of today. `python -m tests.frozen.names` adds the new ones to the lists here.

A list has a line for each owner: its name, a colon, and what it holds.
"""

import importlib
import inspect
import pkgutil
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import typer

import analytics
from docs.generate.schema import is_override, models_in, study_schema
from flows.cli import app
from warehouse.tables import all_tables
from warehouse.tables.declare import key_names
from warehouse.views.catalogue import all_views

OTHERS = [
    *("flows.dry_run", "flows.errors", "flows.nightly", "flows.plugins", "flows.refresh"),
    *("warehouse.errors", "warehouse.export", "warehouse.report"),
]


def packages():
    methods = [f"analytics.{one.name}" for one in pkgutil.iter_modules(analytics.__path__)]
    return [importlib.import_module(name) for name in (*methods, *OTHERS)]


def parameters_of(public):
    """A constant has none, nor has an error that only carries its message."""
    with suppress(TypeError, ValueError):
        return list(inspect.signature(public).parameters.values())
    return []


def python_names():
    """The parameters of each public function and class; one with a default ends in =."""
    return {
        f"{package.__name__}.{name}": [
            one.name + "=" * (one.default is not one.empty)
            for one in parameters_of(getattr(package, name))
            if not one.name.startswith("_")
        ]
        for package in packages()
        for name in package.__all__
    }


def columns():
    """Of each table and view; one of the key starts with *. `history` follows `results`."""
    tables = [one for one in all_tables() if one.schema != "history"]
    declared = [(one.fullname, one.columns.keys(), key_names(one)) for one in tables]
    declared += [(one.fullname, one.column_comments, one.key_names) for one in all_views()]
    return {
        owner: ["*" * (name in keys) + name for name in names] for owner, names, keys in declared
    }


def study_keys():
    """Of each section, by the keys that lead to it."""
    schema, found = study_schema(), defaultdict(dict)

    def visit(model, path):
        for key, value in model["properties"].items():
            found[path][key] = None
            for name in models_in(value):
                if not is_override(name):
                    inner = schema["$defs"][name]
                    service = inner["properties"].get("service", {}).get("const")
                    visit(inner, f"{path}.{key}" + (f"({service})" if service else ""))

    visit(schema, "study")
    return {path: list(keys) for path, keys in found.items()}


def commands():
    """The options of each."""
    return {
        name: [option for one in command.params for option in one.opts if option.startswith("--")]
        for name, command in typer.main.get_command(app).commands.items()
    }


TODAY = {"python": python_names, "columns": columns, "study_keys": study_keys, "commands": commands}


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
