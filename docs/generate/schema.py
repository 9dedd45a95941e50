"""The JSON Schema of `study.yaml`: pydantic's, widened to the short forms that users write."""

from collections.abc import Iterator
from typing import Any

from pydantic import AliasChoices
from pydantic.fields import FieldInfo
from pydantic.json_schema import GenerateJsonSchema

from analytics.core.settings import Switchable, older_keys
from analytics.power.gaps import GapFill
from docs.generate.docstrings import field_docstrings
from flows.scenarios.system import Demand
from flows.study.model import StudyFile
from warehouse.sources.reading.lists import ListSource
from warehouse.sources.services import SERVICES

Schema = dict[str, Any]

_TEXT = ["string", "number", "boolean"]
"""A study keeps 007 and NO as text, where an editor sees a number and a switch."""
_NUMBER_AS_TEXT = r"^[-+]?[0-9_.]+([eE][-+]?[0-9]+)?$"
"""Some YAML readers take 51_000_000 or 5e7 for text."""
_NULL = {"type": "null"}
_SHORT_FORMS = {
    Switchable: ["boolean"],
    Demand: [*_TEXT, "array"],
    GapFill: ["string"],
    ListSource: ["string"],
}
_CHANGED = "Changed"


class _AsWritten(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Schema, parent_key: str | None = None) -> Schema:
        return value

    def str_schema(self, schema: Any) -> Schema:
        return super().str_schema(schema) | {"type": _TEXT}

    def date_schema(self, schema: Any) -> Schema:
        return {"type": ["string", "integer"], "title": "date"}

    def float_schema(self, schema: Any) -> Schema:
        text = {"type": ["number", "string"], "pattern": _NUMBER_AS_TEXT}
        return super().float_schema(schema) | text

    def tuple_schema(self, schema: Any) -> Schema:
        listed = super().tuple_schema(schema)
        if "prefixItems" in listed:  # which draft 7 lacks
            listed["items"] = self.get_flattened_anyof(listed.pop("prefixItems"))
        return listed

    def dict_schema(self, schema: Any) -> Schema:
        named = super().dict_schema(schema)
        named.pop("propertyNames", None)
        for entries in named.pop("patternProperties", {}).values():
            named["additionalProperties"] = entries
        return named

    def tagged_union_schema(self, schema: Any) -> Schema:
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def function_before_schema(self, schema: Any) -> Schema:
        full = super().function_before_schema(schema)
        if full.get("type") == "array":
            is_years = schema["function"]["function"].__name__ == "_as_years"
            spans = [{"type": "string", "title": "span"}] if is_years else []
            return self.get_flattened_anyof([full["items"], *spans, full])
        if full.get("type") == "object" and "properties" not in full:
            function = schema["function"]["function"].__name__
            if function in ("_pairs", "_capacities", "_names_mean_all"):
                alone = ["number"] if function == "_capacities" else []
                return full | {"type": ["object", "array", "string", *alone]}
        return full

    def model_schema(self, schema: Any) -> Schema:
        full = super().model_schema(schema)
        del full["title"]
        keys = full["properties"]
        docstrings = field_docstrings(schema["cls"])
        for name, field in schema["cls"].model_fields.items():
            if text := docstrings.get(name):
                keys[name if name in keys else _key_of(field)]["description"] = text
        for old, new in older_keys(schema["cls"]).items():
            keys[old] = keys[new] | {"description": f"The older name of `{new}`."}
        for model, types in _SHORT_FORMS.items():
            if issubclass(schema["cls"], model):
                full["type"] = ["object", *types]
        return full


def _key_of(field: FieldInfo) -> str:
    alias = field.validation_alias
    return str(alias.choices[0] if isinstance(alias, AliasChoices) else alias)


def study_schema() -> Schema:
    schema = StudyFile.model_json_schema(schema_generator=_AsWritten)
    models, keys = schema["$defs"], schema["properties"]
    # A list of sources is never one alone, though a validator comes before it too.
    keys["sources"]["anyOf"] = keys["sources"]["anyOf"][-1:]
    for section in ("sources", "assets", "system", "scenarios", "history"):
        keys[section] = _or(keys[section], _NULL)
    for name, model in SERVICES.items():
        service = models[model.__name__]["properties"]["service"]
        service.update(type="string", const=name)
    download = models["Download"]
    download["properties"]["file"] = download["properties"]["url"]
    download["required"].remove("url")
    download["anyOf"] = [{"required": ["url"]}, {"required": ["file"]}]
    _describe_scenarios(models)
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A Tailrace study"}
    return head | schema | _open_to_plugins(models)


def _open_to_plugins(models: Schema) -> Schema:
    """A plug-in adds a key to `analyses`, so its keys are fixed only in a study without any."""
    for name in ("Analyses", f"{_CHANGED}Analyses"):
        del models[name]["additionalProperties"]
    ours = {"analyses": {"propertyNames": {"enum": list(models["Analyses"]["properties"])}}}
    scenarios = {"additionalProperties": {"properties": ours}}
    return {
        "if": {"required": ["plugins"]},
        "else": {"properties": ours | {"scenarios": scenarios}},
    }


def models_in(schema: object) -> Iterator[str]:
    """The names of the models that a part of the schema refers to."""
    if isinstance(schema, dict):
        if "$ref" in schema:
            yield schema["$ref"].rpartition("/")[2]
        yield from models_in(list(schema.values()))
    elif isinstance(schema, list):
        for part in schema:
            yield from models_in(part)


def is_override(name: str) -> bool:
    return name.startswith(_CHANGED)


def _or(schema: Schema, other: Schema) -> Schema:
    about = {key: schema[key] for key in ("description", "default") if key in schema}
    own = {key: value for key, value in schema.items() if key not in about}
    options = own.get("anyOf", [own])
    return about | {"anyOf": options if other in options else [*options, other]}


def _describe_scenarios(models: Schema) -> None:
    """A scenario takes the study's keys, but needs none, and null takes one away."""

    def changed(part: Any) -> Any:
        if isinstance(part, list):
            return [changed(item) for item in part]
        if not isinstance(part, dict):
            return part
        copy = {
            key: changed(value) for key, value in part.items() if key not in ("required", "default")
        }
        if "$ref" in part:
            [name] = models_in(part)
            copy["$ref"] = f"#/$defs/{_CHANGED}{name}"
            if _CHANGED + name not in models:
                models[_CHANGED + name] = changed(models[name])
        if "properties" in part:
            copy["properties"] = {
                key: _or(value, _NULL) for key, value in copy["properties"].items()
            }
        if isinstance(part.get("additionalProperties"), dict):
            copy["additionalProperties"] = _or(copy["additionalProperties"], _NULL)
        return copy

    keys = models["ScenarioFile"]["properties"]
    keys["assets"]["additionalProperties"] = _or(changed({"$ref": "#/$defs/Asset"}), _NULL)
    for key, name in {"system": "System", "analyses": "Analyses"}.items():
        keys[key] = {"description": keys[key]["description"]} | changed({"$ref": f"#/$defs/{name}"})
    analyses = models[f"{_CHANGED}Analyses"]["properties"]
    analyses.update({key: _or(analysis, {"const": False}) for key, analysis in analyses.items()})
