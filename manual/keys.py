"""The reference of a study's keys, from their declarations in `explorer.schema`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.entries import CatalogueEntry, DistributionKeys, VariableKeys
from explorer.schema.explaining import any_of, takes_in_words, value_in_words
from explorer.schema.values import FORMAT, Section, TableFormat
from explorer.schema.written import Key, Takes, keys_of, model_of
from manual import markdown

_INTRODUCTION = f"""\
[The study file](study-file.md) says how these keys are written, changed and varied. The defaults are those of format
{FORMAT}, and [Formats](formats.md) has those of earlier ones. A key marked † is a
[circumstance](study-file.md#ship-or-circumstance), and so is every key within it."""

_FILES = "Files of tables"
# The pages that explain a table, by its key
_EXPLAINED_IN = {
    "hull": "[Models](models.md#hull)",
    "sails": "[Sails](sails.md)",
    "air_lubrication": "[Air lubrication](sails.md#air-lubrication)",
    "propeller": "[Models](models.md#propeller)",
    "shafts": "[Shafts](arrangements.md#shafts)",
    "main_engine": "[Engines and the plant](plant.md)",
    "buses": "[Buses](arrangements.md#buses)",
    "ties": "[Buses](arrangements.md#buses)",
    "gensets": "[Engines and the plant](plant.md)",
    "battery": "[Batteries](batteries.md)",
    "boiler": "[Heat](heat.md)",
    "electric_heater": "[Heat](heat.md)",
    "operation": "[The load split](load-split.md) and [Failures](arrangements.md#failures)",
    "voyage": "[Voyages](voyages.md), [Tracks](tracks.md) and [Routes](weather.md#routes)",
    "weather": "[Routes and weather](weather.md)",
    "fuels": "[Fuels](carbon.md#fuels)",
    "economics": "[A ship's life](life.md)",
    "costs": "[Prices of equipment](study-file.md#prices-of-equipment)",
    "regulations": "[Carbon rules](carbon.md#rules)",
    "options": "[Options](life.md#options)",
    "search": "[The search](search.md)",
    "combinator": "[Combinator](combinator.md#the-surface)",
    "simulation": "[The simulation](combinator.md#the-simulation)",
    "log": "[Assessing a log](assess.md) and [Calibrating](calibrate.md)",
}
# Entries that stand at a path of the ship, and so under no key of their own
_ENTRIES: dict[str, tuple[str, type[Section]]] = {
    "Variables": ("An entry of `[variables]` is a range or a list of choices.", VariableKeys),
    "Catalogues": (
        "An entry of `[variables]` for an engine may be a [catalogue](plant.md#catalogues).",
        CatalogueEntry,
    ),
    "Distributions": ("An entry of `[uncertainty]` is a [distribution](sensitivity.md#uncertainty).", DistributionKeys),
}

Tables = tuple[type[Section], ...]


def _within(key: Key) -> Takes:
    """Return what a key takes, or what each of its named or listed items does."""
    return key.takes.named or key.takes.listed or key.takes


def _default(key: Key) -> str:
    if key.is_required:
        return "required"
    return "" if key.default is None else value_in_words(key.default)


def _keys_by_models(takes: Takes) -> dict[Tables, list[Key]]:
    """Return the keys of a table by the models that have them alike, the most widely shared first."""
    groups: dict[Tables, list[Key]] = {}
    for table in takes.tables:
        for key in keys_of(table).values():
            sharing = tuple(other for other in takes.tables if _reads_alike(keys_of(other).get(key.name), key))
            if table is sharing[0] and key.name != takes.model_key:
                groups.setdefault(sharing, []).append(key)
    return dict(sorted(groups.items(), key=lambda group: -len(group[0])))


def _reads_alike(one: Key | None, other: Key) -> bool:
    return one is not None and replace(one, traits=other.traits) == other


def _table_of_models(takes: Takes) -> str:
    """Return a table of the values of the key that chooses a model."""
    choosers = [keys_of(table)[takes.model_key] for table in takes.tables]
    rows = [(takes_in_words(key), key.description) for key in choosers]
    return markdown.table((f"`{takes.model_key}`, which is required", "Meaning"), rows)


class _Reference:
    """Gives each class of table one section, under the first path at which it is met."""

    def __init__(self) -> None:
        self._paths: dict[Tables, str] = {}

    def top_of_file(self) -> Iterator[str]:
        """Yield the paragraphs on the top of a study file and on every table below it."""
        keys = [*keys_of(ShipSpec).values(), *keys_of(StudySettings).values()]
        new_tables = self._claim(keys, prefix="")
        yield "## The top of the file"
        yield self.table_of(keys)
        for key in new_tables:
            yield f"## `{key.name}`"
            yield f"See {_EXPLAINED_IN[key.name]}." if key.name in _EXPLAINED_IN else ""
            yield from self._section(key.name, _within(key))

    def _claim(self, keys: Iterable[Key], prefix: str) -> list[Key]:
        """Give a section to each table among these keys that has none yet, and return their keys."""
        claimed = []
        for key in keys:
            tables = _within(key).tables
            if tables and tables not in self._paths:
                self._paths[tables] = prefix + key.name
                claimed.append(key)
        return claimed

    def _section(self, path: str, takes: Takes) -> Iterator[str]:
        groups = _keys_by_models(takes)
        new_tables = self._claim((key for keys in groups.values() for key in keys), prefix=f"{path}.")
        if takes.model_key:
            yield _table_of_models(takes)
        for tables, keys in groups.items():
            if len(tables) < len(takes.tables):
                models = any_of([value_in_words(model_of(table, takes.model_key)) for table in tables])
                yield f"Where `{takes.model_key}` is {models}:"
            yield from self.with_keys_of_files(keys)
        for key in new_tables:
            yield f"### `{path}.{key.name}`"
            yield from self._section(f"{path}.{key.name}", _within(key))

    def with_keys_of_files(self, keys: list[Key]) -> Iterator[str]:
        """Yield the table of these keys. For those that say how a file is read, a link stands in."""
        own = [key for key in keys if key not in keys_of(TableFormat).values()]
        yield self.table_of(own)
        if len(own) < len(keys):
            yield f"It also takes the keys of {markdown.link_to(_FILES, _FILES.lower())}."

    def table_of(self, keys: Iterable[Key]) -> str:
        rows = [(self._name(key), takes_in_words(key), _default(key), key.description) for key in keys]
        return markdown.table(("Key", "Takes", "Default", "Meaning"), rows)

    def _name(self, key: Key) -> str:
        name = f"`{key.name}`"
        if path := self._paths.get(_within(key).tables):
            name = markdown.link_to(path, name)
        return f"{name} †" if key.is_circumstance else name


def keys_page() -> str:
    """Return the text of docs/keys.md."""
    reference = _Reference()
    paragraphs = ["# The keys of a study", _INTRODUCTION, *reference.top_of_file()]
    for heading, (sentence, entry) in _ENTRIES.items():
        paragraphs += [f"## {heading}", sentence, *reference.with_keys_of_files(list(keys_of(entry).values()))]
    paragraphs += [
        f"## {_FILES}",
        "These keys settle what a [table](tables.md) leaves open. They stand beside the name of its file.",
        reference.table_of(keys_of(TableFormat).values()),
    ]
    return markdown.page("the declarations in explorer/schema", paragraphs)
