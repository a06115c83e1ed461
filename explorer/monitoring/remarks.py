"""The notes and warnings of an assessment."""

from collections.abc import Collection, Iterator

import numpy as np

from evaluators.constants import HOUR, KNOT, TONNE
from explorer.monitoring.boilers import BoilerFuel
from explorer.monitoring.performance import EFFICIENCIES, Variables
from explorer.monitoring.profile import VOYAGE, Profile
from explorer.monitoring.screening import Screen
from explorer.monitoring.sensors import fuel_parts, parts_of
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.totals import LogTotals
from explorer.wording import change, readable

_BEST_ENGINE = 0.6  # no engine turns more of its fuel into work
_FUEL_TOLERANCE = 0.02  # the share by which the written voyage may miss the logged fuel without a warning
_CHANGE_OF_SPEED = 2 * KNOT  # that must show in the fuel flow
_UNKNOWN_THRUST = 0.01  # of the time: with more, the user is warned
# By the name of a variable that stands for its kind: what to call that kind, and the sensors that it needs.
_NEEDS = {
    "shaft_kw": ("Shaft, engine and delivered power", "shaft_power_kw, or shaft_torque_knm and shaft_speed_rpm"),
    "thrust_n": ("Thrust", "shaft_speed_rpm, pitch_ratio unless it is fixed, and a propeller with open-water curves"),
    "propulsion_efficiency": ("Propeller and propulsion efficiency", "both shaft power and thrust"),
    "wake_fraction": ("Wake drift", "both shaft power and thrust, above 4 kn"),
    "hotel_kw": ("Hotel load", "hotel_kw, or genset_power_kw with the power of any PTI and PTO"),
}
_ENGINE_NEEDS = {
    "engine_efficiency": ("Main engine efficiency", "shaft power, and engine_fuel_kg_h or genset_fuel_kg_h"),
    "engine_hours": ("Engine operating points", "shaft power, and engine_speed_rpm or shaft_speed_rpm"),
}
_GENSET_NEEDS = {
    "genset_efficiency": ("Genset efficiency", "genset_power_kw and genset_fuel_kg_h"),
    "running_efficiency": ("Genset efficiency by number running", "their power and fuel, and gensets_running"),
}
_IN_TOTAL = "The log's total fuel is taken to include the boiler's, so the model's includes it too."
_WORKED_OUT = "So does the {} fuel, which is worked out from the total, and their efficiency reads low when it fires."
_BOILER_FUEL = {
    BoilerFuel.METERED: "The boiler has its own meter, which also counts any incinerator or other consumer in the log.",
    BoilerFuel.REMAINDER: "What the total fuel leaves beside that of engines and gensets is taken to be the boiler's.",
    BoilerFuel.NOT_LOGGED: "The boiler's fuel is in none of the log's totals, so the model's is left out of them too.",
    BoilerFuel.IN_TOTAL: _IN_TOTAL,
    BoilerFuel.WITH_ENGINES: " ".join([_IN_TOTAL, _WORKED_OUT.format("main engines'")]),
    BoilerFuel.WITH_GENSETS: " ".join([_IN_TOTAL, _WORKED_OUT.format("gensets'")]),
}


def missing_figures(ship: LoggedShip, found: Collection[str]) -> list[str]:
    """Return a sentence for each kind of figure that is not among `found`, with the sensors that it needs."""
    needs = _NEEDS | (_ENGINE_NEEDS if ship.has_engines else {}) | (_GENSET_NEEDS if ship.genset_count else {})
    if ship.has_tie_losses:
        needs["hotel_kw"] = ("Hotel load", "hotel_kw, since the gensets' power also covers the losses in the ties")
    if ship.unlike_lines:
        needs = {name: need for name, need in needs.items() if name in ("hotel_kw", *_GENSET_NEEDS)}
        needs["shaft_kw"] = ("Power, thrust and efficiency along the shafts", "shaft lines that are alike")
        if ship.has_pti or ship.has_pto:
            needs["hotel_kw"] = ("Hotel load", "hotel_kw")
    return [f"{what}: needs {sensors}." for name, (what, sensors) in needs.items() if name not in found]


def plant_assumptions(ship: LoggedShip) -> Iterator[str]:
    """Yield what is assumed or left out because the plant has more parts than a log tells apart."""
    if ship.unlike_lines:
        yield f"No column of a shaft is read, since {ship.unlike_lines}. The fuel and the gensets' columns are."
    else:
        if ship.line_count > 2:
            yield (
                f"Speed, torque and pitch are those of each of the {ship.line_count} lines, "
                "which share the power equally."
            )
        if len(ship.engine_places) > 1:
            first = ship.spec.plant.lines[0].driver_path
            yield f"The engines of a line count as one, with their ratings added up, and at the speed of {first}."
        for noun, pooled in (("motors", ship.motors), ("generators", ship.generators)):
            if len(pooled.machines) > 1:
                yield f"The shaft {noun} of a line are taken to share their load by their ratings."
    if ship.has_mixed_engine_fuels:
        yield "Main engines are taken to burn the fuel of their largest group."
    if ship.has_thrusters:
        yield (
            "The thrusters' power is not read from a log, so the model runs none. "
            "A hotel load that is worked out from the gensets' power or fuel includes theirs."
        )


def sensor_assumptions(ship: LoggedShip, logged: Collection[str], found: Collection[str]) -> Iterator[str]:
    """Yield what is assumed in the figures `found`, for want of a key or of a sensor among those `logged`."""

    def has(name: str) -> bool:
        return bool(parts_of(name, ship, logged))

    has_power = "shaft_kw" in found
    if has_power and ship.spec.plant.lines[0].gearbox and "gearbox_drag_share" not in ship.log.model_fields_set:
        yield "log.gearbox_drag_share is not given, so the gearbox is as efficient at part load as at full load."
    if has_power and "shaft_efficiency" not in ship.log.model_fields_set:
        yield "log.shaft_efficiency is not given, so the shaft has no loss."
    if ship.has_sides and {"shaft_power", "shaft_torque", "shaft_speed"} & set(logged):
        yield "Without port_ or starboard_, speed, torque and pitch are those of each shaft, and power is that of both."
    if has_power and ship.has_pti and ship.has_engines and not has("pti_power"):
        knows_engine = has("engine_fuel") or has("genset_fuel") or has("engine_speed")
        use = "drive only with the engine off" if knows_engine else "be off"
        yield f"There is no pti_power_kw, so the PTI is taken to {use}."
    if "thrust_n" in found and not has_power:
        yield "With no torque, thrust rests on the study's wake fraction, and a trailing shaft counts as driven."
    if len({engine.fuel for engine in ship.spec.engines.values() if engine.count}) > 1:
        if has("engine_fuel") or has("genset_fuel") or not ship.has_engines:
            yield "Gensets are taken to burn the fuel of their largest group."
        else:
            yield "All fuel counts as the main engines'."


def fuel_notes(totals: LogTotals, boiler: BoilerFuel) -> Iterator[str]:
    """Yield which fuel the model is set against, where the log names its fuels."""
    if "heat" in totals.speeds.frame():
        whose = "of the whole ship" if boiler.hidden_in else "of engines and gensets alone"
        yield f"The model is set against the fuel {whose}, as tonnes of its own with the same heat."


def heat_assumptions(ship: LoggedShip, boiler: BoilerFuel) -> Iterator[str]:
    """Yield how the study's boiler and electric heater are set against the log."""
    if boiler in _BOILER_FUEL:
        yield _BOILER_FUEL[boiler]
    if ship.has_heater:
        yield (
            "A logged electric load is taken to include the electric heater's, at the study's demand for heat. "
            "The hotel loads that are written leave it out, since the model adds it."
        )


def heat_in_voyage(ship: LoggedShip, boiler: BoilerFuel, profile: Profile) -> Iterator[str]:
    """Yield the boiler's tonnes in the model and in the log, and where the written voyage has its heat from."""
    if ship.has_boiler:
        seconds = profile.route.steps["duration"] * np.isfinite(profile.model_boiler_flow)
        model = float(seconds @ np.nan_to_num(profile.model_boiler_flow)) / TONNE
        logged = float(seconds @ np.nan_to_num(profile.logged_boiler_flow)) / TONNE
        against = f", against {readable(logged)} t in the log" if boiler.is_known else ""
        yield f"At the study's demand for heat, the model's boiler burns {readable(model)} t{against}."
    if boiler == BoilerFuel.METERED and not ship.has_heater:
        yield f"The heat in {VOYAGE} is that at which the model's boiler burns the logged fuel."
    elif ship.has_heat:
        yield f"The heat in {VOYAGE} is the study's: in each state, the mean over its own voyage."


def impossible_efficiencies(found: Variables) -> Iterator[str]:
    """Yield a warning for each mean efficiency that is higher than any machine's."""
    for name, (label, _, source) in EFFICIENCIES.items():
        mean = float(found.get(f"mean_{name}_efficiency", np.nan))
        highest = _BEST_ENGINE if "heat" in source else 1.0 + 1e-9
        if mean > highest:
            yield f"{label} efficiency comes out at {100 * mean:.0f} %, which cannot be. Check the columns' units."


def sensor_warnings(ship: LoggedShip, screen: Screen, totals: LogTotals) -> Iterator[str]:
    """Yield a warning for each sensor that seems faulty, or whose lack makes a figure wrong."""
    slowest, fastest = screen.ranges["speed"]
    fuels = fuel_parts(ship, screen.ranges)
    if fastest - slowest > _CHANGE_OF_SPEED and all(np.ptp(screen.ranges[name]) == 0 for name in fuels):
        yield "The fuel flow never changes, though the speed does. Check the sensor."
    if ship.has_pto and any(totals.engines) and not parts_of("pto_power", ship, screen.ranges):
        yield "There is no pto_power_kw, so main engine power and efficiency are too low whenever the PTO runs."
    cells = totals.speeds.frame()
    unknown = cells["seconds"][cells["has_thrust"] == 0].sum()
    if "thrust_squared" in cells and unknown > _UNKNOWN_THRUST * cells["seconds"].sum():
        yield f"For {unknown / HOUR:,.1f} h a propeller is outside its open-water data, so thrust is not known."


def voyage_warnings(ship: LoggedShip, profile: Profile) -> Iterator[str]:
    """Yield the warnings about the voyage that is written from the log."""
    if profile.from_fuel.any():
        yield (
            f"With no thrust or power to go by, the loads in {VOYAGE} are those at which the model burns the logged "
            "fuel, so they take up any error in the model. The model's fuel shown here is for the study's own loads."
        )
        seconds = profile.route.steps["duration"][profile.is_feasible]
        burnt = seconds @ profile.voyage_flow[profile.is_feasible]
        logged = seconds @ profile.logged_flow[profile.is_feasible]
        if abs(burnt - logged) > _FUEL_TOLERANCE * logged:
            yield f"At some speeds no load gives the logged fuel, so {VOYAGE} misses it by {change(burnt, logged)}."
    infeasible = ~profile.is_feasible
    if infeasible.any():
        hours = profile.route.steps["duration"][infeasible].sum() / HOUR
        names = np.array(profile.route.names)[infeasible]
        yield (
            f"The study's ship breaks a limit in {infeasible.sum()} of the steps in {VOYAGE}, {hours:,.2f} h in all, "
            f"such as {names[-1]}. A search must meet them too: correct the study, or delete any transients."
        )
    if ship.record.voyage.hotel_factor != 1:
        yield f"voyage.hotel_factor multiplies the hotel loads in {VOYAGE} too."
