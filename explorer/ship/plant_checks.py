"""Whether a plant's components fit together: each on a shaft or bus that exists, each bus fed, and not too many."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from evaluators.machinery.main_engine import MAX_ON_ONE_GEAR
from evaluators.machinery.shaft_machine import MAX_ON_ONE_SHAFT
from evaluators.records import Rows
from evaluators.ship import Ship
from evaluators.steps import Survive, Ties
from explorer.errors import suggestion
from explorer.schema.buses import Tie
from explorer.schema.component import Component
from explorer.schema.document import ShipSpec
from explorer.schema.machinery import GensetGroup, RecoveryTable, ShaftMachine
from explorer.schema.plant import Line, Plant
from explorer.schema.supplies import Battery, Shore
from explorer.schema.validation import Fault
from explorer.voyage.route import Route
from explorer.wording import listing

MAX_LINEUPS_TIMES_SETS, MAX_COMMITMENTS = 150_000, 1300
MAX_ENGINE_LINEUPS, MAX_EQUAL_LINEUPS = 128, 4096
MAX_SETS_WITH_HEAT_CURVES = 16  # each is a unit of the network by itself


def _name_faults(path: str, name: str | None, known: list[str], noun: str, table: str) -> Iterator[Fault]:
    if name is None and len(known) > 1:
        yield Fault(path, f"is missing; the ship has the {table} {listing(known)}.")
    elif name is not None and name not in known:
        advice = suggestion(name, known) if known else f"Add [{table}.{name}], or leave the key out."
        yield Fault(path, f'is "{name}", which is not a {noun} of this ship. {advice}')


def connection_faults(ship: ShipSpec) -> Iterator[Fault]:
    """Yield each component that is on no shaft or bus of the ship. Other checks count on there being none."""
    for key in ("propeller", "gearbox") if ship.shafts else ():
        if getattr(ship, key) is not None:
            yield Fault(key, f"stands beside named shafts. Move it to shafts.{next(iter(ship.shafts))}.{key}.")
    for path, component in ship.plant.tables.items():
        if component.like is not None and "." not in path:
            yield Fault(f"{path}.like", "belongs only in a named table, which has others of its kind.")
        if "shaft" in vars(component):
            yield from _name_faults(f"{path}.shaft", vars(component)["shaft"], list(ship.shafts), "shaft", "shafts")
        for name in component.bus_keys.values():
            key = "bus" if len(component.bus_keys) == 1 else "buses"
            yield from _name_faults(f"{path}.{key}", name, list(ship.buses), "bus", "buses")


def room_faults(plant: Plant) -> Iterator[Fault]:
    """Yield the kinds of which there are more than the ship's record has room for."""
    for path, component in plant.components.items():
        held = Ship.dtype[component.array]
        if plant.places[path] == (room := held.shape[0] if held.shape else 1):
            yield Fault(path, f"is one {component.noun} table too many: the limit is {room}.")


def _line_faults(line: Line) -> Iterator[Fault]:
    where, engines = f"shafts.{line.name}" if line.name else "the shaft", list(line.engines.values())
    if len(engines) > MAX_ON_ONE_GEAR:
        yield Fault(where, f"has {len(engines)} kinds of main engine, but the limit is {MAX_ON_ONE_GEAR}.")
    elif (lineups := prod(engine.count + 1 for engine in engines)) > MAX_ENGINE_LINEUPS:
        yield Fault(where, f"can run its engines in {lineups:,} line-ups, but the limit is {MAX_ENGINE_LINEUPS}.")
    if len(line.machines) > MAX_ON_ONE_SHAFT:
        yield Fault(where, f"has {len(line.machines)} shaft machines, but the limit is {MAX_ON_ONE_SHAFT}.")
    speeds = {path: one.speed for path, one in (line.engines or line.machines).items() if one.speed}
    for path, speed in speeds.items():
        if (speed == "variable") != line.variable_speed:
            yield Fault(f"{path}.speed", f'is "{speed}", but {next(iter(speeds))} on the same shaft has the other.')


def _battery_faults(plant: Plant) -> Iterator[Fault]:
    """What they have to agree in and is no number. `value_checks` compares the numbers."""
    batteries = list(plant.of_kind(Battery).items())
    for path, battery in batteries[1:]:
        for key in Battery.shared_keys:
            own, first = getattr(battery, key), getattr(batteries[0][1], key)
            if (own is None) != (first is None) or (isinstance(own, str) and own != first):
                yield Fault(f"{path}.{key}", unlike_battery(batteries[0][0]))


def unlike_battery(first: str) -> str:
    return f"differs from that of {first}, but all batteries keep one state of charge. Use like."


def _is_source(plant: Plant, component: Component) -> bool:
    return component.feeds_its_bus and not (
        isinstance(component, ShaftMachine) and not plant.line_of(component).engines
    )


def _fed_buses(plant: Plant, *, ties_open: bool) -> set[str | None]:
    components = plant.components.values()
    fed = {name for one in components if _is_source(plant, one) for name in one.bus_keys.values()}
    ties = [tie for tie in plant.of_kind(Tie).values() if tie.stays_closed or not ties_open]
    for _ in ties:
        fed |= {name for tie in ties if not fed.isdisjoint(tie.buses) for name in tie.buses}
    return fed


def _has_open_ties(ship: ShipSpec, steps: Rows) -> bool:
    default = Ties[ship.operation.ties.upper()]
    return bool((np.nan_to_num(steps["ties"], nan=default) == Ties.OPEN).any())


def _bus_faults(ship: ShipSpec, plant: Plant, route: Route | None) -> Iterator[Fault]:
    if len(ship.buses) < 2:
        return
    fed, fed_alone = (_fed_buses(plant, ties_open=ties_open) for ties_open in (False, True))
    drawn_on = {name for one in plant.components.values() if one.draws_from_its_bus for name in one.bus_keys.values()}
    for name, bus in ship.buses.items():
        has_load = name in drawn_on or bus.hotel_share != 0
        if name not in fed:
            yield Fault(f"buses.{name}", "is fed by nothing: it has no source, and no tie to a bus that has one.")
        elif name not in fed_alone and has_load and route and _has_open_ties(ship, route.merged.steps):
            yield Fault(f"buses.{name}", "is fed by nothing while the ties are open. Give one stays_closed = true.")
    for path, tie in plant.of_kind(Tie).items():
        if tie.is_converter(ship.buses) and "efficiency" not in tie.model_fields_set:
            yield Fault(f"{path}.efficiency", "is missing; a converter between AC and DC needs it.")


def _failure_faults(ship: ShipSpec, plant: Plant, route: Route) -> Iterator[Fault]:
    """Rules of the voyage that this plant could only pass with nothing lost, or never."""
    steps, buses = route.merged.steps, max(len(ship.buses), 1)
    if (lost := steps["buses_out"].max()) >= buses:
        yield Fault("buses", f"number {buses}, so the buses_out of {lost} in {route.file} leaves none.")
    if buses == 1 and (ship.operation.survive == "any_bus" or (steps["survive"] == Survive.ANY_BUS).any()):
        where = "operation.survive" if ship.operation.survive == "any_bus" else f"survive in {route.file}"
        yield Fault("buses", f'number 1, but {where} is "any_bus", which needs another to be left.')
    sources = [one for one in plant.components.values() if _is_source(plant, one) and not isinstance(one, Shore)]
    if not sources and (steps["gensets_out"] * (steps["duration"] == 0)).any():
        yield Fault("gensets", f"are missing, so the gensets_out in {route.file} has nothing to lose.")
    can_drive = any(line.engines or line.motors for line in plant.lines)
    if not can_drive and steps["engines_out"].any():
        yield Fault("main_engine", f"is missing, so the engines_out in {route.file} has nothing to lose.")
    if (steps["thruster"] > 0).any() and not any(one.array == "consumers" for one in plant.components.values()):
        yield Fault("thrusters", f"are missing; the thruster_kw in {route.file} needs them.")


def _capacity_faults(ship: ShipSpec, groups: list[GensetGroup], steps: Rows) -> Iterator[Fault]:
    operation, most = ship.operation, MAX_LINEUPS_TIMES_SETS // max(sum(group.count for group in groups), 1)
    keeps_reserve = operation.spinning_reserve > 0 or (steps["spinning_reserve"] > 0).any()
    if operation.dispatch != "optimal" or not (keeps_reserve or operation.genset_sharing == "equal"):
        return
    totals = {0.0}
    for group in groups:
        each = group.power_kw * group.max_load
        totals = {round(total + count * each, 6) for total in totals for count in range(group.count + 1)}
        if len(totals) > most:
            cause = "a spinning reserve" if keeps_reserve else "equal sharing"
            yield Fault(
                "gensets", f"can run at over {most:,} different capacities, too many for {cause}. Use fewer sizes."
            )
            return


def _size_faults(ship: ShipSpec, plant: Plant, route: Route) -> Iterator[Fault]:
    """Plants whose exact split would take too long to work out."""
    groups, operation = [group for group in ship.gensets.values() if group.count], ship.operation
    lineups: Any = prod(group.count + 1 for group in groups)
    shares_equally = operation.genset_sharing == "equal" or operation.dispatch == "rules"
    if len(ship.buses) < 2:
        yield from _capacity_faults(ship, groups, route.merged.steps)
    elif lineups > MAX_EQUAL_LINEUPS and shares_equally:
        limit = f"with equal shares on several buses the limit is {MAX_EQUAL_LINEUPS:,}"
        text = f"can run in {lineups:,} line-ups, but {limit}."
        yield Fault("gensets", f"{text} Put like sets in one group.")
    with_curves = sum(group.count for group in groups if isinstance(group.heat_recovery, RecoveryTable))
    if with_curves > MAX_SETS_WITH_HEAT_CURVES and not shares_equally:
        text = f"have {with_curves} sets with a curve of heat_recovery, but the limit is {MAX_SETS_WITH_HEAT_CURVES}."
        yield Fault("gensets", f'{text} Give a number, or operation.genset_sharing = "equal".')
    ways = lineups * prod(engine.count + 1 for line in plant.lines for engine in line.engines.values())
    if operation.start_cost > 0 and ways > MAX_COMMITMENTS:
        text = f"needs the {ways:,} choices of running machines told apart, but the limit is {MAX_COMMITMENTS:,}."
        yield Fault("operation.start_cost", f"{text} Put like sets in one group.")


def plant_faults(ship: ShipSpec, route: Route | None) -> Iterator[Fault]:
    plant = ship.plant
    for line in plant.lines:
        yield from _line_faults(line)
    yield from _battery_faults(plant)
    yield from _bus_faults(ship, plant, route)
    if route:
        yield from _failure_faults(ship, plant, route)
        yield from _size_faults(ship, plant, route)
