"""Add up fuel that is logged by consumer and grade, by mass or by volume.

Throughout, `burnings` gives the consumer and fuel of each column that is no sensor of its own.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.monitoring.boilers import BoilerFuel, where_boiler_fuel_is
from explorer.monitoring.fuel_headers import Burning
from explorer.monitoring.sensors import Columns, parts_of
from explorer.monitoring.ship import FuelProperties, LoggedShip

Flows = Mapping[Burning, Floats]

# Columns that name no grade
_WHOLE_SHIP = Burning("", "")
_ENGINES = Burning("engine", "")
_GENSETS = Burning("genset", "")
_BOILER = Burning("boiler", "")


def density_with_note(column: str, burning: Burning | None, ship: LoggedShip, where: str) -> tuple[float, str]:
    """Return the density in kg/m3 of the fuel in a column, and a note on it."""
    usual = ship.genset_fuel if "genset" in column else ship.engine_fuel
    fuel = burning.fuel if burning and burning.fuel else usual.name
    key = f"fuels.{fuel}.density_kg_m3"
    density = ship.fuel_property(fuel, "density_kg_m3")
    if density is None:
        raise InputError(f"{where} gives {fuel} by volume, so it needs {key}.")
    is_stated = getattr(ship.spec.fuels.get(fuel), "density_kg_m3", None) is not None
    ending = "." if is_stated else f", which is assumed. Set {key} to that at the meter."
    return density, f"{where}: volumes of {fuel} count at {density:g} kg/m3{ending}"


def _added(parts: list[Floats]) -> Floats:
    """Return the sum of one or more arrays. A single one is not copied."""
    return sum(parts[1:], parts[0])


def _logged_flows(columns: Columns, burnings: Mapping[str, Burning], ship: LoggedShip) -> Flows:
    """Return each logged flow of fuel, with the meters of sister machines added up."""
    flows = {burning: columns[name] for name, burning in burnings.items() if name in columns}
    for burning in (_WHOLE_SHIP, _ENGINES, _GENSETS):
        meters = [columns[name] for name in parts_of(burning.name, ship, columns)]
        if meters:
            flows[burning] = _added(meters)
    return flows


def _consumer_total(flows: Flows, consumer: str) -> Floats:
    """Return all that a logged consumer burnt: its own column, or else the sum of its grades."""
    if Burning(consumer, "") in flows:
        return flows[Burning(consumer, "")]
    return _added([flow for burning, flow in flows.items() if burning.consumer == consumer])


def _grade_total(flows: Flows, fuel: str) -> Floats:
    """Return all that was burnt of a logged fuel: its own column, or else the sum over its consumers."""
    if Burning("", fuel) in flows:
        return flows[Burning("", fuel)]
    return _added([flow for burning, flow in flows.items() if burning.fuel == fuel])


def totals_and_parts(
    columns: Columns, burnings: Mapping[str, Burning], ship: LoggedShip
) -> Iterator[tuple[list[str], Floats, Floats]]:
    """Yield the names of columns that are taken to cover others, their sum, and the sum of those others."""
    flows = _logged_flows(columns, burnings, ship)
    grades = [burning for burning in flows if burning.fuel and not burning.consumer]
    for grade in grades:
        parts = [flow for burning, flow in flows.items() if burning.consumer and burning.fuel == grade.fuel]
        yield [grade.name], flows[grade], np.sum(parts, axis=0)
    if not grades and _WHOLE_SHIP not in flows:
        return
    names = [_WHOLE_SHIP.name] if _WHOLE_SHIP in flows else [grade.name for grade in grades]
    total = with_fuel_totals(columns, burnings, ship)["fuel"]
    consumers = {burning.consumer for burning in flows} - {""}
    yield names, total, np.sum([_consumer_total(flows, consumer) for consumer in consumers], axis=0)
    fuels = {burning.fuel for burning in flows} - {""}
    yield names, total, np.sum([_grade_total(flows, fuel) for fuel in fuels], axis=0)


def boiler_fuel_in(names: Iterable[str], burnings: Mapping[str, Burning], ship: LoggedShip) -> BoilerFuel:
    """Return where the fuel of the study's boiler stands in a log with the columns `names`."""
    flows = _logged_flows({name: np.zeros(1) for name in names}, burnings, ship)
    return where_boiler_fuel_is(ship, {burning.consumer for burning in flows})


def _heat_by_consumer(flows: Flows, ship: LoggedShip) -> dict[str, Floats]:
    """Return the heat in the fuel of each logged consumer. One that names no grade burns the study's fuel."""
    study_fuels = {"engine": ship.engine_fuel, "genset": ship.genset_fuel, "boiler": ship.boiler_fuel}
    heats = {}
    for consumer, study_fuel in study_fuels.items():
        by_grade = [
            flow * ship.fuel_named(burning.fuel).heat
            for burning, flow in flows.items()
            if burning.consumer == consumer and burning.fuel
        ]
        if by_grade:
            heats[consumer] = _added(by_grade)
        elif Burning(consumer, "") in flows:
            heats[consumer] = flows[Burning(consumer, "")] * study_fuel.heat
    return heats


def _ship_total(flows: Flows, by_grade: dict[str, Floats], consumers: list[str], ship: LoggedShip) -> Floats | None:
    """Return the whole ship's fuel, or None if the log has only part of it. `consumers` are those that it has."""
    if _WHOLE_SHIP in flows:
        return flows[_WHOLE_SHIP]
    if any(not burning.consumer for burning in flows):
        return np.sum(list(by_grade.values()), axis=0)
    if all(kind in consumers for kind in ship.engine_kinds):
        return np.sum([_consumer_total(flows, consumer) for consumer in consumers], axis=0)
    return None


def _split_by_fuel(
    total: Floats, flows: Flows, by_grade: dict[str, Floats], boiler: BoilerFuel, ship: LoggedShip
) -> list[tuple[Floats, FuelProperties]]:
    """Return the parts of the ship's `total`, each with its fuel. What has no grade is its consumer's in the study."""
    ungraded = total - sum(by_grade.values())
    of_gensets = np.minimum(flows.get(_GENSETS, 0.0), ungraded)
    if boiler == BoilerFuel.REMAINDER and not by_grade:
        of_boiler = ungraded - of_gensets - flows.get(_ENGINES, 0.0)
    else:
        of_boiler = np.minimum(flows.get(_BOILER, 0.0), ungraded - of_gensets)
    return [
        (ungraded - of_gensets - of_boiler, ship.engine_fuel),
        (of_gensets, ship.genset_fuel),
        (of_boiler, ship.boiler_fuel),
        *((flow, ship.fuel_named(name)) for name, flow in by_grade.items()),
    ]


def with_fuel_totals(columns: Columns, burnings: Mapping[str, Burning], ship: LoggedShip) -> Columns:
    """Return `columns`, with the ship's fuel and its heat, CO2 and price in place of those named in `burnings`.

    The fuel of engines and gensets, and `plant_fuel` for both, are in the study's fuels that hold the same heat.
    So is `boiler_fuel`, where the study has a boiler and the log tells its fuel apart.
    """
    flows = _logged_flows(columns, burnings, ship)
    result = {name: values for name, values in columns.items() if name not in burnings}
    heats = _heat_by_consumer(flows, ship)
    if "engine" in heats:
        result["engine_fuel"] = heats["engine"] / ship.engine_fuel.heat
    if "genset" in heats:
        result["genset_fuel"] = heats["genset"] / ship.genset_fuel.heat

    by_grade = {burning.fuel: _grade_total(flows, burning.fuel) for burning in flows if burning.fuel}
    total = _ship_total(flows, by_grade, list(heats), ship)
    if total is None:
        return result
    boiler = boiler_fuel_in(columns, burnings, ship)
    parts = _split_by_fuel(total, flows, by_grade, boiler, ship)
    for name in ("heat", "co2", "price"):
        result[name] = np.sum([flow * getattr(fuel, name) for flow, fuel in parts], axis=0)

    if boiler == BoilerFuel.REMAINDER:
        heats["boiler"] = result["heat"] - sum(heats.values())
    if boiler.is_known:
        result["boiler_fuel"] = heats["boiler"] / ship.boiler_fuel.heat
    engine_heat = result["heat"] - heats.get("boiler", 0.0) - heats.get("genset", 0.0)
    result["fuel"] = total
    result["plant_fuel"] = engine_heat / ship.engine_fuel.heat + result.get("genset_fuel", 0.0)
    return result
