"""Turn the tree of a study into schemas: of each value, and of the variable or the distribution that it may have."""

import json
from collections.abc import Callable
from math import isfinite
from typing import Any

from explorer.schema.entries import CatalogueEntry, DistributionKeys, VariableKeys
from explorer.schema.json_schema.tree import INDEX, NAME_WITH_DOTS, Node, nodes_of
from explorer.schema.machinery import Engine
from explorer.schema.written import Numbers, Takes

JsonSchema = dict[str, Any]

_PATH_IN_QUOTES = {"description": "A path in quotes. Written without them, its value is completed and checked too."}
_VARIANT = Node("variant", Takes(text="text"), 'The ship: "baseline", or the name of a variant.')


def bounds_of(numbers: Numbers) -> JsonSchema:
    bounds = {}
    if isfinite(numbers.low):
        bounds["exclusiveMinimum" if numbers.low_is_open else "minimum"] = numbers.low
    if isfinite(numbers.high):
        bounds["exclusiveMaximum" if numbers.high_is_open else "maximum"] = numbers.high
    return bounds


def _number(numbers: Numbers) -> JsonSchema:
    return {"type": "integer" if numbers.whole else "number", **bounds_of(numbers)}


def _or_false(schema: JsonSchema) -> JsonSchema:
    """Return a schema that also allows `false`, which takes a key away."""
    if "enum" in schema:
        return schema if False in schema["enum"] else schema | {"enum": [*schema["enum"], False]}
    if "type" in schema and "boolean" not in schema["type"]:
        return schema | {"type": [*schema["type"], "boolean"], "not": {"const": True}}
    return schema


def _can_be_uncertain(node: Node) -> bool:
    """Return whether a node, or any below it, takes a real number."""
    is_real = node.takes.anything or (node.takes.numbers is not None and not node.takes.numbers.whole)
    return is_real or any(map(_can_be_uncertain, [*node.keys.values(), *node.entries.values()]))


class SchemaBuilder:
    """Collects the schemas of all nodes in `definitions`, where each distinct one stands once."""

    def __init__(self) -> None:
        self.definitions: dict[str, JsonSchema] = {}
        self._names_by_content: dict[str, str] = {}
        self._references: dict[tuple[str, Node], JsonSchema] = {}

    def value(self, node: Node) -> JsonSchema:
        """Return a reference to the schema of the value at a node. No key is required, since it may be a change."""
        return self._reference("value", node, self._described_value)

    def variable(self, node: Node) -> JsonSchema:
        """Return a reference to the schema at a node's path in `[variables]`."""
        return self._reference("variable", node, self._range_or_choices)

    def uncertain(self, node: Node) -> JsonSchema:
        """Return a reference to the schema at a node's path in `[uncertainty]`."""
        return self._reference("uncertain", node, self._distribution)

    def _reference(self, kind: str, node: Node, build: Callable[[Node], JsonSchema]) -> JsonSchema:
        if (kind, node) not in self._references:
            name = self._define(f"{kind}.{node.name}", {"description": node.help, **build(node)})
            self._references[kind, node] = {"$ref": f"#/definitions/{name}"}
        return self._references[kind, node]

    def _define(self, name: str, schema: JsonSchema) -> str:
        """Return the name under which a schema stands in `definitions`, and add it if it is new."""
        content = json.dumps(schema)
        if content not in self._names_by_content:
            free_name = f"{name}.{len(self.definitions)}" if name in self.definitions else name
            self.definitions[free_name] = schema
            self._names_by_content[content] = free_name
        return self._names_by_content[content]

    def _described_value(self, node: Node) -> JsonSchema:
        default = {} if node.default is None else {"default": node.default}
        return _or_false(self._by_path(node) if node.varies else self.value_forms(node)) | default

    def _by_path(self, node: Node) -> JsonSchema:
        """Return the schema of `[variables]` or `[uncertainty]`."""
        assert node.varies is not None
        if node.name == "variables":
            table = _table(node.varies, self.variable, {_VARIANT.name: self.variable(_VARIANT)})
        else:
            table = _table(node.varies, self.uncertain, keep=_can_be_uncertain)
        return {"type": ["object"], **table}

    def value_forms(self, node: Node) -> JsonSchema:
        """Return the schema of a node's value, without its description and without `false`."""
        takes = node.takes
        if takes.anything:
            return {}
        if takes == Takes(literals=takes.literals):
            return {"enum": list(takes.literals)}
        types: list[str] = []
        schema: dict[str, Any] = {}
        if takes.numbers:
            types.append(_number(takes.numbers)["type"])
            schema |= bounds_of(takes.numbers)
        if takes.text:
            types.append("string")
        if takes.literals == (True, False):
            types.append("boolean")
        elif takes.literals:
            types.append("string")
            schema |= {"if": {"type": "string"}, "then": {"enum": list(takes.literals)}}
        if takes.listed:
            types.append("array")
            schema |= {"items": self.value_forms(node.entries[INDEX]), "minItems": takes.min_length}
            schema |= {"maxItems": takes.max_length} if takes.max_length else {}
        if node.keys or node.entries:  # a list may be a table too, which changes some of its items
            types.append("object")
            schema |= _table(node, self.value)
        return {"type": types, **schema}

    def _range_or_choices(self, node: Node) -> JsonSchema:
        keys = nodes_of(VariableKeys)
        own = {"choices": _entry_key(keys["choices"], {"type": "array", "minItems": 1, "items": self.value(node)})}
        schema: JsonSchema = {"type": "object"}
        if numbers := _numbers_at(node):
            for end in ("min", "max"):
                own[end] = self._number_key(keys[end], numbers)
            own["step"] = self.value(keys["step"])
            schema["dependencies"] = {"min": ["max"], "max": ["min"], "step": ["min", "max"]}
        if any(issubclass(table, Engine) for table in node.takes.tables):
            own |= {name: self.value(key) for name, key in nodes_of(CatalogueEntry).items()}
        return schema | _table(node, self.variable, own)

    def _distribution(self, node: Node) -> JsonSchema:
        schema: JsonSchema = {"type": "object"}
        own = {}
        if numbers := _numbers_at(node):
            own = {name: self.value(key) for name, key in nodes_of(DistributionKeys).items()}
            # A normal or lognormal one ends at four standard deviations, so its `min` and `max` may lie anywhere.
            schema["if"] = {"anyOf": [{"required": ["mean"]}, {"required": ["median"]}]}
            schema["else"] = {"properties": dict.fromkeys(("min", "mode", "max"), bounds_of(numbers))}
        return schema | _table(node, self.uncertain, own, keep=_can_be_uncertain)

    def _number_key(self, key: Node, numbers: Numbers) -> JsonSchema:
        """Return a reference to the schema of a key such as `min`, with the range of the value that it is for."""
        return {"$ref": f"#/definitions/{self._define(f'entry.{key.name}', _entry_key(key, _number(numbers)))}"}


def _entry_key(key: Node, schema: JsonSchema) -> JsonSchema:
    """Return a schema with the description of a key whose range depends on where it stands."""
    return {"description": key.help.partition("\n")[0], **schema}


def _numbers_at(node: Node) -> Numbers | None:
    """Return the numbers that a range at this node may hold, if it can have one."""
    if node.takes.anything or any(type(literal) is int for literal in node.takes.literals):
        return Numbers()
    return node.takes.numbers


def _table(
    node: Node,
    schema_of: Callable[[Node], JsonSchema],
    own_keys: dict[str, JsonSchema] | None = None,
    keep: Callable[[Node], bool] = lambda _: True,
) -> JsonSchema:
    """Return the schema of a table with `own_keys`, and with those of the node's keys and entries that it `keep`s."""
    keys = {name: schema_of(child) for name, child in node.keys.items() if keep(child)}
    patterns = {f"^{part}$": schema_of(child) for part, child in node.entries.items() if keep(child)}
    if node.takes.anything:  # such as the rows of an engine's map
        patterns[f"^{INDEX}$"] = {}
    if node.paths_in_quotes and NAME_WITH_DOTS not in node.entries:
        patterns[f"^({node.paths_in_quotes})$"] = _PATH_IN_QUOTES
    table = {"properties": (own_keys or {}) | keys, "patternProperties": patterns}
    return {name: part for name, part in table.items() if part} | {"additionalProperties": False}
