"""Copy a ship's sails and air lubrication into her record and her tables. Real values may be columns."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from evaluators.constants import KILOWATT, TONNE
from evaluators.devices.equipment import MAX_SETTINGS, AssumedWind, Polar, make_polar
from explorer.schema.document import ShipSpec
from explorer.schema.sails.general import Sail, limit_in_si
from explorer.schema.sails.table import TableSail
from explorer.ship.fields import Field, make_number
from explorer.ship.points import points_in_file, points_in_study
from explorer.tables import Column
from explorer.tables.files import Files

WIND_HEIGHT, WIND_EXPONENT = 10.0, 1 / 9  # m at which winds are given, and how they grow with height
FREE_DECK = 0.7  # of her length, along which sails can stand (assumed)
CLEAR_SPACING = 15.0  # in widths: so far apart, sails hardly interact
MOST_LIFT, MOST_DRAG, MOST_POWER = 15.0, 8.0, 5.0  # coefficients beyond any that were measured
_COLUMNS = (
    Column("setting", "number", ("spin_ratio", "angle_of_attack", "angle_of_attack_deg"), required=True),
    Column("lift", "number", ("cl", "lift_coefficient"), required=True),
    Column("drag", "number", ("cd", "drag_coefficient"), required=True),
    Column("power", "number", ("cp", "power_coefficient")),
)


def sails_on_board(ship: ShipSpec) -> dict[str, Sail]:
    """Return the groups by path, in the order of her record. Those that take power come last, to be eased first."""
    groups = {f"sails.{name}": sail for name, sail in ship.sails.items() if sail.count}
    return dict(sorted(groups.items(), key=lambda group: group[1].takes_power))


def hull_length(ship: ShipSpec) -> Any:
    """Return it in m, or None where her hull does not say."""
    between_perpendiculars = getattr(ship.hull, "length_pp_m", None)
    return getattr(ship.hull, "length_m", None) if between_perpendiculars is None else between_perpendiculars


def _interference(ship: ShipSpec, sail: Sail) -> tuple[Any, Any]:
    """Return the factors on a sail's lift and drag. They fade evenly with its distance from its neighbours in a row."""
    in_row, length, pair = sum(one.count for one in ship.sails.values()), hull_length(ship), sail.interference
    spacing = sail.spacing_m
    if spacing is None:
        spacing = inf if length is None else FREE_DECK * length / in_row
    closeness = np.maximum(CLEAR_SPACING - spacing / sail.width, 0.0) / (CLEAR_SPACING - pair.spacing)
    neighbours = 2 * (in_row - 1) / in_row  # on average: those at the ends have one
    return pair.lift ** (closeness * neighbours), pair.drag ** (closeness * neighbours)


def _price(sail: Sail) -> Any:
    if sail.price_per_m2 is None:
        return np.nan if sail.price is None else sail.price
    return sail.price_per_m2 * sail.area + (0.0 if sail.price is None else sail.price)


def _sail_fields(ship: ShipSpec, sail: Sail) -> dict[str, Any]:
    limits = dict.fromkeys(("max_setting", "max_surface_speed", "max_power", "max_thrust"), inf)
    own = {"lift_factor": 1.0, "induced_drag": 0.0, **limits} | sail.own_fields()
    on_lift, on_drag = _interference(ship, sail)
    return own | {
        "height": sail.height_m,
        "area": sail.area,
        "wind_factor": ((sail.foot_height_m + sail.height_m / 2) / WIND_HEIGHT) ** WIND_EXPONENT,
        "lift_factor": own["lift_factor"] * on_lift,
        "drag_factor": on_drag,
        "idle_drag": 0.0 if sail.folds else own["idle_drag"],
        "max_thrust": limit_in_si(sail.max_thrust_n, 1.0, own["max_thrust"]),
        "max_wind": sail.max_wind_m_s,
        "price": _price(sail),
        "mass": own["mass"] if sail.mass_t is None else sail.mass_t * TONNE,
    }


def derived_device_fields(ship: ShipSpec) -> Iterator[tuple[Field, Any]]:
    """Yield all the real-valued fields of her sails and her air lubrication."""
    sails = list(sails_on_board(ship).values())
    for slot, sail in enumerate(sails):
        yield from ((Field(("sails", name), slot), value) for name, value in _sail_fields(ship, sail).items())
    if sails:
        efficiencies = np.broadcast_arrays(*(sail.drift_efficiency for sail in sails))
        yield Field(("devices", "drift_efficiency")), np.min(efficiencies, axis=0)
    if air := ship.air_lubrication:
        is_fitted = air.friction_saving > 0
        yield Field(("air_lubrication", "friction_saving")), air.friction_saving
        yield Field(("air_lubrication", "power")), air.power_kw * KILOWATT
        yield Field(("air_lubrication", "price")), is_fitted * (np.nan if air.price is None else air.price)
        yield Field(("air_lubrication", "mass")), is_fitted * air.mass_t * TONNE


def assumed_wind(ship: ShipSpec) -> AssumedWind:
    if ship.weather and ship.weather.wind_statistics:
        return AssumedWind.IMO_GLOBAL
    return AssumedWind.FROM_WAVES if ship.weather and ship.weather.scatter else AssumedWind.STILL_AIR


def copy_devices(ship: ShipSpec, record: Any) -> None:
    """Fill in the record of one ship, but for `derived_device_fields`."""
    sails = sails_on_board(ship)
    for (path, sail), own in zip(sails.items(), record.sails, strict=False):
        own["count"], own["make"] = sail.count, make_number(path, sail.noun, sail.name, sail.folds)
    record.counts.sails = len(sails)
    record.devices.on_board = bool(sails or ship.air_lubrication)
    record.devices.assumed_wind = assumed_wind(ship)


def sail_polar(files: Files, sail: Sail, path: str) -> Polar:
    """Return its kind's coefficients, or read its maker's."""
    if not isinstance(sail, TableSail):
        return sail.polar()
    table, key = sail.coefficients, f"{path}.coefficients"
    if table.file:
        points = points_in_file(files, table, key, _COLUMNS)
    else:
        lists = {"setting": table.setting, "lift": table.lift, "drag": table.drag}
        points = points_in_study(files, key, lists | ({} if table.power is None else {"power": table.power}))
    points.require("setting", np.isfinite(points["setting"]), "must be a number")
    if "power" not in points:
        points = points.with_column("power", np.zeros(len(points)))
    points = points.along("setting", MAX_SETTINGS)
    lift, drag, power = points["lift"], points["drag"], points["power"]
    points.require("lift", (lift >= 0) & (lift <= MOST_LIFT), f"a lift coefficient must be 0 to {MOST_LIFT:g}")
    points.require("drag", (drag > 0) & (drag <= MOST_DRAG), f"a drag coefficient must be above 0, up to {MOST_DRAG:g}")
    points.require("power", (power >= 0) & (power <= MOST_POWER), f"a power coefficient must be 0 to {MOST_POWER:g}")
    return make_polar(points["setting"], lift, drag, power)


def makers_table_notes(files: Files, ship: ShipSpec) -> Iterator[str]:
    """Yield what was left unread in a maker's file of coefficients, and whether that leaves a sail with no power."""
    for path, sail in sails_on_board(ship).items():
        if isinstance(sail, TableSail) and sail.coefficients.file:
            points = points_in_file(files, sail.coefficients, f"{path}.coefficients", _COLUMNS)
            yield from points.notes
            if "power" not in points:
                yield f"{points.origin} has no column for power, so {path} takes no electricity."
