"""The reference of `study.yaml`, from its schema and so from the models' docstrings."""

from collections.abc import Iterator

import yaml

from docs.generate.markdown import link, page, prose, table
from docs.generate.schema import Schema, is_override, models_in

_INTRODUCTION = """\
# Study reference

Every key of `study.yaml`. [The study](../study.md) says how they fit together. `NAME` stands for a
name of your own. Any key that is not marked as required may be left out."""
_HEADINGS = {
    "FileSource": "sources: a file",
    "DatabaseSource": "sources: a database",
    "Download": "sources: a web address",
    "SeriesSpec": "sources: a file's series",
    "FeedSeries": "sources: a service's series",
    "ListSource": "A table of assets or units",
    "UnitList": "system.thermal_units",
    "DatabaseList": "A list in a database",
    "DatabaseUnitList": "system.thermal_units: a database",
    "GapFill": "fill_gaps",
    "River": "system.hydro: a river",
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_WORDS = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "`true`, `false`",
    "array": "list",
}
_HEADER = ("Key", "Takes", "Default", "Meaning")


def study_page(schema: Schema) -> str:
    reference = _Reference(schema)
    return page(_INTRODUCTION, table(_HEADER, reference.rows(schema)), *reference.sections())


class _Reference:
    def __init__(self, schema: Schema) -> None:
        self.models: Schema = schema["$defs"]
        self.headings: dict[str, str] = {}
        self._find_sections(schema, "")

    def _find_sections(self, model: Schema, path: str) -> None:
        for key, value in model["properties"].items():
            for name in models_in(value):
                if name in self.headings or is_override(name):
                    continue
                is_named = any(option.get("additionalProperties") for option in _options(value))
                place = path + key + (".NAME" if is_named else "")
                service = self.models[name]["properties"].get("service", {}).get("const")
                usual = f"{place}: {service}" if service else place
                self.headings[name] = _HEADINGS.get(name, usual)
                self._find_sections(self.models[name], f"{place}.")

    def sections(self) -> Iterator[str]:
        first_source_with: dict[tuple[str, ...], str] = {}
        for name, heading in self.headings.items():
            own, shared = [], dict[str, list[str]]()
            for row in self.rows(self.models[name]):
                is_source = heading.startswith("sources")
                first = first_source_with.setdefault(row, heading) if is_source else heading
                if first == heading:
                    own.append(row)
                else:
                    shared.setdefault(first, []).append(row[0])
            yield f"## {heading}"
            yield prose(self.models[name].get("description", ""))
            yield table(_HEADER, own)
            for first, keys in shared.items():
                yield f"As in {link(first, first)}: {', '.join(keys)}."

    def rows(self, model: Schema) -> Iterator[tuple[str, ...]]:
        for key, value in model["properties"].items():
            default = "required" if key in model.get("required", ()) else self._default(value)
            yield f"`{key}`", self._takes(value), default, prose(value.get("description", ""))

    def _default(self, value: Schema) -> str:
        default = value.get("default")
        if isinstance(default, dict) and (name := next(models_in(value), None)):
            keys = self.models[name]["properties"]
            default = {
                k: setting for k, setting in default.items() if setting != keys[k].get("default")
            }
            default = {
                k: setting for k, setting in default.items() if not isinstance(setting, dict)
            }
        if default is None or default in ([], {}):
            return ""
        return f"`{_as_yaml(default)}`"

    def _takes(self, value: Schema) -> str:
        options = [choice for choice in _options(value) if choice.get("type") != "null"]
        if len(options) > 1 and "items" in options[-1]:
            items = _options(options[-1]["items"])
            if options[-1 - len(items) : -1] == items:
                return " or ".join(map(self._takes, options[:-1])) + ", or a list of them"
        if len(options) > 1:
            return " or ".join(map(self._takes, options))
        [value] = options
        if "$ref" in value:
            return self._section(*models_in(value))
        if choices := value.get("enum") or ("const" in value and [value["const"]]):
            return ", ".join(f"`{choice}`" for choice in choices)
        if "type" not in value:
            return "any value"
        kind, *short = _types(value)
        if kind == "array":
            return f"list: {self._takes(value['items'])}"
        if kind == "object":
            entries = self._takes(value["additionalProperties"])
            return ("number or " if "number" in short else "") + f"mapping to {entries}"
        bounds = [f"{sign} {_as_yaml(value[key])}" for key, sign in _BOUNDS.items() if key in value]
        return f"{value.get('title', _WORDS[kind])} {', '.join(bounds)}".strip()

    def _section(self, name: str) -> str:
        if is_override(name):
            return "keys to change"
        heading, short = self.headings[name], _types(self.models[name])[1:]
        if "string" in short:
            short = [kind for kind in short if kind in ("string", "array")]
        label = heading.rpartition(": ")[2] if ": " in heading else "keys"
        return " or ".join([*(_WORDS[kind] for kind in short), link(label, heading)])


def _options(value: Schema) -> list[Schema]:
    if "anyOf" not in value:
        return [value]
    return [option for choice in value["anyOf"] for option in _options(choice)]


def _types(value: Schema) -> list[str]:
    return [value["type"]] if isinstance(value["type"], str) else value["type"]


def _as_yaml(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=999)[1:-2]
