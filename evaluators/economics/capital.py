"""The price of the installed plant for a batch of designs."""

from typing import Any, NamedTuple

import numpy as np

from evaluators.economics.prices import DrivePower
from evaluators.machinery.genset import SourceKind
from evaluators.machinery.main_engine import SpeedControl
from evaluators.machinery.mass import slowest_rated_speed
from evaluators.machinery.plant import in_use, lines_of, of_own_shaft
from evaluators.propeller.geometry import Pitch, PropellerModel
from evaluators.records import Floats, Rows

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


class Units(NamedTuple):
    """Machines of one kind, by design and by group of like ones."""

    number: Floats
    power: Floats  # W of each


def priced_machines(ships: Rows) -> dict[str, Units]:
    """Those whose price follows their size. A machine with a price of its own is left out."""
    engines, machines, sets = (in_use(ships, kind) for kind in ("engines", "machines", "gensets"))
    unpriced_sets, cells = sets["count"] * np.isnan(sets["price"]), sets["kind"] == SourceKind.FUEL_CELL
    unpriced_engines = lines_of(ships, engines) * engines["count"] * np.isnan(engines["price"])
    machines_on_board = lines_of(ships, machines) * (machines["power"] > 0)
    converters = (
        machines_on_board * of_own_shaft(machines, ships["shafts"]["variable_speed"]),
        sets["count"] * (sets["speed"] == SpeedControl.VARIABLE),
    )
    return {
        "converter": Units(np.hstack(converters), np.hstack([machines["power"], sets["power"]])),
        "main_engine": Units(unpriced_engines, np.fmax(engines["l1_power"], engines["power"])),
        "genset": Units(unpriced_sets * ~cells, sets["power"]),
        "fuel_cell": Units(unpriced_sets * cells, sets["power"]),
        "shaft_machine": Units(machines_on_board, machines["power"]),
    }


def _priced_drive(ships: Rows) -> dict[str, Floats]:
    """Return, by design and shaft, the W that its propellers and gearboxes are priced on."""
    shafts = in_use(ships, "shafts")
    propeller, speeds = shafts["propeller"], shafts["gearbox"]["speeds"]
    together = ships["costs"]["drive_power"][:, None] == DrivePower.SUM
    each = np.where(together, shafts["drive_power"], np.maximum(shafts["engine_power"], shafts["motor_power"]))
    drive = propeller["count"] * each
    propellers = drive * (propeller["model"] != PropellerModel.ABSENT)
    return {
        "fixed_pitch": propellers * (propeller["pitch"] == Pitch.FIXED),
        "controllable_pitch": propellers * (propeller["pitch"] == Pitch.CONTROLLABLE),
        "gearbox": drive * (speeds == 1),
        "two_speed_gearbox": drive * (speeds == 2),
    }


def _priced_supplies(ships: Rows) -> dict[str, Floats]:
    return {"battery": in_use(ships, "batteries")["power"].sum(axis=1), "shore": ships["shore"]["power"]}


def priced_power(ships: Rows) -> dict[str, Floats]:
    """The W that each other price by the kW is paid for."""
    return {price: power.sum(axis=1) for price, power in _priced_drive(ships).items()} | _priced_supplies(ships)


def _or_zero(price: Floats) -> Floats:
    return np.fmax(price, 0.0)


def shaft_prices(ships: Rows) -> dict[str, Floats]:
    """Return the price of the propellers and of the gearboxes, by design and shaft."""
    costs, shafts, items = ships["costs"][:, None], in_use(ships, "shafts"), dict[str, Any]()
    for price, power in _priced_drive(ships).items():
        items[ITEMS[price]] = items.get(ITEMS[price], 0.0) + power * _or_zero(costs[f"{price}_per_w"])
    on_area, on_torque, of_gear = (
        _or_zero(costs[name]) for name in ("propeller_per_m2", "propeller_per_nm", "gearbox_per_nm")
    )
    if (on_area + on_torque + of_gear).any():
        propeller = shafts["propeller"]
        torque = shafts["drive_power"] / (2 * np.pi * slowest_rated_speed(shafts))
        disc = np.pi / 4 * np.nan_to_num(propeller["diameter"]) ** 2
        blades = (on_area * disc + on_torque * torque) * (propeller["model"] != PropellerModel.ABSENT)
        items["propellers"] += propeller["count"] * blades
        items["gearboxes"] += propeller["count"] * of_gear * torque * (shafts["gearbox"]["speeds"] > 0)
    return items


def cell_price(ships: Rows) -> Floats:
    """Of the batteries' cells, which wear out."""
    return np.asarray(in_use(ships, "batteries")["capacity"].sum(axis=1) * _or_zero(ships["costs"]["battery_per_j"]))


def capex_items(ships: Rows) -> dict[str, Floats]:
    """Return the price of the machinery, by kind of equipment. A price left out counts as zero."""
    engines, gensets, costs = in_use(ships, "engines"), in_use(ships, "gensets"), ships["costs"]
    items = {
        "main engines": (lines_of(ships, engines) * engines["count"] * _or_zero(engines["price"])).sum(axis=1),
        "gensets": (gensets["count"] * _or_zero(gensets["price"])).sum(axis=1),
        "battery": cell_price(ships),
    }
    items |= {item: price.sum(axis=1) for item, price in shaft_prices(ships).items()}
    for price, power in _priced_supplies(ships).items():
        items[ITEMS[price]] = items.get(ITEMS[price], 0.0) + power * _or_zero(costs[f"{price}_per_w"])
    for price, (count, power) in priced_machines(ships).items():
        if (costs["size_exponent"] != 1.0).any():
            power = REFERENCE_POWER * (power / REFERENCE_POWER) ** costs["size_exponent"][:, None]
        by_size = (count * power).sum(axis=1) * _or_zero(costs[f"{price}_per_w"])
        by_number = count.sum(axis=1) * _or_zero(costs[f"{price}_each"])
        items[ITEMS[price]] = items.get(ITEMS[price], 0.0) + by_size + by_number
    consumers = in_use(ships, "consumers")
    items["thrusters"] = (consumers["count"] * _or_zero(consumers["price"])).sum(axis=1)
    items["ties"] = _or_zero(in_use(ships, "links")["price"]).sum(axis=1)
    sails = in_use(ships, "sails")
    items["sails"] = (sails["count"] * _or_zero(sails["price"])).sum(axis=1)
    items["air lubrication"] = _or_zero(ships["air_lubrication"]["price"])
    items["heating"] = _or_zero(in_use(ships, "heat_sources")["price"]).sum(axis=1)
    return items | {"other": _or_zero(costs["other"])}
