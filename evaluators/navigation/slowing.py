"""Tell whether a plant can make a step's speed, and by how much it misses a leg's least speed in calm water."""

from math import isnan

import numpy as np

from evaluators.devices.equipment import AssumedWind
from evaluators.dispatch.devices import settle_devices
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.step import meet_demand
from evaluators.hull.demand import set_demand
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import has_battery, usable_energy
from evaluators.records import Rows
from evaluators.ship import Ship, Slowing, Tables
from evaluators.steps import LIMITS, Limit, State, Step

SLOWEST = 0.3  # of the planned speed
HALVINGS = 14  # of the range in which a plant's highest speed lies, which finds it to within 0.001 kn or so


@inlined_kernel
def may_slow(ship: Ship, step: Step) -> bool:
    """Return whether the ship may sail this step at less than its speed."""
    is_modelled = step.speed > 0.0 and step.duration != 0.0 and isnan(step.propulsion) and step.state != State.BERTH
    return is_modelled and (
        ship.voyage.slowing == Slowing.ALL or (ship.voyage.slowing == Slowing.FREE_LEGS and step.leg >= 0)
    )


@kernel
def is_too_fast(ship: Ship, tables: Tables, step: Step, workspaces: Rows, prepared: Prepared, results: Rows) -> bool:
    """Return whether the step breaks a limit that less speed may mend. A battery counts with its full power."""
    set_demand(ship, tables, workspaces[0].hull, step, step.speed, results[0])
    power = ship.bank.power if has_battery(ship.bank) else 0.0
    charge = usable_energy(ship.bank)
    no_readings = workspaces[0].no_readings[:0]
    meet_demand(ship, tables, step, workspaces, prepared, power, charge, results, no_readings)
    if ship.devices.on_board:
        settle_devices(ship, tables, step, workspaces, prepared, power, charge, results, no_readings)
    for limit in range(LIMITS):
        needs_more_speed = limit == Limit.MIN_LOAD.value or limit == Limit.HEADWAY.value or limit == Limit.HEAT.value
        if results[0].excess[limit] > 0.0 and not needs_more_speed:
            return True
    return False


@kernel
def calm_shortfall(
    ship: Ship, tables: Tables, step: Step, required: float, workspaces: Rows, prepared: Prepared, results: Rows
) -> float:
    """Return the share of the `required` speed that the plant lacks with no wind, waves or current; 0 if it makes it.

    `step` is written over, so pass a copy. Its draught, depth, tow force and factors on resistance still count.
    """
    step.wind_speed = np.nan
    step.wave_resistance = step.current = 0.0
    step.speed = required
    assumed_wind = ship.devices.assumed_wind
    ship.devices.assumed_wind = AssumedWind.STILL_AIR
    falls_short = is_too_fast(ship, tables, step, workspaces, prepared, results)
    low = 0.0 if falls_short else required
    high = required
    for _ in range(HALVINGS if falls_short else 0):
        step.speed = 0.5 * (low + high)
        if is_too_fast(ship, tables, step, workspaces, prepared, results):
            high = step.speed
        else:
            low = step.speed
    ship.devices.assumed_wind = assumed_wind
    return 1.0 - low / required
