"""The mass of the plant, for a batch of designs. Mass follows torque, and so goes by kW over rpm."""

import numpy as np

from evaluators.constants import KILOWATT, RPM, TONNE
from evaluators.machinery.engine_types import GENERATOR_EFFICIENCY, TYPICAL, EngineType, PowerLaw, usual_type
from evaluators.machinery.genset import SourceKind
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


def drive_of_line(ships: Rows) -> tuple[Floats, Floats]:
    """The W that the engines and the motor of one line give together, and its propeller's rev/s in the slower gear."""
    engine, machine, gearbox = ships["main_engine"], ships["shaft_machine"], ships["gearbox"]
    rated = np.where(engine["count"] > 0, engine["rated_speed"], machine["rated_speed"])
    ratio = np.where(gearbox["speeds"] == 2, np.fmax(gearbox["ratio"], gearbox["second_ratio"]), gearbox["ratio"])
    speed = np.where((rated > 0) & (ships["propeller"]["diameter"] > 0), rated / ratio, USUAL_PROPELLER_RPM * RPM)
    return engine["count"] * engine["power"] + machine["power"] * machine["pti"], speed


def machinery_mass(ships: Rows, needed: Floats | None = None) -> Floats:
    """Return the kg of the plant. Tanks of no stated size hold what is `needed`, by design and fuel."""
    engine, machine, speeds = ships["main_engine"], ships["shaft_machine"], ships["gearbox"]["speeds"]
    sets, fuels = (
        ships["gensets"][:, : ships["groups"].max(initial=0)],
        ships["fuels"][:, : ships["fuel_kinds"].max(initial=0)],
    )
    power, speed = drive_of_line(ships)
    torque = (power / KILOWATT) / (speed / RPM)
    with np.errstate(divide="ignore", invalid="ignore"):
        engines = np.where(engine["count"] > 0, engine["count"] * _main_engine_kg(engine), 0.0)
        gensets = np.where(sets["count"] > 0, sets["count"] * _set_kg(sets), 0.0).sum(axis=1)
    machine_speed = np.where(
        (engine["count"] > 0) & np.isnan(machine["gear_ratio"]), engine["rated_speed"], machine["rated_speed"]
    )
    machine_rpm = np.where(machine_speed > 0, machine_speed / RPM, USUAL_MACHINE_RPM)
    machines = _stated(machine["mass"], TONNE * ELECTRIC_MACHINE.at(machine["power"] / KILOWATT / machine_rpm)) * (
        machine["power"] > 0
    )
    transmission = TONNE * (SHAFT_LINE.at(torque) + GEARBOX.at(torque) * np.array([0.0, 1.0, SECOND_GEAR])[speeds])
    tanks = fuels["tank_mass_ratio"] * _stated(fuels["bunkers"], 0.0 if needed is None else needed[:, : fuels.shape[1]])
    tanks = np.where(fuels["tank_mass_ratio"] > 0, tanks, 0.0)  # oil's are known even where the fuel burnt is not
    on_board = gensets + ships["bank"]["capacity"] * ships["bank"]["mass_per_j"] + tanks.sum(axis=1)
    return np.asarray(ships["propeller"]["count"] * (engines + machines + transmission) + on_board)
