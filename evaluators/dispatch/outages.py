"""What is out in a step: each choice of the buses, sources and drives that it loses, and what they leave."""

from typing import Annotated

import numpy as np

from evaluators.dispatch.rules_of_step import time_to_hold
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import MAX_BATTERIES, energy_to_hold, sustained_power
from evaluators.machinery.electrical import MAX_BUSES
from evaluators.machinery.genset import MAX_GROUPS, SourceKind
from evaluators.machinery.main_engine import MAX_ENGINE_GROUPS
from evaluators.machinery.shaft_machine import MAX_MACHINES
from evaluators.records import Ints, Record
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult, electric_load, is_failure

# Where each kind starts among the sources, after the gensets, and among the drives, after the main engines.
GENERATORS, BATTERIES, SOURCES = MAX_GROUPS, MAX_GROUPS + MAX_MACHINES, MAX_GROUPS + MAX_MACHINES + MAX_BATTERIES
MOTORS, DRIVES = MAX_ENGINE_GROUPS, MAX_ENGINE_GROUPS + MAX_MACHINES
MET_EXACTLY = 1e-6  # a margin that is no larger is rounding


class Outage(Record):
    """How many are lost in each place, over all shaft lines."""

    buses: Annotated[Ints, MAX_BUSES]
    sources: Annotated[Ints, SOURCES]
    drives: Annotated[Ints, DRIVES]


@inlined_kernel
def loses_something(step: Step) -> bool:
    return step.gensets_out + step.engines_out + step.buses_out > 0


@kernel
def first_choice(count: int, limits: Ints, chosen: Ints) -> None:
    """Choose `count` things, or all that there are, from places that hold `limits` of them."""
    for place in range(len(chosen)):
        chosen[place] = min(count, limits[place])
        count -= chosen[place]


@kernel
def next_choice(limits: Ints, chosen: Ints) -> bool:
    """Move to the next way to choose as many. After the last, go back to the first and return False."""
    freed = 0
    for place in range(len(chosen)):
        if freed > 0 and chosen[place] < limits[place]:
            chosen[place] += 1
            first_choice(freed - 1, limits[:place], chosen[:place])
            return True
        freed += chosen[place]
    first_choice(freed, limits, chosen)
    return False


@kernel
def take_largest_sets(ship: Ship, count: int, outage: Outage) -> None:
    """Take out the largest sets that are not lost with their bus; of equals, the first."""
    for place in range(SOURCES):
        outage.sources[place] = 0
    for _ in range(count):
        largest, power = -1, 0.0
        for place in range(ship.counts.gensets):
            group = ship.gensets[place]
            if outage.sources[place] < group.count and not outage.buses[group.bus] and group.power > power:
                largest, power = place, group.power
        if largest >= 0:
            outage.sources[largest] += 1


@inlined_kernel
def lost_on_line(lost: int, lines: int, driven: int) -> int:
    """Return how many of a kind the weakest of the `driven` lines lacks, with the `lost` spread over all `lines`."""
    return (lost + driven - 1) // lines


@kernel
def sets_left(ship: Ship, step: Step, outage: Outage, place: int) -> int:
    """Return how many sets of a group may run."""
    group = ship.gensets[place]
    is_banned = step.zero_emission and group.kind != SourceKind.FUEL_CELL
    return 0 if is_banned or outage.buses[group.bus] else group.count - outage.sources[place]


@kernel
def engines_left(ship: Ship, step: Step, outage: Outage, place: int, driven: int) -> int:
    """Return how many engines of a group may run on each of so many `driven` lines."""
    engine = ship.engines[place]
    lost = lost_on_line(outage.drives[place], ship.shafts[engine.shaft].propeller.count, driven)
    return 0 if step.zero_emission else max(engine.count - lost, 0)


@kernel
def is_machine_left(ship: Ship, outage: Outage, place: int, driven: int) -> bool:
    """Return whether each of so many `driven` lines has this shaft machine."""
    machine = ship.machines[place]
    lost = max(outage.drives[MOTORS + place], outage.sources[GENERATORS + place])
    on_each_line = lost_on_line(lost, ship.shafts[machine.shaft].propeller.count, driven) == 0
    return machine.power > 0.0 and on_each_line and not outage.buses[machine.bus]


@inlined_kernel
def is_battery_left(ship: Ship, outage: Outage, place: int) -> bool:
    battery = ship.batteries[place]
    return battery.share > 0.0 and not (outage.buses[battery.bus] or outage.sources[BATTERIES + place])


@inlined_kernel
def most_load(ship: Ship, tables: Tables, place: int) -> float:
    """Return the share of its rating that a set of a group can give."""
    flow = tables.genset_flow[place]
    return min(ship.gensets[place].max_load, flow.x[flow.points - 1])


@kernel
def battery_support(ship: Ship, kept: int, charge: float, time: float, lacking: float) -> tuple[float, float]:
    """Return the W that some batteries can hold for `time`, and the s for which they can make up what is `lacking`.

    Bit i of `kept` is set where battery i counts. `charge` is the J that the whole bank holds above its least.
    """
    held = most = at_one_watt = 0.0
    for place in range(ship.counts.batteries):
        battery = ship.batteries[place]
        if kept >> place & 1 and battery.share > 0.0:
            held += sustained_power(battery, battery.share * charge, time)
            most += battery.power
            at_one_watt += battery.share * charge / energy_to_hold(battery, 1.0, 1.0)
    if lacking <= 1e-9 * most:
        return held, np.inf
    return held, at_one_watt / lacking if lacking <= most * (1.0 + 1e-9) else 0.0


@inlined_kernel
def note_margin(load: float, capacity: float, result: StepResult) -> None:
    """Lower the step's failure margin to the share of `capacity` that `load` leaves, and to -1 at the least."""
    margin = max(1.0 - load / capacity, -1.0) if capacity > 0.0 else -1.0 if load > 0.0 else 1.0
    if not margin >= result.failure_margin:
        result.failure_margin = margin if abs(margin) > MET_EXACTLY else 0.0


@kernel
def _bits(counts: Ints) -> int:
    bits = 0
    for place in range(len(counts)):
        bits |= (counts[place] > 0) << place
    return bits


@kernel
def _drive_left(ship: Ship, step: Step, outage: Outage) -> float:
    """Return the W that the engines and motors which are left can deliver at their rated speed."""
    left = 0.0
    for index in range(ship.counts.shafts):
        shaft = ship.shafts[index]
        for line in range(1, shaft.propeller.count + 1):
            together = motors = 0.0
            for place in range(ship.counts.engines):
                engine = ship.engines[place]
                if engine.shaft == index:
                    together += engines_left(ship, step, outage, place, line) * engine.power * engine.max_load
            for place in range(ship.counts.machines):
                machine = ship.machines[place]
                if machine.shaft == index and machine.pti and is_machine_left(ship, outage, place, line):
                    power = machine.power * machine.max_load * machine.gear_efficiency
                    motors += power
                    together += 0.0 if machine.alone else power
            left += max(together, motors) * shaft.gearbox.efficiency
    return left


@kernel
def note_outage(
    ship: Ship, tables: Tables, step: Step, outage: Outage, generators: float, charge: float, result: StepResult
) -> None:
    """Record what a solved step has lost, and what is left. Running shaft `generators` can give so many W."""
    lost = result.lost
    lost.buses = _bits(outage.buses)
    lost.gensets = _bits(outage.sources[:GENERATORS])
    lost.engines = _bits(outage.drives[:MOTORS])
    lost.machines = _bits(outage.drives[MOTORS:]) | _bits(outage.sources[GENERATORS:BATTERIES])
    lost.batteries = _bits(outage.sources[BATTERIES:])
    is_solved = is_failure(step) and result.fuel_flow >= 0.0
    if step.engines_out + step.buses_out > 0:
        lost.drive_left = _drive_left(ship, step, outage)
        if is_solved and result.propulsion > 0.0:
            note_margin(result.propulsion, lost.drive_left, result)
    if step.gensets_out + step.buses_out > 0:
        left, kept = generators, 0
        for place in range(ship.counts.gensets):
            if ship.gensets[place].count > 0:
                left += (
                    sets_left(ship, step, outage, place) * ship.gensets[place].power * most_load(ship, tables, place)
                )
        if step.shore and not outage.buses[ship.shore.bus]:
            left += ship.shore.power
        for place in range(ship.counts.batteries):
            kept |= is_battery_left(ship, outage, place) << place
        time = time_to_hold(ship, step) if step.duration == 0.0 else ship.bank.endurance
        held, lasts = battery_support(ship, kept, charge, time, electric_load(result) + result.tie_loss - left)
        lost.left, lost.lasts = left + held, lasts if result.fuel_flow >= 0.0 else 0.0
        if is_solved:
            note_margin(electric_load(result) + result.tie_loss, lost.left, result)
