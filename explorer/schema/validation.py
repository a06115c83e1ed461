"""Validate against the schema, and say what is wrong as a colleague would."""

import json
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from explorer.errors import MAX_PROBLEMS, shortened, suggestion
from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.likes import like_faults, with_likes
from explorer.schema.options import changed_path
from explorer.schema.places import parts_of, place_at, places_along, sections_in
from explorer.schema.values import CIRCUMSTANCE

Model = TypeVar("Model", bound=BaseModel)

_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}
_TYPES = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "bool_type": "true or false",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "list_type": "a list in [brackets]",
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
}


class Fault(NamedTuple):
    path: str
    text: str  # follows the path in a sentence
    unknown_key: bool = False

    def __str__(self) -> str:
        return f"{self.path} {self.text}"


def validate(
    model: type[Model], document: Mapping[str, Any], prefix: str = "", user_metrics: Collection[str] = ()
) -> tuple[Model | None, list[Fault]]:
    """The validated model, or None and all that is wrong with it. `prefix` is the path of `document`."""
    if model is ShipSpec and isinstance(document, dict):
        if unlike := [Fault(f"{path}.like", text) for path, text in like_faults(document)]:
            return None, unlike
        document = with_likes(document)
    try:
        return model.model_validate(document, context=user_metrics), []
    except ValidationError as error:
        return None, [_fault(model, detail, prefix) for detail in error.errors(include_url=False)[: MAX_PROBLEMS + 1]]


def is_circumstance(path: str) -> bool:
    """Whether the key, or a table that it lies in, is declared a circumstance. What an option changes never is."""
    declarations = (declaration for place in places_along(path) for declaration in place.declarations)
    return not changed_path(path) and any(CIRCUMSTANCE in declaration.metadata for declaration in declarations)


def is_real(path: str) -> bool:
    """Whether the key takes any number in a range, as a count or a choice does not."""
    return any(float in parts_of(declaration.annotation) for declaration in place_at(path).declarations)


def _tags_of(model: type[BaseModel]) -> tuple[Any, ...]:
    """Return the values of `model`, or of a sail's `kind`, that choose this class of table."""
    return get_args((model.model_fields.get("model") or model.model_fields["kind"]).annotation)


def _follow(model: type[BaseModel], location: tuple[Any, ...]) -> tuple[list[str], list[str]]:
    """The path of an error without pydantic's tags, and the keys known beside its last part."""
    parts: list[str] = []
    models, known, naming = [model], [], False
    for part in map(str, location):
        tagged = [m for m in models if len(models) > 1 and not naming and part in _tags_of(m)]
        if tagged or part in ("<table>", "<number>", "<word>", "<list>", "[key]"):
            models = tagged or models
            continue
        parts.append(part)
        known = [field.alias or key for m in models for key, field in m.model_fields.items()]
        if naming or part.isdigit():  # the name of a group, or a place in a list
            naming = False
            continue
        annotations = [m.model_fields[part].annotation for m in models if part in m.model_fields]
        naming = any(getattr(annotation, "__origin__", None) is dict for annotation in annotations)
        models = [m for annotation in annotations for m in sections_in(annotation)]
    return parts, known


def _shown(value: Any) -> str:
    return "a table" if isinstance(value, dict) else shortened(json.dumps(value, default=str, ensure_ascii=False))


def _fault(model: type[BaseModel], detail: Any, prefix: str) -> Fault:
    parts, known = _follow(model, detail["loc"])
    path = ".".join(filter(None, [prefix, *parts]))
    kind, context, value = detail["type"], detail.get("ctx", {}), detail["input"]
    if kind == "extra_forbidden":
        if model is ShipSpec and len(parts) == 1:
            known += StudySettings.model_fields
        parent = path.removesuffix(parts[-1])
        return Fault(path, f"is not a known key. {suggestion(parts[-1], known, parent)}", unknown_key=True)
    if kind == "missing":
        return Fault(path, "is missing.")
    chooser = str(context.get("discriminator")).strip("'")
    if kind == "union_tag_not_found":
        return Fault(f"{path}.{chooser}", "is missing.")
    if kind == "union_tag_invalid":
        models = context["expected_tags"].replace("'", '"')
        return Fault(f"{path}.{chooser}", f"is {_shown(context['tag'])}, but must be one of {models}.")
    if kind == "value_error":
        return Fault(path, str(context["error"]))
    if kind in _BOUNDS:
        key, words = _BOUNDS[kind]
        as_percent = key in ("lt", "le") and context[key] <= 1.5 and 2 <= value <= 150 and "ratio" not in path
        hint = f" Write {value:g} % as {value / 100:g}." if as_percent else ""
        return Fault(path, f"is {value:g}, but must be {words} {context[key]:g}.{hint}")
    if kind in ("too_long", "too_short"):
        limit = f"at most {context['max_length']}" if kind == "too_long" else f"at least {context['min_length']}"
        count = len(value) if context["actual_length"] is None else context["actual_length"]
        return Fault(path, f"has {count} entries, but must have {limit}.")
    expected = context["expected"].replace("'", '"') if kind == "literal_error" else _TYPES.get(kind)
    return Fault(path, f"is {_shown(value)}, but must be {expected}." if expected else f"is wrong: {detail['msg']}.")
