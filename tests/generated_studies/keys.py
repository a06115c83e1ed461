"""The keys that the schema has, and those that a document uses, written alike.

A key is its dotted path. A star stands for any name or any item of a list, and a table that has several models
carries its model: `gensets.*.count`, `hull(holtrop).appendages.*.area_m2`.
"""

from types import UnionType
from typing import Annotated, Union, get_args, get_origin

from pydantic import BaseModel

MODEL = "model"
# Tables that a study may give by name, and the single table that has the same keys
SINGLE_TABLES = {
    "main_engines.*": "main_engine",
    "shaft_machines.*": "shaft_machine",
    "batteries.*": "battery",
    "shafts.*.propeller": "propeller",
    "shafts.*.gearbox": "gearbox",
}


def _alternatives(annotation):
    """Yield the plain types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _alternatives(member)
    else:
        yield annotation


def _is_table(kind):
    return isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, BaseModel)


def _model_of(table):
    return get_args(table.model_fields[MODEL].annotation)[0] if MODEL in table.model_fields else None


def _fields(table, path):
    """Yield the name, the path and the annotation of each key of a table."""
    prefix = f"{path}({model})" if (model := _model_of(table)) else path
    for name, field in table.model_fields.items():
        key = field.alias or name
        yield key, f"{prefix}.{key}".lstrip("."), field.annotation


def schema_keys(annotation, path=""):
    """Yield every key that a value of this type can hold."""
    for kind in _alternatives(annotation):
        if get_origin(kind) in (dict, list):
            yield from schema_keys(get_args(kind)[-1], f"{path}.*")
        elif _is_table(kind):
            for _, key_path, inner in _fields(kind, path):
                yield key_path
                yield from schema_keys(inner, key_path)


def used_keys(value, annotation, path=""):
    """Yield those of `schema_keys` that `value` holds."""
    for kind in _alternatives(annotation):
        if get_origin(kind) in (dict, list) and isinstance(value, get_origin(kind)):
            for item in value.values() if isinstance(value, dict) else value:
                yield from used_keys(item, get_args(kind)[-1], f"{path}.*")
        elif _is_table(kind) and isinstance(value, dict) and value.get(MODEL) == _model_of(kind):
            for key, key_path, inner in _fields(kind, path):
                if key in value:
                    yield key_path
                    yield from used_keys(value[key], inner, key_path)


def at_either_place(key):
    """Return a key inside a named table as that of the single one. The key of a table itself stays as it is."""
    for named, single in SINGLE_TABLES.items():
        if key.startswith((f"{named}.", f"{named}(")):
            return single + key.removeprefix(named)
    return key
