"""Prices and financial terms, and the price of the installed plant for a batch of designs."""

import numpy as np

from evaluators.machinery.genset import SourceKind
from evaluators.propeller.geometry import Pitch, PropellerModel
from evaluators.records import Floats, Record, Rows

ITEMS = {
    "fixed_pitch": "propellers",
    "controllable_pitch": "propellers",
    "gearbox": "gearboxes",
    "two_speed_gearbox": "gearboxes",
    "converter": "converters",
    "main_engine": "main engines",
    "genset": "gensets",
    "shaft_machine": "shaft machines",
    "fuel_cell": "fuel cells",
    "battery": "battery",
    "shore": "shore connection",
}


def _groups_in_use(ships: Rows) -> Rows:
    return ships["gensets"][:, : ships["groups"].max(initial=0)]


def priced_power(ships: Rows) -> dict[str, Floats]:
    """The W that each price in `Costs` is paid for. A machine with a price of its own is left out."""
    propeller, engine, machine = (ships[part] for part in ("propeller", "main_engine", "shaft_machine"))
    gensets = _groups_in_use(ships)
    engines, machines = propeller["count"] * engine["count"] * engine["power"], propeller["count"] * machine["power"]
    drive = np.maximum(engines, machines * machine["pti"])
    propellers = drive * (propeller["model"] != PropellerModel.ABSENT)
    sets = gensets["count"] * gensets["power"] * np.isnan(gensets["price"])
    cells = gensets["kind"] == SourceKind.FUEL_CELL
    return {
        "fixed_pitch": propellers * (propeller["pitch"] == Pitch.FIXED),
        "controllable_pitch": propellers * (propeller["pitch"] == Pitch.CONTROLLABLE),
        "gearbox": drive * (ships["gearbox"]["speeds"] == 1),
        "two_speed_gearbox": drive * (ships["gearbox"]["speeds"] == 2),
        "converter": machines * ships["converter"],
        "main_engine": engines * np.isnan(engine["price"]),
        "genset": (sets * ~cells).sum(axis=1),
        "fuel_cell": (sets * cells).sum(axis=1),
        "battery": ships["battery"]["power"],
        "shore": ships["shore"]["power"],
        "shaft_machine": machines,
    }


def _or_zero(price: Floats) -> Floats:
    return np.fmax(price, 0.0)


def cell_price(ships: Rows) -> Floats:
    """Of the battery's cells, which wear out."""
    return ships["battery"]["capacity"] * _or_zero(ships["costs"]["battery_per_j"])


def capex_items(ships: Rows) -> dict[str, Floats]:
    """Capex by kind of equipment. A price left out counts as zero."""
    engine, gensets = ships["main_engine"], _groups_in_use(ships)
    items = {
        "main engines": ships["propeller"]["count"] * engine["count"] * _or_zero(engine["price"]),
        "gensets": (gensets["count"] * _or_zero(gensets["price"])).sum(axis=1),
        "battery": cell_price(ships),
    }
    for price, power in priced_power(ships).items():
        items[ITEMS[price]] = items.get(ITEMS[price], 0.0) + power * _or_zero(ships["costs"][f"{price}_per_w"])
    return items | {"other": _or_zero(ships["costs"]["other"])}


def capex(ships: Rows) -> Floats:
    return sum(capex_items(ships).values(), np.zeros(len(ships)))


class Economics(Record):
    lifetime_years: float
    discount_rate: float
    maintenance_rate: float  # share of capex, each year
    carbon_price_per_kg: float
    time_cost_per_s: float


class Costs(Record):
    """NaN where a price is left out."""

    fixed_pitch_per_w: float
    controllable_pitch_per_w: float
    gearbox_per_w: float
    two_speed_gearbox_per_w: float
    converter_per_w: float
    main_engine_per_w: float
    genset_per_w: float
    shaft_machine_per_w: float
    fuel_cell_per_w: float
    battery_per_j: float
    battery_per_w: float
    shore_per_w: float
    other: float
