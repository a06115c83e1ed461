"""Each key describes itself, and merges as it is declared wherever its table stands."""

from typing import get_args, get_origin

import pytest

from evaluators.machinery.fuel import Fuel
from evaluators.machinery.shaft_line import ShaftLine
from explorer.schema.document import Name, ShipSpec, StudySettings
from explorer.schema.hull import Propeller
from explorer.schema.keys import declare, traits_of
from explorer.schema.machinery import MainEngine
from explorer.schema.paths import changes_between, nest, overlay, value_at
from explorer.schema.places import Place, place_at, sections_in
from explorer.schema.units import field_of
from explorer.schema.values import Section
from explorer.ship.fields import field_types
from explorer.ship.plant_records import RECORD_OF


def tables_within(section):
    """Yield a table's class, and that of every table under it."""
    yield section
    for declaration in section.model_fields.values():
        for inner in sections_in(declaration.annotation):
            yield from tables_within(inner)


TABLES = list(dict.fromkeys([*tables_within(ShipSpec), *tables_within(StudySettings)]))
KEYS = [(table, key, declaration) for table in TABLES for key, declaration in table.model_fields.items()]


def test_every_key_has_a_description_in_whole_sentences():
    def is_a_sentence(text):
        return bool(text) and text[0].isupper() and text.endswith(".")

    assert len(KEYS) > 300
    assert [(table.__name__, key) for table, key, field in KEYS if not is_a_sentence(field.description)] == []


def test_traits_name_only_keys_of_their_own_table():
    for table, key, declaration in KEYS:
        traits = traits_of(declaration)
        basis = (*traits.fuel_basis.of, traits.fuel_basis.own_fuel) if traits.fuel_basis else ()
        assert {*traits.rivals, *basis, traits.counts or key} <= table.model_fields.keys(), (table, key)


def takes_a_number(annotation):
    if get_origin(annotation) in (list, dict):
        return False
    return annotation in (int, float) or any(map(takes_a_number, get_args(annotation)))


def record_of(name, table):
    """Return the class of record that a table under the ship's key `name` is copied into, if any."""
    if hasattr(table, "array"):
        return RECORD_OF[table.array]
    for part in ("propeller", "gearbox"):
        if table in place_at(part).sections:
            return field_types(ShaftLine)[part]
    return (Fuel if name == "fuels" else RECORD_OF.get(name)) if table in place_at(name).sections else None


def numeric_keys(name):
    """Yield each numeric key under a table of the ship, its declaration, and the fields that it is copied into."""
    for section in place_at(name).sections:
        for table in tables_within(section):
            fields = field_types(record) if (record := record_of(name, table)) else {}
            for key, declaration in table.model_fields.items():
                if takes_a_number(declaration.annotation):
                    yield key, declaration, fields


@pytest.mark.parametrize("name", ShipSpec.model_fields)
def test_a_number_reaches_a_field_of_the_kernels_or_is_declared_to_be_read_in_python(name):
    keys = list(numeric_keys(name))
    assert keys
    for key, declaration, fields in keys:
        has_a_field = field_of(key)[0] in fields
        assert has_a_field != traits_of(declaration).read_in_python, f"{name}: {key}"


class Shaft(Section):
    propeller: Propeller | None = declare("Its propeller.", None)
    engines: dict[Name, MainEngine] = declare("Its engines.", dict)


class Vessel(Section):
    shafts: dict[Name, Shaft] = declare("Her shafts.", dict)


CURVE = {"load": [0.5, 1], "g_kwh": [190, 185]}
ENGINE_MERGES = [
    ({"sfoc": {"file": "a.csv", "sheet": "b"}}, {"sfoc": CURVE}, {"sfoc": CURVE}),
    ({"sfoc": "a.csv"}, {"sfoc": {"sheet": "b"}}, {"sfoc": {"file": "a.csv", "sheet": "b"}}),
    ({"sfoc": CURVE}, {"sfoc_g_kwh": 180}, {"sfoc_g_kwh": 180}),
    ({"sfoc_g_kwh": 180}, {"fuel": "lng"}, {"sfoc_g_kwh": 180, "fuel": "lng", "sfoc_fuel": "mdo"}),
    (
        {"power_kw": 900, "sfoc": "a.csv"},
        {"power_kw": 700},
        {"power_kw": 700, "sfoc": {"file": "a.csv", "rated_power_kw": 900}},
    ),
]


@pytest.mark.parametrize(("engine", "changes", "merged"), ENGINE_MERGES)
@pytest.mark.parametrize(
    "path", ["main_engine", "gensets.sfoc", "variants.a.main_engine", "variants.a.options.b.gensets.fuel"]
)
def test_an_engine_merges_alike_wherever_it_stands(path, engine, changes, merged):
    assert overlay(nest(path, engine), nest(path, changes)) == nest(path, merged)


@pytest.mark.parametrize(("engine", "changes", "merged"), ENGINE_MERGES)
def test_a_choice_of_engine_merges_as_an_engine(engine, changes, merged):
    path = "variables.main_engine.choices"
    assert overlay(nest(path, [engine]), nest(f"{path}.0", changes)) == nest(path, [merged])


@pytest.mark.parametrize(("engine", "changes", "merged"), ENGINE_MERGES)
def test_a_new_table_merges_by_its_declaration_alone(engine, changes, merged):
    top, path = Place(sections=(Vessel,)), "shafts.port.engines.inner"
    start, goal = nest(path, engine), nest(path, merged)
    assert overlay(start, nest(path, changes), top) == goal
    assert overlay(start, changes_between(start, goal, top), top) == goal


def test_a_new_model_drops_the_keys_it_does_not_know_at_any_depth():
    path = "shafts.port.propeller"
    start = nest(path, {"model": "wageningen_b", "blades": 4, "diameter_m": 3})
    changed = overlay(start, nest(f"{path}.model", "ka"), Place(sections=(Vessel,)))
    assert value_at(changed, path) == {"model": "ka", "diameter_m": 3}


def test_a_file_given_by_its_name_stays_when_its_sheet_is_set():
    changed = overlay(nest("hull.wind_coefficients", "wind.xlsx"), nest("hull.wind_coefficients.sheet", "laden"))
    assert changed == nest("hull.wind_coefficients", {"file": "wind.xlsx", "sheet": "laden"})
