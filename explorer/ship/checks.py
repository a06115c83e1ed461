"""What a ship needs as a whole, and which keys make a difference to it."""

from collections.abc import Iterator
from math import prod

import numpy as np

from evaluators.machinery.fuel import MAX_FUELS
from evaluators.ship import Tables
from evaluators.steps import State
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull, OpenWaterPropeller, PowerLawHull, TableHull, TablePropeller
from explorer.schema.paths import is_within, value_at
from explorer.schema.validation import Fault
from explorer.ship.engines import rated_rpm
from explorer.ship.regulations import built_in, fuel_properties, size_key
from explorer.voyage.route import Route

MAX_LINEUPS_TIMES_SETS, MAX_COMMITMENTS = 150_000, 1300


def _unknown(path: str, name: str, kind: str, known: list[str]) -> Fault:
    return Fault(path, f'is "{name}", which is not a known {kind}. Known: {", ".join(known)}.')


def fuel_faults(ship: ShipSpec) -> Iterator[Fault]:
    known = list(built_in()["fuels"])
    for name, fuel in ship.fuels.items():
        if fuel.like is not None and fuel.like not in known:
            yield _unknown(f"fuels.{name}.like", fuel.like, "fuel", known)
        elif lacking := [key for key in ("lhv_mj_kg", "co2_factor") if key not in fuel_properties(name, fuel)]:
            yield Fault(
                f"fuels.{name}", f"needs {' and '.join(lacking)}, or `like` and a built-in fuel: {', '.join(known)}."
            )
    for path, engine in ship.burners.items():
        named = [(key, getattr(engine, key)) for key in ("fuel", "sfoc_fuel", "pilot_fuel")]
        for key, name in (*named, *(("other_fuels", other) for other in engine.other_fuels)):
            if name is not None and name not in known and name not in ship.fuels:
                yield _unknown(f"{path}.{key}", name, "fuel", list(dict.fromkeys([*known, *ship.fuels])))
            elif key == "other_fuels" and value_at(ship.fuels.get(name), "price_per_t") is None:
                yield Fault(f"fuels.{name}.price_per_t", f"is missing; {path}.other_fuels needs it to choose a mix.")
    if len(ship.fuel_names) > MAX_FUELS:
        yield Fault("fuels", f"number {len(ship.fuel_names)}, but the limit is {MAX_FUELS}.")


def missing_energy_prices(ship: ShipSpec) -> Iterator[str]:
    """The paths of prices that are not given for what the ship burns or buys."""
    for engine in ship.burners.values():
        for fuel in engine.fuels if engine.count else ():
            if fuel not in ship.fuels or ship.fuels[fuel].price_per_t is None:
                yield f"fuels.{fuel}.price_per_t"
    if ship.shore and ship.shore.price_per_kwh is None:
        yield "shore.price_per_kwh"


def regulation_faults(ship: ShipSpec) -> Iterator[Fault]:
    if (rules := ship.regulations) is None:
        return
    if rules.ship_type is not None and rules.ship_type not in built_in()["ship_types"]:
        kind = "ship type (leave it out where no CII applies)"
        yield _unknown("regulations.ship_type", rules.ship_type, kind, list(built_in()["ship_types"]))
    elif rules.ship_type is not None and getattr(rules, size_key(rules.ship_type)) is None:
        yield Fault(f"regulations.{size_key(rules.ship_type)}", f"is missing; the CII of a {rules.ship_type} needs it.")


def _has_rated_speed(ship: ShipSpec) -> bool:
    return (rated_rpm(ship.engine) if ship.engine else ship.machine and ship.machine.rated_rpm) is not None


def _plant_size_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    """Plants whose exact split would take too long to work out."""
    groups, operation = [group for group in ship.gensets.values() if group.count], ship.operation
    most = MAX_LINEUPS_TIMES_SETS // max(sum(group.count for group in groups), 1)
    keeps_reserve = operation.spinning_reserve > 0 or (route.merged.steps["spinning_reserve"] > 0).any()
    totals = {0.0}
    for group in (
        groups if operation.dispatch == "optimal" and (keeps_reserve or operation.genset_sharing == "equal") else ()
    ):
        totals = {
            round(total + count * group.power_kw * group.max_load, 6)
            for total in totals
            for count in range(group.count + 1)
        }
        if len(totals) > most:
            cause = "a spinning reserve" if keeps_reserve else "equal sharing"
            yield Fault(
                "gensets",
                f"can run at over {most:,} different capacities, too many for {cause}. Use fewer sizes.",
            )
            break
    ways = prod(group.count + 1 for group in groups) * (ship.engine.count + 1 if ship.engine else 1)
    if operation.start_cost > 0 and ways > MAX_COMMITMENTS:
        text = f"needs the {ways:,} choices of running machines told apart, but the limit is {MAX_COMMITMENTS:,}."
        yield Fault("operation.start_cost", f"{text} Put like sets in one group.")


def _drive_faults(ship: ShipSpec, propeller: OpenWaterPropeller) -> Iterator[Fault]:
    because = f"is missing; a {propeller.pitch}-pitch propeller needs it."
    if isinstance(propeller, TablePropeller):
        limits = {
            "area_ratio": (propeller.max_cavitation, propeller.keller_margin),
            "blades": (propeller.keller_margin,),
        }
        for key, users in limits.items():
            if getattr(propeller, key) is None and any(limit is not None for limit in users):
                yield Fault(f"propeller.{key}", "is missing; a cavitation limit needs it.")
    elif propeller.pitch == "fixed" and getattr(propeller, "pitch_ratio", None) is None:
        yield Fault("propeller.pitch_ratio", because)
    if propeller.immersion_m is None and (propeller.max_cavitation, propeller.keller_margin) != (None, None):
        yield Fault("propeller.immersion_m", "is missing; a cavitation limit needs it.")
    if ship.gearbox and ship.gearbox.ratio is None:
        yield Fault("gearbox.ratio", because)
    if ship.gearbox and ship.gearbox.speeds == 2 and ship.gearbox.second_ratio is None:
        yield Fault("gearbox.second_ratio", "is missing; a two-speed gearbox needs it.")
    driver, key = (ship.engine, "main_engine") if ship.engine else (ship.machine, "shaft_machine")
    if driver and not _has_rated_speed(ship) and (ship.engine or not ship.variable_speed):
        yield Fault(f"{key}.rated_rpm", because)
    if driver and not _has_rated_speed(ship) and ship.operation.combinator:
        yield Fault(f"{key}.rated_rpm", "is missing; operation.combinator needs it.")
    if driver and propeller.pitch == "fixed" and not ship.variable_speed:
        yield Fault(f"{key}.speed", 'is "fixed", but a fixed-pitch propeller needs "variable" to change its thrust.')


def _eu_share_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    if ship.regulations is None:
        yield Fault("regulations", f"is missing; the eu_share in {route.file} needs it, with ets_price_per_t.")
    for name, fuel in ship.fuels.items() if (route.merged.steps["eu_share"] > 0).any() else ():
        if "well_to_tank_g_mj" not in fuel_properties(name, fuel):
            yield Fault(f"fuels.{name}.well_to_tank_g_mj", "is missing; FuelEU needs it.")


def _route_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    steps = route.merged.steps
    modelled = np.isnan(steps["propulsion"]) & (steps["state"] != State.BERTH)
    for section in ("hull", "propeller"):
        if modelled.any() and getattr(ship, section) is None:
            yield Fault(section, f"is missing; {route.file} has steps that give no propulsion_kw.")
    if not np.isnan(steps["eu_share"]).all():
        yield from _eu_share_faults(ship, route)
    own_coefficient = ~np.isnan(steps["resistance_coefficient"])
    if isinstance(ship.hull, PowerLawHull):
        if ship.hull.coefficient is None and (modelled & ~own_coefficient).any():
            yield Fault("hull.coefficient", f"is missing; {route.file} has steps without a resistance_coefficient.")
    elif ship.hull and own_coefficient.any():
        yield Fault("hull.model", f'must be "power_law" for the resistance_coefficient in {route.file} to apply.')
    has_no_windage = ship.hull and ship.hull.windage_area_m2 is None and not isinstance(ship.hull, HoltropHull)
    if has_no_windage and (modelled & route.in_wind).any():
        yield Fault("hull.windage_area_m2", f"is missing; the wind in {route.file} needs the ship's frontal area.")
    if ship.hull and not isinstance(ship.hull, HoltropHull) and (modelled & route.in_waves).any():
        lacking = [
            key for key in ("length_pp_m", "beam_m", "draught_m", "block_coefficient") if not getattr(ship.hull, key)
        ]
        yield from (Fault(f"hull.{key}", f"is missing; the waves on {route.file} need it.") for key in lacking)
    for key in ("lateral_area_m2", "beam_m") if ship.hull and ship.hull.superstructure else ():
        if getattr(ship.hull, key) is None:
            yield Fault(f"hull.{key}", "is missing; hull.superstructure needs it.")
    if getattr(ship.hull, "midship_area_m2", 0) is None and (modelled & ~np.isnan(steps["depth"])).any():
        yield Fault("hull.midship_area_m2", f"is missing; the depth in {route.file} needs it.")
    if ship.propeller and ship.pitch is None and (modelled & (steps["speed"] == 0) & (steps["tow_force"] > 0)).any():
        yield Fault("propeller.model", f'is "efficiency", which cannot give the pull at zero speed in {route.file}.')


def aground_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    """What keeps the hull from floating in each step. In a batch the kernels find the same, step by step."""
    steps, hull = route.merged.steps, ship.hull
    steps, names = steps[under_way := steps["state"] != State.BERTH], route.merged.first_row[under_way]
    ends = np.fmax(steps["draught_fore"], steps["draught_aft"])
    own = max(getattr(hull, key, None) or 0.0 for key in ("draught_m", "draught_fore_m", "draught_aft_m"))
    deepest = np.nan_to_num(np.fmax(ends, steps["draught"]), nan=own)
    if ship.voyage.column_format > 1 and (aground := np.flatnonzero(deepest > steps["depth"])).size:
        row, more = aground[0], f", as in {aground.size - 1:,} more" * (aground.size > 1)
        where = f'{steps["depth"][row]:g} m of water in "{route.names[names[row]]}" of {route.file}{more}'
        yield Fault("voyage.file", f"has a draught of {deepest[row]:g} m in {where}. Depth counts from the surface.")


def missing_draught(ship: ShipSpec, tables: Tables, route: Route) -> Iterator[Fault]:
    steps, count = route.merged.steps, tables.hull.curves
    if isinstance(ship.hull, TableHull) and count > 1 and ship.hull.draught_m is None:
        has_own = ~np.isnan(steps["draught"]) | ~np.isnan(steps["draught_fore"] + steps["draught_aft"])
        if (np.isnan(steps["propulsion"]) & (steps["state"] != State.BERTH) & ~has_own).any():
            listed = ", ".join(f"{draught:g}" for draught in tables.hull.draught[:count])
            yield Fault(
                "hull.draught_m", f"is missing; {ship.hull.file} has curves at {listed} m. Say which the ship sails at."
            )


def ship_faults(ship: ShipSpec, route: Route | None) -> Iterator[Fault]:
    """What keeps these tables, each valid by itself, from making a ship."""
    if not ship.engine and not (ship.machine and "pti" in ship.machine.modes):
        needs_drive = route is None or (route.merged.steps["propulsion"] != 0).any()
        if needs_drive:
            yield Fault("main_engine", 'is missing, and no shaft_machine with the "pti" mode drives the propeller.')
    if isinstance(ship.propeller, OpenWaterPropeller):
        yield from _drive_faults(ship, ship.propeller)
    yield from fuel_faults(ship)
    yield from regulation_faults(ship)
    if route:
        yield from _route_faults(ship, route)
        yield from _plant_size_faults(ship, route)


def _idle_paths(ship: ShipSpec) -> Iterator[str]:
    controllable = ("propeller.max_pitch_ratio", "propeller.hub_loss", "propeller.zero_thrust_kq")
    yield from ("propeller.pitch_ratio",) if ship.pitch == "controllable" else controllable
    if not (ship.gearbox and ship.gearbox.speeds == 2 and ship.pitch):
        yield "gearbox.second_ratio"
    if not (ship.pitch and _has_rated_speed(ship)):
        yield "gearbox.ratio"
    if not ship.variable_speed:
        yield from ("main_engine.idle_rpm", "shaft_machine.converter_efficiency")
    if ship.engine:
        yield "shaft_machine.speed"
    if ship.engine and not (ship.machine and ship.machine.gear_ratio):
        yield "shaft_machine.rated_rpm"
    if not ship.engine:
        yield "shaft_machine.gear_ratio"
    if not (ship.propeller and ship.propeller.count == 2):
        yield "propeller.trailing_drag"
    yield "operation.genset_sharing" if ship.operation.dispatch == "rules" else "operation.start_reserve"
    if isinstance(hull := ship.hull, HoltropHull) and (hull.volume_m3, hull.block_coefficient) != (None, None):
        yield from ("hull.deadweight_t", *(["hull.length_pp_m"] if hull.length_m is not None else []))
    if not ship.machine:
        yield "shaft_machine"
    yield from (path for path, engine in ship.burners.items() if engine.count == 0)


def applies(ship: ShipSpec, path: str) -> bool:
    """Whether the value at `path` makes any difference to this ship."""
    decides_presence = path.endswith((".count", ".modes")) or path in ("shaft_machine", *ship.burners)
    return decides_presence or not any(is_within(path, idle) for idle in _idle_paths(ship))
