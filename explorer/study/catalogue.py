"""A variable that chooses among real engines. It is written out as its choices, so that results hold them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from evaluators.constants import KILOWATT, RPM
from evaluators.machinery.engine_types import GENERATOR_EFFICIENCY, TYPICAL, EngineType
from explorer.errors import InputError, suggestion
from explorer.schema.entries import CatalogueEntry
from explorer.schema.machinery import Engine, GensetGroup
from explorer.schema.options import changed_path
from explorer.schema.paths import Document
from explorer.schema.places import place_at
from explorer.schema.validation import validate
from explorer.tables import Column, Source, Table, read_table
from explorer.tables.files import Files

# man_2024: MAN Energy Solutions, Marine engine programme, 2nd edition 2024.
BUNDLED = ("man_2024",)
_TYPES = [kind.name.lower() for kind in TYPICAL]
_CONSUMPTIONS = ("sfoc_100", "sfoc_85", "sfoc_75", "sfoc_50")
_OPTIONAL = (*_CONSUMPTIONS, "dry_mass_t", "price", "l2_power", "l3_rpm")
_COLUMNS = (
    Column("class", "text", required=True),
    Column("type", "text", ("name",), required=True),
    Column("power", "power", required=True),
    Column("rpm", "rpm", ("rated_rpm",), required=True),
    Column("l2_power", "power"),
    Column("l3_rpm", "rpm", default_unit="rpm"),
    *(Column(name, "number") for name in (*_CONSUMPTIONS, "dry_mass_t", "price")),
)


def _source(name: str, key: str, files: Files) -> Source:
    if name in BUNDLED:
        return Source(name, Path(__file__).with_name(f"{name}.csv").read_bytes())
    if "." not in name:
        raise InputError(
            f'{files.study_label}: {key} is "{name}", which is no file or catalogue. {suggestion(name, BUNDLED)}'
        )
    return files.source(name, key)


def _class_of(text: str) -> str:
    return text.strip().lower().replace("-", "_").replace(" ", "_")


def _problems(table: Table) -> Iterator[str]:
    known = [*_TYPES, *(f"{name}_genset" for name in _TYPES[1:])]
    for row, line in enumerate(table.lines):
        if (kind := _class_of(table["class"][row])) not in known:
            yield f'{table.name}, line {line}: class is "{kind}", which is not known. {suggestion(kind, known)}'
        if not (table["type"][row] and table["power"][row] > 0 and table["rpm"][row] > 0):
            yield f"{table.name}, line {line}: an engine needs its type, and a power and an rpm above 0."
        for name in _OPTIONAL:
            most = {"l2_power": "power", "l3_rpm": "rpm"}.get(name)
            if name in table and (table[name][row] <= 0 or (most and table[name][row] > table[most][row])):
                rule = f"above 0 and at most its {most}" if most else "above 0, or blank"
                yield f"{table.name}, line {line} ({table['type'][row]}): {name} must be {rule}."


def _choice(table: Table, row: int, *, is_set: bool) -> Document:
    """All that belongs to one engine. What the table lacks is taken away, lest another engine's value stay."""

    def cell(name: str, unit: float = 1.0) -> float | bool:
        return round(float(table[name][row] / unit), 2) if name in table and not np.isnan(table[name][row]) else False

    kind, generator = _class_of(table["class"][row]).removesuffix("_genset"), GENERATOR_EFFICIENCY if is_set else 1.0
    listed = {name: value for name in _CONSUMPTIONS if (value := cell(name))}
    best = min(listed.values(), default=0.0) * (
        min(TYPICAL[EngineType[kind.upper()]].part_load) if list(listed) == ["sfoc_100"] else 1.0
    )
    choice = {
        "name": str(table["type"][row]),
        "type": kind,
        "power_kw": cell("power", KILOWATT / generator),
        "rated_rpm": cell("rpm", RPM),
    }
    choice |= {"sfoc": False, "sfoc_g_kwh": round(best / generator, 1) or False, "sfoc_fuel": "mdo"}
    choice |= {"mass_t": cell("dry_mass_t"), "price": cell("price")}
    if is_set:
        return choice
    layout = {
        "l1_power_kw": choice["power_kw"],
        "l1_rpm": choice["rated_rpm"],
        "l2_power_kw": cell("l2_power", KILOWATT),
        "l3_rpm": cell("l3_rpm", RPM),
    }
    return (
        choice
        | {"limit": False, "idle_rpm": False}
        | (layout if kind == "two_stroke" else dict.fromkeys(layout, False))
    )


def _is_group(path: str) -> bool:
    return place_at(path).holds(GensetGroup) and changed_path(path) is None


def is_engine_table(path: str) -> bool:
    """Return whether `path` is that of a group of main engines or gensets, outside any option."""
    return place_at(path).holds(Engine) and changed_path(path) is None


def bundled_engines(path: str) -> list[Document]:
    """Those that could stand at `path`."""
    names = BUNDLED if is_engine_table(path) else ()
    return [one for name in names for one in catalogue_choices(path, {"catalogue": name}, Files(name, None))]


def catalogue_choices(path: str, raw: Mapping[str, Any], files: Files) -> list[Document]:
    """The engines that the entry of `variables` at `path` leaves, from the smallest up."""
    key, label, is_set = f"variables.{path}", files.study_label, _is_group(path)
    entry, faults = validate(CatalogueEntry, raw, key)
    if entry is None or not is_engine_table(path):
        raise InputError(
            *[f"{label}: {fault}" for fault in faults]
            or [f"{label}: {key} has a catalogue, which only main engines and a genset group can."]
        )
    table = read_table(_source(entry.catalogue, f"{key}.catalogue", files), _COLUMNS, entry.read_options(key))
    if problems := list(_problems(table)):
        raise InputError(*problems[:10])
    if entry.engine_class and (wanted := entry.engine_class.removesuffix("_genset")) not in _TYPES:
        raise InputError(
            f'{label}: {key}.class is "{entry.engine_class}", which is not known. {suggestion(wanted, _TYPES)}'
        )
    rows = [row for row, kind in enumerate(table["class"]) if _class_of(kind).endswith("_genset") == is_set]
    of_class = [_choice(table, row, is_set=is_set) for row in rows]
    of_class = [one for one in of_class if not entry.engine_class or one["type"] == wanted]
    of_class = [one for one in of_class if entry.name_has.casefold() in one["name"].casefold()]
    chosen = [one for one in of_class if (entry.min_kw or 0) <= one["power_kw"] <= (entry.max_kw or np.inf)]
    if not chosen:
        powers, what = (
            [one["power_kw"] for one in of_class],
            f"{entry.engine_class or ''} {'gensets' if is_set else 'main engines'}".strip(),
        )
        what += f' with "{entry.name_has}" in their name' * bool(entry.name_has)
        has = f"its {what} have {min(powers):,.0f} to {max(powers):,.0f} kW" if powers else f"it has no {what}"
        raise InputError(f"{label}: {key} leaves no engine of {entry.catalogue}: {has}.")
    return sorted(chosen, key=lambda one: one["power_kw"])
