"""The choices that change what is asked of a plant, and so are tried in turn: what is out, and which lines stop."""

from math import isnan

from evaluators.dispatch.network.settings import Drive
from evaluators.dispatch.network.situation import join_buses, set_situation
from evaluators.dispatch.network.workspace import Network
from evaluators.dispatch.outages import (
    BATTERIES,
    DRIVES,
    GENERATORS,
    MOTORS,
    SOURCES,
    Outage,
    engines_left,
    first_choice,
    is_machine_left,
    next_choice,
    take_largest_sets,
)
from evaluators.dispatch.rules_of_step import may_stop_at_will
from evaluators.hull.demand import scale_demand, set_demand
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.plant import has_gensets
from evaluators.ship import Ship, Tables
from evaluators.steps import LIMITS, State, Step, StepResult, is_failure

LEAST_PULL = 1e-9  # N


@kernel
def set_demands(ship: Ship, tables: Tables, step: Step, network: Network, result: StepResult) -> bool:
    """Work out each shaft's demand, where `result` holds that of the first. Return False outside the hull's range."""
    network.drives[0].with_all_driven = result
    is_known = True
    for index in range(ship.counts.shafts):
        demand = network.drives[index].with_all_driven
        if index > 0:
            set_demand(ship, tables, network.drives[index].hull, step, result.speed, demand)
        if isnan(demand.thrust) and isnan(demand.propulsion):
            is_known = False
            for limit in range(LIMITS):
                result.excess[limit] = max(result.excess[limit], demand.excess[limit])
    return is_known


@kernel
def _list_losable_sources(ship: Ship, step: Step, lost: Outage, losable: Outage) -> None:
    """A ship with no sets loses what generates in their place, lest a failure pass with nothing lost."""
    for place in range(SOURCES):
        losable.sources[place] = 0
    for place in range(ship.counts.gensets):
        losable.sources[place] = ship.gensets[place].count * (1 - lost.buses[ship.gensets[place].bus])
    if has_gensets(ship) or not is_failure(step):
        return
    for place in range(ship.counts.machines):
        machine = ship.machines[place]
        shaft = ship.shafts[machine.shaft]
        generates = machine.pto and machine.power > 0.0 and shaft.engine_power > 0.0 and not lost.buses[machine.bus]
        losable.sources[GENERATORS + place] = shaft.propeller.count * generates
    for place in range(ship.counts.batteries):
        battery = ship.batteries[place]
        losable.sources[BATTERIES + place] = (
            battery.share > 0.0 and battery.lost_for_a_set and not lost.buses[battery.bus]
        )


@kernel
def _list_losable_drives(ship: Ship, step: Step, lost: Outage, losable: Outage) -> None:
    for place in range(DRIVES):
        losable.drives[place] = 0
    for place in range(0 if step.zero_emission else ship.counts.engines):
        losable.drives[place] = ship.engines[place].burner.on_board
    for place in range(ship.counts.machines):
        machine = ship.machines[place]
        shaft = ship.shafts[machine.shaft]
        drives_alone = machine.pti and machine.power > 0.0 and (shaft.engine_power == 0.0 or step.zero_emission)
        losable.drives[MOTORS + place] = shaft.propeller.count * (drives_alone and not lost.buses[machine.bus])


@kernel
def _first_machines_out(ship: Ship, step: Step, network: Network) -> None:
    """Make the first choice of sources and drives among those that the lost buses leave."""
    situation, lost, losable = network.situation, network.situation.outage, network.losable
    join_buses(ship, step, situation)
    _list_losable_sources(ship, step, lost, losable)
    if situation.nodes == 1 and has_gensets(ship):
        take_largest_sets(ship, step.gensets_out, lost)
        for place in range(SOURCES):
            losable.sources[place] = lost.sources[place]
    first_choice(step.gensets_out, losable.sources, lost.sources)
    _list_losable_drives(ship, step, lost, losable)
    first_choice(step.engines_out, losable.drives, lost.drives)
    set_situation(ship, step, network.drives[0].with_all_driven.hotel, situation)


@kernel
def next_outage(ship: Ship, step: Step, network: Network) -> bool:
    """Move on to the next choice of what is out. Return False after the last."""
    lost, losable = network.situation.outage, network.losable
    if next_choice(losable.drives, lost.drives) or next_choice(losable.sources, lost.sources):
        return True
    has_more = next_choice(losable.buses, lost.buses)
    _first_machines_out(ship, step, network)
    return has_more


@kernel
def set_outage(ship: Ship, step: Step, network: Network, number: int) -> None:
    """Set the situation for one choice of what is out, counted from 0. One bus is always left."""
    for bus in range(len(network.losable.buses)):
        network.losable.buses[bus] = bus < ship.counts.buses
    first_choice(min(step.buses_out, ship.counts.buses - 1), network.losable.buses, network.situation.outage.buses)
    _first_machines_out(ship, step, network)
    for _ in range(number):
        next_outage(ship, step, network)


@kernel
def stopping_patterns(ship: Ship) -> int:
    """Return how many ways there are to stop lines. A pattern's number has a digit for each shaft."""
    patterns = 1
    for shaft in ship.shafts[: ship.counts.shafts]:
        patterns *= shaft.propeller.count + 1
    return patterns


@kernel
def _has_lost_a_drive(ship: Ship, step: Step, outage: Outage, drive: Drive) -> bool:
    """Engines that may not run for want of zero emission are a loss only where no motor stands in for them."""
    lines, lacks_engine, lacks_motor, has_motor = ship.shafts[drive.shaft].propeller.count, False, False, False
    for place in drive.engine_places[: drive.engines]:
        lacks_engine |= engines_left(ship, step, outage, place, lines) < ship.engines[place].count
    for place in drive.machine_places[: drive.machines]:
        if ship.machines[place].pti and ship.machines[place].power > 0.0:
            has_motor = True
            lacks_motor |= not is_machine_left(ship, outage, place, lines)
    return lacks_motor or (lacks_engine and not (step.zero_emission and has_motor))


@inlined_kernel
def _is_idle(demand: StepResult) -> bool:
    return demand.thrust == 0.0 or demand.propulsion == 0.0


@inlined_kernel
def _pull_for(demand: StepResult) -> float:
    """Return the resistance that a shaft's share is of. Shafts differ in it where the hull is known by its power.

    It is 1 for a step that gives the power, and all but 0 for a shaft with nothing to do.
    """
    pull = demand.resistance - demand.sail_thrust
    return 1.0 if isnan(pull) else max(pull, LEAST_PULL)


@kernel
def _may_stop(ship: Ship, step: Step, outage: Outage, drive: Drive) -> bool:
    shaft, demand = ship.shafts[drive.shaft], drive.with_all_driven
    can_trail = step.state == State.SEA and demand.thrust > 0.0 and demand.given_power == 0.0
    if may_stop_at_will(ship, shaft) and (shaft.may_stop or can_trail):
        return step.state != State.BERTH
    has_to_run_alike = ship.counts.shafts == 1 and shaft.propeller.count <= 2 and shaft.engine_power > 0.0
    return step.state != State.BERTH and not has_to_run_alike and _has_lost_a_drive(ship, step, outage, drive)


@kernel
def stop_lines(ship: Ship, tables: Tables, step: Step, network: Network, pattern: int) -> bool:
    """Stop the lines of a pattern, and let the others take over. Return False, and change nothing, if it may not be."""
    drives, rest, driven, whole, drag = network.drives[: ship.counts.shafts], pattern, 0.0, 0.0, 0.0
    for drive in drives:
        shaft = ship.shafts[drive.shaft]
        rest, stopped = divmod(rest, shaft.propeller.count + 1)
        if stopped > 0 and not _may_stop(ship, step, network.situation.outage, drive):
            return False
        part = shaft.thrust_share * _pull_for(drive.with_all_driven)
        driven += part * (shaft.propeller.count - stopped) / shaft.propeller.count
        whole += part
        drag += stopped * shaft.propeller.trailing_drag if shaft.propeller.trailing_drag > 0.0 else 0.0
    if driven == 0.0 and not _is_idle(drives[0].with_all_driven):
        return False
    network.drag, rest = drag, pattern
    for drive in drives:
        rest, stopped = divmod(rest, ship.shafts[drive.shaft].propeller.count + 1)
        drive.lines = ship.shafts[drive.shaft].propeller.count - stopped
        drive.reserve, drive.demand = network.situation.reserve, drive.with_all_driven
        if pattern > 0 and drive.lines > 0:
            scale_demand(ship, tables, drive.hull, step, (1.0 + drag) * whole / driven, drive.demand)
    return True
