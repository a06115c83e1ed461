"""Prices and financial terms, and the price of the installed plant for a batch of designs."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from evaluators.machinery.genset import SourceKind
from evaluators.machinery.main_engine import SpeedControl
from evaluators.machinery.mass import drive_of_line
from evaluators.propeller.geometry import Pitch, PropellerModel
from evaluators.records import Floats, Record, Rows

REFERENCE_POWER = 1e6  # W of the machine that a price by the kW is for, where prices scale with size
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


class Units(NamedTuple):
    """Machines of one kind, by design and by group of like ones."""

    number: Floats
    power: Floats  # W of each


def priced_machines(ships: Rows) -> dict[str, Units]:
    """Those whose price follows their size. A machine with a price of its own is left out."""
    lines, engine, machine, sets = (
        ships["propeller"]["count"],
        ships["main_engine"],
        ships["shaft_machine"],
        _groups_in_use(ships),
    )
    unpriced, cells = sets["count"] * np.isnan(sets["price"]), sets["kind"] == SourceKind.FUEL_CELL
    engines, machines = lines * engine["count"] * np.isnan(engine["price"]), lines * (machine["power"] > 0)
    converters = np.column_stack(
        [machines * ships["converter"], sets["count"] * (sets["speed"] == SpeedControl.VARIABLE)]
    )
    return {
        "converter": Units(converters, np.column_stack([machine["power"], sets["power"]])),
        "main_engine": Units(engines[:, None], np.fmax(engine["l1_power"], engine["power"])[:, None]),
        "genset": Units(unpriced * ~cells, sets["power"]),
        "fuel_cell": Units(unpriced * cells, sets["power"]),
        "shaft_machine": Units(machines[:, None], machine["power"][:, None]),
    }


def priced_power(ships: Rows) -> dict[str, Floats]:
    """The W that each other price by the kW is paid for."""
    propeller, engine, machine = (ships[part] for part in ("propeller", "main_engine", "shaft_machine"))
    engines, motors = engine["count"] * engine["power"], machine["power"] * machine["pti"]
    together = ships["costs"]["drive_power"] == DrivePower.SUM
    drive = propeller["count"] * np.where(together, engines + motors, np.maximum(engines, motors))
    propellers = drive * (propeller["model"] != PropellerModel.ABSENT)
    return {
        "fixed_pitch": propellers * (propeller["pitch"] == Pitch.FIXED),
        "controllable_pitch": propellers * (propeller["pitch"] == Pitch.CONTROLLABLE),
        "gearbox": drive * (ships["gearbox"]["speeds"] == 1),
        "two_speed_gearbox": drive * (ships["gearbox"]["speeds"] == 2),
        "battery": ships["bank"]["power"],
        "shore": ships["shore"]["power"],
    }


def _by_diameter_and_torque(ships: Rows) -> dict[str, Floats]:
    costs, propeller, speeds = ships["costs"], ships["propeller"], ships["gearbox"]["speeds"]
    on_area, on_torque, of_gear = (
        _or_zero(costs[name]) for name in ("propeller_per_m2", "propeller_per_nm", "gearbox_per_nm")
    )
    if not (on_area + on_torque + of_gear).any():
        return {}
    power, speed = drive_of_line(ships)
    torque, disc = power / (2 * np.pi * speed), np.pi / 4 * np.nan_to_num(propeller["diameter"]) ** 2
    blades = (on_area * disc + on_torque * torque) * (propeller["model"] != PropellerModel.ABSENT)
    return {
        "propellers": propeller["count"] * blades,
        "gearboxes": propeller["count"] * of_gear * torque * (speeds > 0),
    }


def _or_zero(price: Floats) -> Floats:
    return np.fmax(price, 0.0)


def cell_price(ships: Rows) -> Floats:
    """Of the battery's cells, which wear out."""
    return ships["bank"]["capacity"] * _or_zero(ships["costs"]["battery_per_j"])


def capex_items(ships: Rows) -> dict[str, Floats]:
    """Return the price of the machinery, by kind of equipment. A price left out counts as zero."""
    engine, gensets = ships["main_engine"], _groups_in_use(ships)
    items = {
        "main engines": ships["propeller"]["count"] * engine["count"] * _or_zero(engine["price"]),
        "gensets": (gensets["count"] * _or_zero(gensets["price"])).sum(axis=1),
        "battery": cell_price(ships),
    }
    costs, items = ships["costs"], items | _by_diameter_and_torque(ships)
    for price, power in priced_power(ships).items():
        items[ITEMS[price]] = items.get(ITEMS[price], 0.0) + power * _or_zero(costs[f"{price}_per_w"])
    for price, (count, power) in priced_machines(ships).items():
        if (costs["size_exponent"] != 1.0).any():
            power = REFERENCE_POWER * (power / REFERENCE_POWER) ** costs["size_exponent"][:, None]
        paid = (count * power).sum(axis=1) * _or_zero(costs[f"{price}_per_w"]) + count.sum(axis=1) * _or_zero(
            costs[f"{price}_each"]
        )
        items[ITEMS[price]] = items.get(ITEMS[price], 0.0) + paid
    return items | {"other": _or_zero(ships["costs"]["other"])}
