"""The mass of the plant, for a batch of designs. Mass follows torque, and so goes by kW over rpm."""

from collections.abc import Callable

import numpy as np

from evaluators.constants import KILOWATT, RPM, TONNE
from evaluators.machinery.engine_types import GENERATOR_EFFICIENCY, TYPICAL, EngineType, PowerLaw, usual_type
from evaluators.machinery.genset import SourceKind
from evaluators.machinery.plant import in_use, lines_of, of_own_shaft
from evaluators.machinery.shaft_line import slowest_ratio
from evaluators.records import Floats, Rows

SHAFT_LINE = PowerLaw(0.881, 0.830)  # propeller, shaft and stern tube, of MAN's packages
GEARBOX, ELECTRIC_MACHINE = PowerLaw(0.75, 0.86), PowerLaw(3.0, 0.75)  # assumed
SECOND_GEAR, USUAL_MACHINE_RPM, USUAL_PROPELLER_RPM = 1.3, 1000.0, 150.0  # assumed
FUEL_CELL_KG_PER_W = 5.8e-3
_LAWS = {
    name: np.array([getattr(one, name) for one in TYPICAL.values()]).T for name in ("tonnes", "set_tonnes", "rated_rpm")
}
_SET_RPM = np.array([one.set_rpm for one in TYPICAL.values()])


def _stated(own: Floats, estimate: Floats | float) -> Floats:
    return np.where(np.isnan(own), estimate, own)


def _kind(engines: Rows, kw: Floats, rpm: Floats, *, is_set: bool) -> np.ndarray:
    return np.where(engines["type"] == EngineType.THESIS, usual_type(kw, rpm, is_set=is_set), engines["type"])


def _main_engine_kg(engine: Rows) -> Floats:
    """A derated engine weighs what it does at L1."""
    kw = np.fmax(engine["l1_power"], engine["power"]) / KILOWATT
    rpm = np.fmax(engine["l1_speed"], engine["rated_speed"]) / RPM
    kind = _kind(engine, kw, rpm, is_set=False)
    rpm = _stated(rpm, PowerLaw(*_LAWS["rated_rpm"][:, kind]).at(kw / 1000))
    return _stated(engine["mass"], TONNE * PowerLaw(*_LAWS["tonnes"][:, kind]).at(kw / rpm))


def _set_kg(sets: Rows) -> Floats:
    kw, rpm = sets["power"] / KILOWATT, sets["rated_speed"] / RPM
    kind = _kind(sets, kw, rpm, is_set=True)
    engine = TONNE * PowerLaw(*_LAWS["set_tonnes"][:, kind]).at(
        kw / GENERATOR_EFFICIENCY / _stated(rpm, _SET_RPM[kind])
    )
    return _stated(
        sets["mass"], np.where(sets["kind"] == SourceKind.FUEL_CELL, FUEL_CELL_KG_PER_W * sets["power"], engine)
    )


def slowest_rated_speed(shafts: Rows) -> Floats:
    """Return each propeller's rated rev/s in the slower gear, or a usual one where nothing sets it."""
    rated, ratio = shafts["rated_speed"], slowest_ratio(shafts["gearbox"])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((rated > 0) & (shafts["propeller"]["diameter"] > 0), rated / ratio, USUAL_PROPELLER_RPM * RPM)


def _transmissions_kg(shafts: Rows) -> Floats:
    torque = (shafts["drive_power"] / KILOWATT) / (slowest_rated_speed(shafts) / RPM)
    gears = np.array([0.0, 1.0, SECOND_GEAR])[shafts["gearbox"]["speeds"]]
    return np.asarray(shafts["propeller"]["count"] * TONNE * (SHAFT_LINE.at(torque) + GEARBOX.at(torque) * gears))


def _shaft_machines_kg(ships: Rows) -> Floats:
    machines, shafts = in_use(ships, "machines"), ships["shafts"]
    turns_with_engine = (of_own_shaft(machines, shafts["engine_power"]) > 0) & np.isnan(machines["gear_ratio"])
    speed = np.where(turns_with_engine, of_own_shaft(machines, shafts["rated_speed"]), machines["rated_speed"])
    rpm = np.where(speed > 0, speed / RPM, USUAL_MACHINE_RPM)
    each = _stated(machines["mass"], TONNE * ELECTRIC_MACHINE.at(machines["power"] / KILOWATT / rpm))
    return np.asarray(lines_of(ships, machines) * each * (machines["power"] > 0))


def _tanks_kg(ships: Rows, needed: Floats | None) -> Floats:
    fuels = ships["fuels"][:, : ships["fuel_kinds"].max(initial=0)]
    held = _stated(fuels["bunkers"], 0.0 if needed is None else needed[:, : fuels.shape[1]])
    # Oil's are known even where the fuel burnt is not.
    return np.where(fuels["tank_mass_ratio"] > 0, fuels["tank_mass_ratio"] * held, 0.0)


def _engines_kg(engines: Rows, each: Callable[[Rows], Floats]) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(engines["count"] > 0, engines["burner"]["on_board"] * each(engines), 0.0)


def machinery_mass(ships: Rows, needed: Floats | None = None) -> Floats:
    """Return the kg of the plant. Tanks of no stated size hold what is `needed`, by design and fuel."""
    batteries, consumers = in_use(ships, "batteries"), in_use(ships, "consumers")
    sails = in_use(ships, "sails")
    parts = (
        sails["count"] * sails["mass"],
        ships["air_lubrication"]["mass"][:, None],
        _transmissions_kg(in_use(ships, "shafts")),
        _engines_kg(in_use(ships, "engines"), _main_engine_kg),
        _shaft_machines_kg(ships),
        _engines_kg(in_use(ships, "gensets"), _set_kg),
        batteries["capacity"] * batteries["mass_per_j"],
        in_use(ships, "links")["mass"],
        consumers["count"] * consumers["mass"],
        in_use(ships, "heat_sources")["mass"],
        _tanks_kg(ships, needed),
    )
    return np.asarray(sum(part.sum(axis=1) for part in parts))
