"""A hull's curves of resistance or power, checked and put into the form the kernels take."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evaluators.hull.resistance import MAX_DRAUGHTS, HullTable, Tabulated, make_hull_table
from explorer.errors import InputError
from explorer.schema.hull import TableHull
from explorer.ship.points import Points, points_in_file
from explorer.tables import Column
from explorer.tables.files import Files

_COLUMNS = (
    Column("speed", "speed", ("ship_speed", "v"), required=True),
    Column("effective_power", "power", ("pe",)),
    Column("delivered_power", "power", ("pd",)),
    Column("shaft_power", "power"),
    Column("power", "power"),
    Column("resistance", "force", ("total_resistance", "rt")),
    Column("draught", "length", ("draft", "mean_draught", "mean_draft"), default_unit="m"),
)
_QUANTITIES = {
    "effective_power": Tabulated.EFFECTIVE_POWER,
    "resistance": Tabulated.RESISTANCE,
    "delivered_power": Tabulated.DELIVERED_POWER,
    "shaft_power": Tabulated.DELIVERED_POWER,  # the shaft's loss belongs to the gearbox's efficiency
}


def _read(files: Files, hull: TableHull) -> tuple[Points, str, str]:
    """The points, the column that is used, and the quantity that it holds."""
    points = points_in_file(files, hull, "hull", _COLUMNS)
    if "power" in points and hull.power_is and (quantity := f"{hull.power_is}_power") not in points:
        return points, "power", quantity
    if "power" in points and not any(name in points for name in _QUANTITIES):
        raise InputError(
            f"{points.origin}: which power is its power column? Name it effective_power_kw (resistance times speed), "
            "delivered_power_kw or shaft_power_kw (a yard's or a trial's curve), or set hull.power_is = \"shaft\"."
        )
    return points, (quantity := points.one_of(*_QUANTITIES)), quantity


def hull_table(files: Files, hull: TableHull) -> HullTable:
    points, column, quantity = _read(files, hull)
    points = points.subset((points["speed"] != 0) | (points[column] != 0))  # the origin goes without saying
    for name in ("speed", column):
        points.require(name, points[name] > 0, "must be above 0")
    draughts, curves = np.array([np.nan]), [points]
    if "draught" in points and not np.isnan(points["draught"]).all():
        points.require("draught", points["draught"] > 0, "must be above 0 in every row")
        draughts = np.unique(points["draught"])
        curves = [
            replace(points.subset(points["draught"] == at), origin=f"{points.origin} at {at:g} m") for at in draughts
        ]
    if len(draughts) > MAX_DRAUGHTS:
        raise InputError(f"{points.origin} has {len(draughts)} draughts, but the limit is {MAX_DRAUGHTS}.")
    ordered = [curve.along("speed") for curve in curves]
    return make_hull_table(_QUANTITIES[quantity], draughts, [(curve["speed"], curve[column]) for curve in ordered])


def hull_table_notes(files: Files, hull: TableHull) -> Iterator[str]:
    """What of the file is assumed or left out."""
    points, column, quantity = _read(files, hull)
    yield from points.notes
    if unused := [name for name in (*_QUANTITIES, "power") if name in points and name != column]:
        yield f"{points.origin}: {column} is used, and not {' or '.join(unused)}."
    if column == "power" and quantity == "effective_power":
        yield f'{points.origin}: power is read as effective power. For a trial\'s curve, set hull.power_is = "shaft".'
