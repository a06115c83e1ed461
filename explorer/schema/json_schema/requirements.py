"""What holds only for the baseline's tables, which must be whole: their required keys, and the keys of their model."""

from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.json_schema.builder import JsonSchema, bounds_of
from explorer.schema.json_schema.tree import key_nodes
from explorer.schema.likes import LIKE
from explorer.schema.values import Section
from explorer.schema.written import Takes, keys_of, model_of


def _without_empty(schema: JsonSchema) -> JsonSchema:
    return {name: part for name, part in schema.items() if part}


def _of_table(table: type[Section]) -> JsonSchema:
    keys = keys_of(table).values()
    within = _without_empty({key.name: _of_value(key.takes) for key in keys})
    return _without_empty({"required": [key.name for key in keys if key.is_required], "properties": within})


def _of_model(table: type[Section], takes: Takes) -> JsonSchema:
    """Return what one model of a table asks for. It refuses the other models' keys, and may have narrower ranges."""
    model = model_of(table, takes.model_key)
    schema = _of_table(table)
    keys = schema.setdefault("properties", {})
    for name, of_any_model in key_nodes(takes).items():
        own = keys_of(table).get(name)
        if own is None:
            # Editors quote this schema in their message.
            keys[name] = {"not": {"description": f"{name} is no key of {takes.model_key} = {model}"}}
        elif own.takes.numbers and own.takes.numbers != of_any_model.takes.numbers:
            keys[name] = bounds_of(own.takes.numbers)
    is_chosen = {"properties": {takes.model_key: {"const": model}}, "required": [takes.model_key]}
    return {"if": is_chosen, "then": schema}


def _of_value(takes: Takes) -> JsonSchema:
    if takes.model_key:
        return {"required": [takes.model_key], "allOf": [_of_model(table, takes) for table in takes.tables]}
    if takes.tables:
        return _of_table(takes.tables[0])
    if takes.listed:
        return _without_empty({"items": _of_value(takes.listed)})
    if takes.named and (whole := _of_value(takes.named)):
        # A table that is like another has the rest of its keys from that one.
        return {"additionalProperties": {"if": {"required": [LIKE]}, "else": whole}}
    return {}


def requirements_of_study() -> JsonSchema:
    """Return the schema that a study's own tables must meet, beside that which changes to them meet too."""
    return {"allOf": [_of_table(ShipSpec), _of_table(StudySettings)]}
