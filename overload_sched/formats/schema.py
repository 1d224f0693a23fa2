"""The JSON Schema of the instance file, derived from the classes that validate it."""

from dataclasses import fields
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from overload_sched.problem.model.bending import Effort, Split
from overload_sched.problem.model.choice import Choice
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rules import BUILT_IN
from overload_sched.problem.result import FORMAT


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _schema_of(cls: type) -> dict[str, Any]:
    schema = TypeAdapter(cls).json_schema(schema_generator=_WithoutFieldTitles)
    keys = {field.name: field.metadata.get("key", field.name) for field in fields(cls) if field.compare}
    schema["properties"] = {key: schema["properties"][name] for name, key in keys.items()}
    schema["required"] = [keys[name] for name in schema.get("required", ())]
    return schema


def instance_schema() -> dict[str, Any]:
    """The shape of the file. What needs the whole problem, such as names that must match, is left to `read`."""
    problem = _schema_of(Problem)
    definitions = problem["$defs"]
    definitions["Activity"]["anyOf"] = [{"required": ["duration"]}, {"required": ["modes"]}, {"required": ["effort"]}]
    definitions["Activity"]["properties"]["choices"]["items"] = {"$ref": "#/$defs/Choice"}
    definitions |= {cls.__name__: _schema_of(cls) for cls in (Choice, Effort, Split)}
    for name in ("Effort", "Split"):
        definitions["Activity"]["properties"][name.lower()] = {"anyOf": [{"$ref": f"#/$defs/{name}"}, {"type": "null"}]}
    for kind, rule in BUILT_IN.items():
        schema = definitions[rule.__name__] = _schema_of(rule)
        schema["properties"] = {"type": {"const": kind}, **schema["properties"]}
        schema["required"] = ["type", *schema["required"]]
    preset = {"const": "paper"}
    choices = [preset, *({"$ref": f"#/$defs/{rule.__name__}"} for rule in BUILT_IN.values())]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"overload-sched instance, formats up to {FORMAT}",
        "type": "object",
        "properties": {
            "$schema": {"type": "string"},
            "format": {"enum": list(range(1, FORMAT + 1))},
            **problem["properties"],
            "rules": {"anyOf": [preset, {"type": "array", "items": {"oneOf": choices}}]},
        },
        "required": problem["required"],
        "additionalProperties": False,
        "$defs": definitions,
    }
