"""Every place in a study file, as a tree of nodes with the help that an editor shows there.

A table that has several models, as `[hull]` has, is one node with the keys of them all.
"""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property, reduce
from re import escape
from typing import Any

from explorer.schema.document import OLD_DEFAULTS, ShipSpec, StudySettings
from explorer.schema.explaining import takes_in_words, value_in_words
from explorer.schema.places import place_at
from explorer.schema.values import Section
from explorer.schema.written import Key, Takes, either, keys_of, model_of

# Regular expressions for the parts of a path that are no keys
NAME, NAME_WITH_DOTS, YEAR, INDEX = "[^.]+", ".+", "[0-9]{4}", "[0-9]+"


@dataclass(frozen=True, eq=False)
class Node:
    name: str
    takes: Takes
    help: str = ""
    default: Any = None
    keys: dict[str, "Node"] = field(default_factory=dict)
    entries: dict[str, "Node"] = field(default_factory=dict)  # by the pattern of their names, years or places in a list
    varies: "Node | None" = None  # in `[variables]` and `[uncertainty]`, the ship whose paths they repeat

    @cached_property
    def paths_below(self) -> str:
        """A regular expression for every dotted path that starts here; empty if there is none."""
        children = self._children_by_pattern.items()
        paths = [rf"{part}(\.({node.paths_below}))?" if node.paths_below else part for part, node in children]
        return "|".join(paths)

    @cached_property
    def paths_in_quotes(self) -> str:
        """The same for the paths with a dot in them, which can be written as one key in quotes."""
        children = self._children_by_pattern.items()
        return "|".join(rf"{part}\.({node.paths_below})" for part, node in children if node.paths_below)

    @property
    def _children_by_pattern(self) -> dict[str, "Node"]:
        return {escape(name): node for name, node in self.keys.items()} | self.entries


def _old_defaults(table: type[Section], key: Key) -> list[str]:
    """Return a sentence for each other default that an earlier format has."""
    sentences = []
    for version, defaults in OLD_DEFAULTS.items():
        for default in defaults:
            path, _, name = default.path.rpartition(".")
            is_this_key = name == key.name and table in place_at(path).sections
            if is_this_key and (not default.models or model_of(table, "model") in default.models):
                sentences.append(f"Default up to format {version}: {value_in_words(default.value)}.")
    return sentences


def _help(table: type[Section], key: Key) -> str:
    facts = [f"Takes: {takes_in_words(key)}."]
    if key.is_required:
        facts.append("Required.")
    if key.default is not None:
        facts.append(f"Default: {value_in_words(key.default)}.")
    return f"{key.description}\n\n{' '.join([*facts, *_old_defaults(table, key)])}"


def _help_by_model(takes: Takes, keys: dict[type[Section], Key]) -> str:
    """Return the help on a key that these classes of table have. It names the models unless all have it alike."""
    tables_by_help: dict[str, list[type[Section]]] = {}
    for table, key in keys.items():
        tables_by_help.setdefault(_help(table, key), []).append(table)
    paragraphs = []
    for text, tables in tables_by_help.items():
        if len(tables) < len(takes.tables):
            models = " or ".join(f'"{model_of(table, takes.model_key)}"' for table in tables)
            text = f"**With {takes.model_key} = {models}:** {text}"
        paragraphs.append(text)
    return "\n\n".join(paragraphs)


@cache
def key_nodes(takes: Takes) -> dict[str, Node]:
    """Return a node for each key of the tables that a value may be."""
    nodes = {}
    for name in dict.fromkeys(name for table in takes.tables for name in keys_of(table)):
        keys = {table: keys_of(table)[name] for table in takes.tables if name in keys_of(table)}
        first, *others = keys.values()
        nodes[name] = _node(
            name,
            reduce(either, (key.takes for key in keys.values())),
            _help_by_model(takes, keys),
            first.default if all(key.default == first.default for key in others) else None,
        )
    return nodes


def _node(name: str, takes: Takes, help: str, default: Any = None) -> Node:
    keys, entries = dict(key_nodes(takes)), {}
    if takes.named and takes.names:
        keys |= dict.fromkeys(takes.names, _node(f"{name}.entry", takes.named, help))
    elif takes.named:
        entries[NAME] = _node(f"{name}.entry", takes.named, help)
    if takes.by_year:
        entries[YEAR] = _node(f"{name}.year", takes.by_year, "The value in that year.")
    if takes.listed:
        entries[INDEX] = _node(f"{name}.item", takes.listed, help)
    return Node(name, takes, help, default, keys, entries)


def nodes_of(table: type[Section]) -> dict[str, Node]:
    """Return a node for each key of one class of table."""
    return key_nodes(Takes(tables=(table,)))


def _holding_changes(node: Node, key: Key, ship: dict[str, Node]) -> Node:
    """Return a table such as `[options]`, whose named tables hold changes to these tables of the ship."""
    entry = node.entries[NAME]
    changes = Node(entry.name, Takes(tables=(ShipSpec,)), entry.help, keys=entry.keys | ship)
    return replace(node, entries={NAME_WITH_DOTS if key.traits.names_may_have_dots else NAME: changes})


def study_tree() -> Node:
    """Return the node at the top of a study file."""
    keys = keys_of(ShipSpec) | keys_of(StudySettings)
    equipment = {name: node for name, node in nodes_of(ShipSpec).items() if not keys[name].traits.holds_changes}
    ship = {
        name: equipment.get(name) or _holding_changes(node, keys[name], equipment)
        for name, node in nodes_of(ShipSpec).items()
    }
    settings = dict(nodes_of(StudySettings))
    for name, node in settings.items():
        if keys[name].traits.holds_changes:
            settings[name] = _holding_changes(node, keys[name], ship)
        if keys[name].traits.by_path:
            settings[name] = Node(name, Takes(), node.help, varies=Node(name, Takes(), keys=ship))
    settings["format"] = replace(settings["format"], default=None)  # or an editor would offer the oldest
    return Node("study", Takes(tables=(ShipSpec, StudySettings)), keys=settings | ship)
