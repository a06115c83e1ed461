"""What a ship needs as a whole, and which keys make a difference to it."""

from collections.abc import Iterator

import numpy as np

from evaluators.machinery.fuel import MAX_FUELS
from evaluators.ship import Tables
from evaluators.steps import State
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull, OpenWaterPropeller, PowerLawHull, TableHull, TablePropeller
from explorer.schema.paths import is_within, value_at
from explorer.schema.plant import Line, Plant
from explorer.schema.validation import Fault
from explorer.ship.device_checks import device_faults
from explorer.ship.engines import rated_rpm
from explorer.ship.plant_checks import plant_faults
from explorer.ship.regulations import built_in, fuel_properties, size_key
from explorer.voyage.route import Route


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
    for path, burner in ship.plant.burners.items():
        for key, name in burner.named_fuels:
            if name not in known and name not in ship.fuels:
                yield _unknown(f"{path}.{key}", name, "fuel", list(dict.fromkeys([*known, *ship.fuels])))
            elif key == "other_fuels" and value_at(ship.fuels.get(name), "price_per_t") is None:
                yield Fault(f"fuels.{name}.price_per_t", f"is missing; {path}.other_fuels needs it to choose a mix.")
    if len(ship.fuel_names) > MAX_FUELS:
        yield Fault("fuels", f"number {len(ship.fuel_names)}, but the limit is {MAX_FUELS}.")


def missing_energy_prices(ship: ShipSpec) -> Iterator[str]:
    """The paths of prices that are not given for what the ship burns or buys."""
    for burner in ship.plant.burners.values():
        for fuel in burner.fuels if burner.number else ():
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


def _has_rated_speed(line: Line) -> bool:
    return (rated_rpm(line.engine) if line.engine else line.machine and line.machine.rated_rpm) is not None


def _propeller_faults(line: Line, propeller: OpenWaterPropeller) -> Iterator[Fault]:
    if isinstance(propeller, TablePropeller):
        limits = {
            "area_ratio": (propeller.max_cavitation, propeller.keller_margin),
            "blades": (propeller.keller_margin,),
        }
        for key, users in limits.items():
            if getattr(propeller, key) is None and any(limit is not None for limit in users):
                yield Fault(line.path(f"propeller.{key}"), "is missing; a cavitation limit needs it.")
    elif propeller.pitch == "fixed" and getattr(propeller, "pitch_ratio", None) is None:
        yield Fault(line.path("propeller.pitch_ratio"), "is missing; a fixed-pitch propeller needs it.")
    if propeller.immersion_m is None and (propeller.max_cavitation, propeller.keller_margin) != (None, None):
        yield Fault(line.path("propeller.immersion_m"), "is missing; a cavitation limit needs it.")


def _drive_faults(ship: ShipSpec, line: Line) -> Iterator[Fault]:
    """Of a line whose propeller has an open-water model."""
    because, gearbox, driver = f"is missing; a {line.pitch}-pitch propeller needs it.", line.gearbox, line.driver_path
    if gearbox and gearbox.ratio is None:
        yield Fault(line.path("gearbox.ratio"), because)
    if gearbox and gearbox.speeds == 2 and gearbox.second_ratio is None:
        yield Fault(line.path("gearbox.second_ratio"), "is missing; a two-speed gearbox needs it.")
    if driver and not _has_rated_speed(line) and (line.engines or not line.variable_speed):
        yield Fault(f"{driver}.rated_rpm", because)
    if driver and not _has_rated_speed(line) and ship.operation.combinator:
        yield Fault(f"{driver}.rated_rpm", "is missing; operation.combinator needs it.")
    for path, engine in line.engines.items():
        if path != driver and rated_rpm(engine) is None:
            yield Fault(f"{path}.rated_rpm", because)
    if driver and line.pitch == "fixed" and not line.variable_speed:
        yield Fault(f"{driver}.speed", 'is "fixed", but a fixed-pitch propeller needs "variable" to change its thrust.')


def _line_faults(ship: ShipSpec, line: Line, route: Route | None) -> Iterator[Fault]:
    needs_drive = route is None or (route.merged.steps["propulsion"] != 0).any()
    if needs_drive and not (line.engines or line.motors):
        if line.name:
            yield Fault(f"shafts.{line.name}", 'has no main engine, and no shaft machine with the "pti" mode.')
        else:
            yield Fault("main_engine", 'is missing, and no shaft_machine with the "pti" mode drives the propeller.')
    if isinstance(line.propeller, OpenWaterPropeller):
        yield from _propeller_faults(line, line.propeller)
        yield from _drive_faults(ship, line)


def _eu_share_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    if ship.regulations is None:
        yield Fault("regulations", f"is missing; the eu_share in {route.file} needs it, with ets_price_per_t.")
    for name, fuel in ship.fuels.items() if (route.merged.steps["eu_share"] > 0).any() else ():
        if "well_to_tank_g_mj" not in fuel_properties(name, fuel):
            yield Fault(f"fuels.{name}.well_to_tank_g_mj", "is missing; FuelEU needs it.")


def _route_faults(ship: ShipSpec, route: Route) -> Iterator[Fault]:
    steps = route.merged.steps
    modelled = np.isnan(steps["propulsion"]) & (steps["state"] != State.BERTH)
    lines = ship.plant.lines
    models = {"hull": ship.hull} | {line.path("propeller"): line.propeller for line in lines}
    for path in (path for path, model in models.items() if model is None and modelled.any()):
        yield Fault(path, f"is missing; {route.file} has steps that give no propulsion_kw.")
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
    pulls_at_rest = (modelled & (steps["speed"] == 0) & (steps["tow_force"] > 0)).any()
    for line in (line for line in lines if pulls_at_rest and line.propeller and line.pitch is None):
        text = f'is "efficiency", which cannot give the pull at zero speed in {route.file}.'
        yield Fault(line.path("propeller.model"), text)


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
    for line in ship.plant.lines:
        yield from _line_faults(ship, line, route)
    yield from fuel_faults(ship)
    yield from regulation_faults(ship)
    if route:
        yield from _route_faults(ship, route)
        yield from device_faults(ship, route)
    yield from plant_faults(ship, route)


def _idle_on_line(line: Line, lines: int) -> Iterator[str]:
    controllable = ("propeller.max_pitch_ratio", "propeller.hub_loss", "propeller.zero_thrust_kq")
    yield from map(line.path, ("propeller.pitch_ratio",) if line.pitch == "controllable" else controllable)
    if not (line.gearbox and line.gearbox.speeds == 2 and line.pitch):
        yield line.path("gearbox.second_ratio")
    if not (line.pitch and _has_rated_speed(line)):
        yield line.path("gearbox.ratio")
    if lines == 1:
        yield line.path("propeller.trailing_drag")
    if not line.variable_speed:
        yield from (f"{path}.idle_rpm" for path in line.engines)
    for path, machine in line.machines.items():
        if not line.variable_speed:
            yield f"{path}.converter_efficiency"
        yield f"{path}.speed" if line.engines else f"{path}.gear_ratio"
        if line.engines and not machine.gear_ratio:
            yield f"{path}.rated_rpm"


def _idle_paths(ship: ShipSpec, plant: Plant) -> Iterator[str]:
    for line in plant.lines:
        yield from _idle_on_line(line, sum(one.count for one in plant.lines))
    yield "operation.genset_sharing" if ship.operation.dispatch == "rules" else "operation.start_reserve"
    if isinstance(hull := ship.hull, HoltropHull) and (hull.volume_m3, hull.block_coefficient) != (None, None):
        yield from ("hull.deadweight_t", *(["hull.length_pp_m"] if hull.length_m is not None else []))
    yield from (f"sails.{name}" for name, sail in ship.sails.items() if not sail.count)
    if ship.shaft_machine is None:
        yield "shaft_machine"
    yield from (path for path, one in plant.tables.items() if not (one.is_on_board and one.number))


def applies(ship: ShipSpec, path: str) -> bool:
    """Whether the value at `path` makes any difference to this ship."""
    plant = ship.plant
    decides_presence = path.endswith((".count", ".modes")) or path in ("shaft_machine", *plant.tables)
    return decides_presence or not any(is_within(path, idle) for idle in _idle_paths(ship, plant))
